import { ThetaflowError } from "../../../formats/errors.js";
import type { Evaluator, Probe } from "../ansatz.js";
import { controlProblem } from "../../model/dynamics.js";
import { badInput, checkOptions, copyFinite, count, finite, isList, outputOf, readVector, show } from "../../guards.js";
import type { Limiter } from "../../safety/limits.js";
import { holding, type LoadedBundle } from "./loaded-bundle.js";
import type { PathOptions } from "../../options.js";
import type { Queries } from "./queries.js";
import type { Report } from "../../report.js";
import { measureResidual, type Residual, type ResidualOptions } from "./residual.js";
import { type Path, simulate } from "../../model/simulate.js";
import { controlGain } from "../../model/unit-problem.js";

export interface PlanParts {
  readonly loaded: LoadedBundle;
  readonly limiter: Limiter;
  readonly evaluator: Evaluator;
  readonly report: Report;
  readonly horizon: number;
  readonly receding: boolean;
}

/** The solution for one cost or initial value. It never changes, and needs no disposal. */
export class Plan implements Queries {
  readonly report: Report;
  /** t runs from 0 to this. */
  readonly horizon: number;
  readonly receding: boolean;

  readonly #loaded: LoadedBundle;
  readonly #limiter: Limiter;
  readonly #evaluator: Evaluator;
  /** −R⁻¹Bᵀ, [control][axis]. Empty for an initial value problem. */
  readonly #gain: Float64Array;
  /** s = origin + rate·t, for t within the horizon. */
  readonly #clock: { readonly origin: number; readonly rate: number };
  readonly #probe: Probe;
  readonly #control: Float64Array;
  /**
   * V8 never inlines through a proxy. That keeps `control` small enough to be inlined into its caller, who would
   * otherwise have to box t: 16 bytes of garbage a call.
   */
  readonly #outOfLine = new Proxy(this.#controlAt, {});

  /** Plans come from a runtime: see `fit`, `start` and `startAll`. */
  constructor({ loaded, limiter, evaluator, report, horizon, receding }: PlanParts) {
    const { equation } = loaded.bundle;
    const dimension = equation.domain.low.length;
    const gain = equation.kind === "control" ? controlGain(equation) : [];
    const rate = 1 / equation.horizon;
    this.report = report;
    this.horizon = horizon;
    this.receding = receding;
    this.#loaded = loaded;
    this.#limiter = limiter;
    this.#evaluator = evaluator;
    this.#gain = Float64Array.from(gain.flat(), (entry) => -entry);
    this.#clock =
      equation.kind === "control" ? { origin: horizon * rate, rate: receding ? 0 : -rate } : { origin: 0, rate };
    this.#probe = { x: new Float64Array(dimension), s: NaN, value: NaN, gradient: new Float64Array(dimension) };
    this.#control = new Float64Array(gain.length);
  }

  control(x: ArrayLike<number>, t: number, out?: Float64Array): Float64Array {
    this.#setTime(t);
    return this.#outOfLine(x, out);
  }

  value(x: ArrayLike<number>, t: number): number {
    this.#setTime(t);
    this.#evaluateAt(x);
    return this.#probe.value;
  }

  gradient(x: ArrayLike<number>, t: number, out?: Float64Array): Float64Array {
    this.#setTime(t);
    this.#evaluateAt(x);
    const result = outputOf(out, x.length);
    result.set(this.#probe.gradient);
    return result;
  }

  controlAll(states: ArrayLike<number>, t: number, out?: Float64Array): Float64Array {
    controlProblem(this.#loaded.bundle.equation, "controlAll");
    const width = this.#control.length;
    this.#setTime(t);
    return this.#evaluateAll(states, width, out, (result, n) => result.set(this.#steer(), n * width));
  }

  valueAll(states: ArrayLike<number>, t: number, out?: Float64Array): Float64Array {
    this.#setTime(t);
    return this.#evaluateAll(states, 1, out, (result, n) => void (result[n] = this.#probe.value));
  }

  path(x: ArrayLike<number>, t = 0, options: PathOptions = {}): Path {
    const equation = controlProblem(this.#loaded.bundle.equation, "path");
    checkOptions("path", options, { steps: count });
    this.#setTime(t);
    const start = readVector("x", x, this.#probe.x).slice();
    const from = this.receding ? 0 : Math.min(Math.max(t, 0), this.horizon);
    if (from === this.horizon) return { times: [from], states: [start], controls: [] };
    const { steps = 100 } = options;
    const run = { equation, start, from, until: this.horizon, steps, running: () => 0, noise: false, record: true };
    const path = simulate(this, run).path as Path;
    return this.receding ? { ...path, times: path.times.map((time) => t + time) } : path;
  }

  residual(options: ResidualOptions = {}): Promise<Residual[]> {
    const [loaded, evaluator, { horizon }] = [this.#loaded, this.#evaluator, this];
    return holding(loaded, () => measureResidual({ loaded, evaluator, horizon }, options));
  }

  /** Small enough to be inlined into the caller, so that t is not boxed on its way here. */
  #setTime(t: number): void {
    if (!Number.isFinite(t)) throw badInput("t", finite.wants, t);
    this.#probe.s = Math.max(this.#clock.origin + this.#clock.rate * Math.min(Math.max(t, 0), this.horizon), 0);
  }

  #controlAt(x: ArrayLike<number>, out: Float64Array | undefined): Float64Array {
    controlProblem(this.#loaded.bundle.equation, "control");
    const result = outputOf(out, this.#control.length);
    this.#evaluateAt(x);
    const control = this.#steer();
    for (let j = 0; j < control.length; j++) result[j] = control[j];
    return result;
  }

  #evaluateAt(x: ArrayLike<number>): void {
    readVector("x", x, this.#probe.x);
    this.#evaluate();
  }

  #evaluateAll(
    states: ArrayLike<number>,
    width: number,
    out: Float64Array | undefined,
    write: (result: Float64Array, index: number) => void,
  ): Float64Array {
    const { x } = this.#probe;
    if (!isList(states) || states.length % x.length !== 0) {
      throw badInput("states", `a flat list with ${x.length} numbers for each state`, states);
    }
    const result = outputOf(out, (states.length / x.length) * width);
    const source = (states as Float64Array).buffer === result.buffer ? Float64Array.from(states) : states;
    for (let n = 0; n * x.length < source.length; n++) {
      copyFinite("states", source, n * x.length, x);
      this.#evaluate();
      write(result, n);
    }
    return result;
  }

  #evaluate(): void {
    const probe = this.#probe;
    this.#evaluator.evaluate(probe);
    let size = Math.abs(probe.value);
    for (let k = 0; k < probe.gradient.length; k++) size += probe.gradient[k] * probe.gradient[k];
    if (!(size < Infinity)) {
      throw new ThetaflowError("bad-input", `x is so far outside the domain that u overflows: ${show(probe.x)}`);
    }
  }

  /** The control for the gradient last evaluated. */
  #steer(): Float64Array {
    const { gradient } = this.#probe;
    const gain = this.#gain;
    const control = this.#control;
    for (let j = 0; j < control.length; j++) {
      let sum = 0;
      for (let k = 0; k < gradient.length; k++) sum += gain[j * gradient.length + k] * gradient[k];
      control[j] = sum;
    }
    this.#limiter.apply(control);
    return control;
  }
}
