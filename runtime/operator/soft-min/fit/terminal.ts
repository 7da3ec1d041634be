// The terminal distribution of a plan, in closed form. From one origin, each term sends its paths to a Gaussian.
import { added, lowerRoot, solveUpper, times } from "../../../core/numerics/dense.js";
import type { Random } from "../../../core/numerics/random.js";
import type { Samples } from "./samples.js";
import type { Term } from "./term.js";

/** log det L. */
function logDeterminant(root: Float64Array, size: number): number {
  let sum = 0;
  for (let k = 0; k < size; k++) sum += Math.log(root[k * size + k]);
  return sum;
}

/** Overwrites some entries with their shares of Σ exp(entry), and returns the logarithm of that sum. */
export function softMax(entries: Float64Array, from = 0, to = entries.length): number {
  let top = -Infinity;
  let sum = 0;
  for (let k = from; k < to; k++) if (entries[k] > top) top = entries[k];
  for (let k = from; k < to; k++) sum += entries[k] = entries[k] > top - 30 ? Math.exp(entries[k] - top) : 0;
  for (let k = from; k < to; k++) entries[k] /= sum;
  return top + Math.log(sum);
}

/** The density ∝ Σ exp(−beta·(effort + term) − lift), over the terms in [from, to). A beta below 1 widens it. */
export interface Selection {
  readonly from: number;
  readonly to: number;
  readonly beta: number;
  /** One for each term of the whole list. */
  readonly lifts?: Float64Array;
}

/** The endings of some terms after one transition, from one origin at a time. */
export class TerminalDistribution {
  /** For each term, log √(det(P + Σ⁻¹) / det Σ⁻¹): how much narrower its endings are than the noise. */
  readonly narrowing: Float64Array;
  /** For each term, L with LLᵀ = P + Σ⁻¹. */
  readonly #roots: Float64Array[];
  /** [term][axis]: the centre, Σ⁻¹·centre, the slope, and Lᵀ(mode − centre) from the current origin. */
  readonly #centres: Float64Array;
  readonly #anchors: Float64Array;
  readonly #slopes: Float64Array;
  readonly #modes: Float64Array;
  /** For each term: its constant, its least cost plus effort from the current origin, and its share of the endings. */
  readonly #levels: Float64Array;
  readonly #actions: Float64Array;
  readonly #shares: Float64Array;
  readonly #scratch: Float64Array;

  constructor(
    terms: readonly Term[],
    private readonly precision: Float64Array,
  ) {
    const [size, count] = [terms[0].r.length, terms.length];
    const table = (width: number): Float64Array => new Float64Array(count * width);
    [this.#centres, this.#anchors, this.#slopes, this.#modes] = [table(size), table(size), table(size), table(size)];
    [this.narrowing, this.#levels, this.#actions, this.#shares] = [table(1), table(1), table(1), table(1)];
    this.#scratch = new Float64Array(size);
    const idle = logDeterminant(lowerRoot(precision, size), size);
    this.#roots = terms.map(({ centre, P, r, c }, k) => {
      const sum = added(P, precision);
      this.narrowing[k] = logDeterminant(lowerRoot(sum, size, sum), size) - idle;
      this.#levels[k] = c;
      this.#centres.set(centre, k * size);
      this.#anchors.set(times(precision, centre), k * size);
      this.#slopes.set(r, k * size);
      return sum;
    });
  }

  /** Moves to the origin with this uncontrolled mean. */
  moveTo(mean: Float64Array): void {
    const size = mean.length, modes = this.#modes, anchor = times(this.precision, mean); // prettier-ignore
    for (let k = 0, at = 0; k < this.#roots.length; k++, at += size) {
      const root = this.#roots[k];
      let action = this.#levels[k];
      for (let i = 0; i < size; i++) {
        const pull = anchor[i] - this.#anchors[at + i];
        let rest = pull - this.#slopes[at + i];
        for (let j = 0; j < i; j++) rest -= root[i * size + j] * modes[at + j];
        modes[at + i] = rest /= root[i * size + i];
        action += 0.5 * (pull * (mean[i] - this.#centres[at + i]) - rest * rest);
      }
      this.#actions[k] = action;
    }
  }

  /**
   * Adds a mirrored pair of endings to the samples for each quantile below 1 in `first`, `first + step`, …. Returns
   * minus the log of the density's mass, over that of the noise. For a plan, that is its value at the origin.
   */
  draw({ from, to, beta, lifts }: Selection, first: number, step: number, samples: Samples, random: Random): number {
    const shares = this.#shares;
    for (let k = from; k < to; k++) shares[k] = -beta * this.#actions[k] - this.narrowing[k] - (lifts ? lifts[k] : 0);
    const value = (this.#scratch.length / 2) * Math.log(beta) - softMax(shares, from, to);
    for (let quantile = first, k = from, passed = shares[from]; quantile < 1; quantile += step) {
      while (k < to - 1 && passed < quantile) passed += shares[++k];
      this.#drawPair(k, beta, samples, random);
    }
    return value;
  }

  #drawPair(k: number, beta: number, samples: Samples, random: Random): void {
    const z = this.#scratch, size = z.length; // prettier-ignore
    const first = samples.add(), second = samples.add(), { points } = samples; // prettier-ignore
    for (let i = 0; i < size; i++) z[i] = this.#modes[k * size + i];
    solveUpper(this.#roots[k], z);
    for (let i = 0; i < size; i++) {
      points[first + i] = points[second + i] = this.#centres[k * size + i] + z[i];
      z[i] = random.normal() / Math.sqrt(beta);
    }
    solveUpper(this.#roots[k], z);
    for (let i = 0; i < size; i++) {
      points[first + i] += z[i];
      points[second + i] -= z[i];
    }
  }
}
