import type { Tableau } from "./tableaus.js";
import { DEGREE } from "./trajectory.js";

/** Writes dθ/ds to `out`. It must not keep or change `theta`. */
export type Field = (theta: Float64Array, out: Float64Array) => void | Promise<void>;

/** A step is good if the error of every coordinate n is below absolute[n] + relative · |θ[n]|. */
export interface Tolerance {
  readonly relative: number;
  readonly absolute: Float64Array;
}

/** The arithmetic of Runge–Kutta steps. Its methods return a promise only where the field does. */
export class Stepper {
  evaluations = 0;
  /** Where the next step starts. */
  readonly #theta: Float64Array;
  /** The argument of the latest stage; after an attempt, the end of the step. */
  readonly #next: Float64Array;
  readonly #scratch: Float64Array;
  /** One for each stage, then the slope at the end, which is the first of the next step. */
  readonly #slopes: Float64Array[];
  /** The weights that lead to each slope after the first. */
  readonly #rows: readonly (readonly number[])[];

  constructor(
    private readonly field: Field,
    private readonly method: Tableau,
    start: Float64Array,
  ) {
    this.#theta = start.slice();
    this.#next = start.slice();
    this.#scratch = new Float64Array(start.length);
    this.#rows = [...method.stages, method.weights];
    this.#slopes = Array.from({ length: this.#rows.length + 1 }, () => new Float64Array(start.length));
  }

  /** Evaluates the first slope. */
  begin(): void | Promise<void> {
    return this.#evaluate(0);
  }

  /** Evaluates the stages of a step of length `h`. */
  attempt(h: number, stage = 1): void | Promise<void> {
    for (; stage < this.#slopes.length; stage++) {
      this.#combine(this.#next, h, this.#rows[stage - 1], this.#theta);
      const pending = this.#evaluate(stage);
      if (pending) return pending.then(() => this.attempt(h, stage + 1));
    }
  }

  /** The attempt's error as a multiple of the tolerance: 0 for a method with no estimate, NaN if it is not finite. */
  error(h: number, { relative, absolute }: Tolerance): number {
    const [theta, next, estimate, end] = [this.#theta, this.#next, this.#scratch, this.#slopes[this.#rows.length]];
    this.#combine(estimate, h, this.method.error ?? []);
    let worst = 0;
    for (let n = 0; n < theta.length; n++) {
      if (!Number.isFinite(next[n] + end[n] + estimate[n])) return NaN;
      const allowed = absolute[n] + relative * Math.max(Math.abs(theta[n]), Math.abs(next[n]));
      if (Math.abs(estimate[n]) > worst * allowed) worst = Math.abs(estimate[n]) / allowed;
    }
    return worst;
  }

  /** Moves to the end of the attempt, and returns its polynomial as a segment of a trajectory. */
  accept(h: number): Float64Array {
    const [theta, next, quartic] = [this.#theta, this.#next, this.#scratch];
    const [first, last] = [this.#slopes[0], this.#slopes[this.#rows.length]];
    const size = theta.length;
    const segment = new Float64Array((DEGREE + 1) * size);
    this.#combine(quartic, h, this.method.dense ?? []);
    segment.set(theta);
    segment.set(quartic, 4 * size);
    for (let n = 0; n < size; n++) {
      const change = next[n] - theta[n];
      segment[size + n] = h * first[n];
      segment[2 * size + n] = 3 * change - h * (2 * first[n] + last[n]) + quartic[n];
      segment[3 * size + n] = h * (first[n] + last[n]) - 2 * (change + quartic[n]);
    }
    theta.set(next);
    first.set(last);
    return segment;
  }

  /**
   * A length for the first step, from how fast θ moves and how fast its slope turns. It follows the field's own time
   * scale, which for a Riccati equation that starts at P is 1/P. NaN if the field is not finite at the start.
   */
  async firstStep(until: number, { relative, absolute }: Tolerance): Promise<number> {
    const [theta, first, second] = [this.#theta, this.#slopes[0], this.#slopes[1]];
    const inTolerances = (of: (n: number) => number): number => {
      let most = 0;
      for (let n = 0; n < theta.length; n++) {
        most = Math.max(most, Math.abs(of(n)) / (absolute[n] + relative * Math.abs(theta[n])));
      }
      return most;
    };
    const speed = inTolerances((n) => first[n]);
    if (!Number.isFinite(speed)) return NaN;
    if (speed === 0) return until;
    // An Euler step that changes no coordinate by more than 1 % of its scale.
    const probe = 0.01 * Math.min(until, 1 / (relative * speed));
    this.#combine(this.#next, probe, [1], theta);
    await this.#evaluate(1);
    const turn = inTolerances((n) => second[n] - first[n]) / (probe * speed);
    if (!Number.isFinite(turn)) return probe;
    // If each derivative is `turn` times the last, the error estimate is about speed · h · (turn · h)^(order − 1).
    return turn === 0 ? until : Math.min(1, (turn / speed) ** (1 / this.method.order)) / turn;
  }

  #evaluate(stage: number): void | Promise<void> {
    this.evaluations++;
    const pending = this.field(this.#next, this.#slopes[stage]);
    // Not instanceof: a user's engine may answer with a promise from another realm.
    return pending && typeof pending.then === "function" ? pending : undefined;
  }

  /** out = base + h Σᵢ weights[i] · slopes[i]. It takes three slopes to a pass, since the passes are the cost. */
  #combine(out: Float64Array, h: number, weights: readonly number[], base: Float64Array = out.fill(0)): void {
    for (let i = 0; i < weights.length; i += 3, base = out) {
      const [j, k] = [Math.min(i + 1, weights.length - 1), Math.min(i + 2, weights.length - 1)];
      const [u, v, w] = [h * weights[i], h * (weights[i + 1] ?? 0), h * (weights[i + 2] ?? 0)];
      const [a, b, c] = [this.#slopes[i], this.#slopes[j], this.#slopes[k]];
      for (let n = 0; n < out.length; n++) out[n] = base[n] + (u * a[n] + v * b[n] + w * c[n]);
    }
  }
}
