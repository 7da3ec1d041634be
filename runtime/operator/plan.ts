import { ThetaflowError } from "../../formats/errors.js";
import { count, finite, isList } from "../../formats/rules.js";
import { badInput, checkOptions, copyFinite, outputOf, readVector } from "../core/guards.js";
import type { PathOptions } from "../core/path.js";
import type { Path } from "../core/path.js";
import type { Report } from "../core/report.js";
import type { Evaluator, Probe } from "./ansatz.js";
import type { ControlLoop } from "./constrained/constrained.js";
import { evaluateFinite, type Feedback, GradientFeedback, overflowAt } from "./feedback.js";
import { controlProblem } from "./linear/dynamics.js";
import type { Limiter } from "./linear/limiter.js";
import { simulate } from "./linear/simulate.js";
import { holding, type LoadedBundle } from "./loaded-bundle.js";
import type { Queries } from "./queries.js";
import type { Residual, ResidualOptions } from "./residual.js";
import type { SetPoint } from "./set-point.js";

export interface PlanParts {
  readonly loaded: LoadedBundle;
  readonly limiter: Limiter;
  readonly evaluator: Evaluator;
  /** The continuous law by default. */
  readonly feedback?: Feedback;
  /** Where there are constraints, the plan steers through this, and not by `feedback`. */
  readonly loop?: ControlLoop;
  readonly setPoint?: SetPoint;
  readonly report: Report;
  readonly horizon: number;
  readonly receding: boolean;
}

/**
 * The solution for one cost or initial value. It never changes, and needs no disposal. With constraints it has a filter
 * of its own, so that its `control` can steer one robot.
 */
export class Plan implements Queries {
  readonly report: Report;
  /** t runs from 0 to this. */
  readonly horizon: number;
  readonly receding: boolean;
  readonly requiredPeriod?: number;

  readonly #loaded: LoadedBundle;
  readonly #limiter: Limiter;
  readonly #evaluator: Evaluator;
  /** An initial value problem has none. */
  readonly #feedback?: Feedback;
  readonly #loop?: ControlLoop;
  readonly #setPoint?: SetPoint;
  /** The control that holds the set point. */
  readonly #offset: Float64Array;
  /** s = origin + rate·t, for t within the horizon. */
  readonly #clock: { readonly origin: number; readonly rate: number };
  readonly #probe: Probe;
  readonly #control: Float64Array;
  readonly #call: [x: ArrayLike<number>, out: Float64Array | undefined] = [[], undefined];

  /** Plans come from a runtime: see `fit`, `start` and `startAll`. */
  constructor({ loaded, limiter, evaluator, feedback, loop, setPoint, report, horizon, receding }: PlanParts) {
    const { equation } = loaded.bundle;
    const dimension = equation.domain.low.length;
    const rate = 1 / equation.horizon;
    this.report = report;
    this.horizon = horizon;
    this.receding = receding;
    this.#loaded = loaded;
    this.#limiter = limiter;
    this.#evaluator = evaluator;
    this.#feedback = feedback ?? (equation.kind === "control" ? new GradientFeedback(equation, evaluator) : undefined);
    this.#loop = loop;
    this.requiredPeriod = loaded.constrained?.tables.period;
    this.#setPoint = setPoint;
    this.#clock =
      equation.kind === "control" ? { origin: horizon * rate, rate: receding ? 0 : -rate } : { origin: 0, rate };
    this.#probe = { x: new Float64Array(dimension), s: NaN, value: NaN, gradient: new Float64Array(dimension) };
    this.#control = new Float64Array(equation.kind === "control" ? equation.R.length : 0);
    this.#offset = this.#control.map((_, j) => setPoint?.control[j] ?? 0);
  }

  control(x: ArrayLike<number>, t: number, out?: Float64Array): Float64Array {
    if (this.#loop) return this.#loop.control(x, t, out);
    this.#setTime(t);
    const call = this.#call;
    call[0] = x;
    call[1] = out;
    // V8 does not inline a call whose arguments are in an array. That keeps this method small enough to be inlined into
    // its caller, who would otherwise have to box t: 16 bytes of garbage a call.
    return Reflect.apply(this.#controlAt, this, call);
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
    if (this.#loop) {
      const remedy = "fork the runtime for each robot, or load it with `constraints: {}` for the unfiltered control";
      throw new ThetaflowError(
        "wrong-kind",
        `controlAll cannot keep constraints, since a filter follows one robot: ${remedy}`,
      );
    }
    const width = this.#control.length;
    this.#setTime(t);
    return this.#evaluateAll(states, width, out, (result, n) => result.set(this.#steer(), n * width));
  }

  valueAll(states: ArrayLike<number>, t: number, out?: Float64Array): Float64Array {
    this.#setTime(t);
    return this.#evaluateAll(states, 1, out, (result, n) => {
      evaluateFinite(this.#evaluator, this.#probe);
      result[n] = this.#probe.value;
    });
  }

  path(x: ArrayLike<number>, t = 0, options: PathOptions = {}): Path {
    if (this.#loop) return this.#loop.path(x, t, options);
    const equation = controlProblem(this.#loaded.bundle.equation, "path");
    checkOptions("path", options, { steps: count });
    this.#setTime(t);
    const start = readVector("x", x, this.#probe.x).slice();
    const from = this.receding ? 0 : Math.min(Math.max(t, 0), this.horizon);
    if (from === this.horizon) return { times: [from], states: [start], controls: [] };
    const period = this.#loaded.sampler?.period;
    const { steps = period ? Math.max(Math.round((this.horizon - from) / period), 1) : 100 } = options;
    const run = { equation, start, from, until: this.horizon, steps, running: () => 0, noise: false, record: true };
    const path = simulate(this, run).path as Path;
    return this.receding ? { ...path, times: path.times.map((time) => t + time) } : path;
  }

  residual(options: ResidualOptions = {}): Promise<Residual[]> {
    const [loaded, evaluator, setPoint, { horizon }] = [this.#loaded, this.#evaluator, this.#setPoint, this];
    return holding(loaded, async () => {
      // Imported on demand, since a robot seldom asks.
      const { measureResidual } = await import("./residual.js");
      return measureResidual({ loaded, evaluator, horizon, setPoint }, options);
    });
  }

  /** Small enough to be inlined into the caller, so that t is not boxed on its way here. */
  #setTime(t: number): void {
    if (!Number.isFinite(t)) throw badInput("t", finite.wants, t);
    this.#probe.s = Math.max(this.#clock.origin + this.#clock.rate * Math.min(Math.max(t, 0), this.horizon), 0);
  }

  #controlAt(x: ArrayLike<number>, out: Float64Array | undefined): Float64Array {
    controlProblem(this.#loaded.bundle.equation, "control");
    const result = outputOf(out, this.#control.length);
    readVector("x", x, this.#probe.x);
    const control = this.#steer();
    for (let j = 0; j < control.length; j++) result[j] = control[j];
    return result;
  }

  #evaluateAt(x: ArrayLike<number>): void {
    readVector("x", x, this.#probe.x);
    evaluateFinite(this.#evaluator, this.#probe);
  }

  #evaluateAll(
    states: ArrayLike<number>,
    width: number,
    out: Float64Array | undefined,
    write: (result: Float64Array, index: number) => void,
  ): Float64Array {
    const { x, s } = this.#probe;
    if (!isList(states) || states.length % x.length !== 0) {
      throw badInput("states", `a flat list with ${x.length} numbers for each state`, states);
    }
    const result = outputOf(out, (states.length / x.length) * width);
    const source = (states as Float64Array).buffer === result.buffer ? Float64Array.from(states) : states;
    for (let n = 0; n * x.length < source.length; n++) {
      copyFinite("states", source, n * x.length, x);
      this.#probe.s = s;
      write(result, n);
    }
    return result;
  }

  /** The control at the probe's state and time. */
  #steer(): Float64Array {
    const control = this.#control;
    this.#feedback?.control(this.#probe, control);
    let size = 0;
    for (let j = 0; j < control.length; j++) size += (control[j] += this.#offset[j]) * control[j];
    if (!(size < Infinity)) throw overflowAt(this.#probe.x);
    this.#limiter.apply(control);
    return control;
  }
}
