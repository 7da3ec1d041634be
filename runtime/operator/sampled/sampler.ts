// Makes the control law of a plan whose control is held for a period. docs/operator/guide.md describes it.
import type { Bundle, ControlEquation, CorrectionSpec, Matrix } from "../../../formats/bundle.js";
import { ThetaflowError } from "../../../formats/errors.js";
import type { Quadratic } from "../../core/costs/quadratic-form.js";
import { add, apply, diagonal, matrix, scaled } from "../../core/numerics/matrix.js";
import type { Trajectory } from "../../core/numerics/ode/trajectory.js";
import type { Sliced } from "../../core/numerics/slices.js";
import type { Evaluator, Probe, Start } from "../ansatz.js";
import { type Feedback, GradientFeedback } from "../feedback.js";
import { controlProblem, halfForm } from "../linear/dynamics.js";
import type { Limiter } from "../linear/limiter.js";
import { controlScale, unitProblem } from "../linear/unit-problem.js";
import { layoutOf, startRows } from "../soft-min/row.js";
import type { Sampling } from "./discretise.js";
import { FreeEndTime } from "./free-end-time.js";
import { HALF_TICK, scheduleGains } from "./gain-schedule.js";
import type { Lqr } from "./lqr.js";
import { baseRegulator, distanceForm, Regulator, regulatorSeries } from "./regulator.js";
import { findRestPoints, type RestPoint } from "./rest-points.js";

/** The recursion takes one step for each. */
const MOST_TICKS = 1e6;
/** A fit, and a learned field, say nothing of a goal more than this many half-widths from the domain's centre. */
const TRUSTED_REACH = 1.15;
/** The curvature of the goals that are approached among obstacles, over the correction's reference. Training covers it. */
const SHARPNESS = 8;
/** The price of one horizon, in units of 2ε. It gives about the pace of a plan that crosses half the domain. */
const TIME_PRICE = 10;

export interface Solved {
  readonly trajectory: Trajectory;
  readonly evaluator: Evaluator;
}

export interface SampledRequest extends Solved {
  readonly start: Start;
  readonly span: number;
  readonly receding: boolean;
  readonly limiter: Limiter;
  readonly setPoint?: { readonly problem: Sampling["problem"]; readonly control: readonly number[] };
  run<Result>(slices: Sliced<Result>): Promise<Result>;
  /** Integrates another θ(0) over the same span. */
  solve(theta: Float64Array): Promise<Solved>;
}

/** One law until the horizon, and another after it. */
class SwitchAtHorizon implements Feedback {
  constructor(
    private readonly before: Feedback,
    private readonly after: Feedback,
    private readonly tick: number,
  ) {}

  control(probe: Probe, out: Float64Array): void {
    if (probe.s > HALF_TICK * this.tick) this.before.control(probe, out);
    else this.after.control(probe, out);
  }
}

/** Serves every plan of one loaded bundle. */
export class Sampler {
  /** The form whose half is the cost of travelling between two rest points, in unit coordinates. */
  readonly travel: Matrix;
  readonly #equation: ControlEquation;
  readonly #correction?: CorrectionSpec;
  readonly #softMin: boolean;
  readonly #sampling: Sampling;
  /** A goal that moves keeps its curvature, and so its regulators. */
  #latest?: { readonly key: string; readonly series: readonly Lqr[] };

  constructor(
    { equation, ansatz }: Bundle,
    readonly period: number,
  ) {
    const control = (this.#equation = controlProblem(equation, "period"));
    const { horizon } = control;
    if (!(period <= horizon && period * MOST_TICKS >= horizon)) {
      throw new ThetaflowError("bad-option", `period must be in [${horizon / MOST_TICKS}, ${horizon}], not ${period}`);
    }
    this.#softMin = ansatz.kind === "soft-min";
    this.#correction = ansatz.kind === "soft-min" ? ansatz.correction : undefined;
    this.#sampling = { problem: unitProblem(control), tick: period / horizon, controlScale: controlScale(control) };
    this.travel = baseRegulator(this.#sampling).P;
  }

  /** The law at all times, where there are no constraints. */
  async feedback(request: SampledRequest): Promise<Feedback> {
    const { receding, run, limiter, setPoint } = request;
    const { travel } = this;
    const points = receding && !this.#correction ? undefined : await this.restPoints(request, travel);
    // Gaussians drive a single integrator, which one tick of the plan, repeated, settles at a minimum of g.
    if (!points) return this.untilHorizon(request);
    const sampling = this.#samplingOf(request);
    const series = await run(this.#series(points));
    const regulator = new Regulator(sampling, { points, series, travel, limiter, offset: setPoint?.control });
    const settling = await this.#amongObstacles(request, points, regulator);
    return receding ? settling : new SwitchAtHorizon(await this.untilHorizon(request), settling, sampling.tick);
  }

  async untilHorizon(request: SampledRequest): Promise<Feedback> {
    const sampling = this.#samplingOf(request);
    if (!this.#softMin) return new GradientFeedback(this.#equation, request.evaluator, sampling.tick);
    return request.run(this.#held(sampling, this.#termsOf(request.start.theta), request, request.receding));
  }

  /** Undefined for Gaussians, which have no terms to find them from. */
  async restPoints(request: SampledRequest, travel: Matrix): Promise<RestPoint[] | undefined> {
    if (!this.#softMin) return undefined;
    const { start, run } = request;
    const trusted = (point: readonly number[]): boolean => start.error < 1e-6 || this.#inReach(point);
    return run(
      findRestPoints({
        problem: this.#samplingOf(request).problem,
        terms: this.#termsOf(start.theta),
        travel,
        trusted,
      }),
    );
  }

  #samplingOf({ setPoint }: SampledRequest): Sampling {
    return { ...this.#sampling, problem: setPoint?.problem ?? this.#sampling.problem };
  }

  #inReach(point: readonly number[]): boolean {
    return point.slice(0, this.#equation.positions).every((entry) => Math.abs(entry) <= TRUSTED_REACH);
  }

  #termsOf(theta: Float64Array): Quadratic[] {
    const d = this.#equation.A.length;
    const { r, c, width } = layoutOf(d, this.#correction);
    return Array.from({ length: theta.length / width }, (_, n) => {
      const row = theta.subarray(n * width);
      return { P: matrix(d, d, (i, j) => row[i * d + j]), r: [...row.subarray(r, c)], c: row[c] };
    });
  }

  /** The control of a solved plan, until its horizon. */
  *#held(sampling: Sampling, terms: readonly Quadratic[], solved: Solved, receding: boolean): Sliced<Feedback> {
    const { A, Q } = this.#equation;
    const { trajectory, evaluator } = solved;
    // With neither A nor Q, a term's optimal control is constant along its path, so it is optimal when held too.
    if (![...A, ...Q].flat().some(Boolean)) return new GradientFeedback(this.#equation, evaluator, sampling.tick);
    return yield* scheduleGains(sampling, { terms, trajectory, corrected: this.#correction && evaluator, receding });
  }

  *#series(points: readonly RestPoint[]): Sliced<readonly Lqr[]> {
    const curvature = points.map((rest) => scaled(rest.curvature, 1 / points.length)).reduce(add);
    const key = String(curvature);
    if (this.#latest?.key !== key) this.#latest = { key, series: yield* regulatorSeries(this.#sampling, curvature) };
    return this.#latest.series;
  }

  /** The regulator knows nothing of obstacles, so a second plan leads round them until a rest point is near. */
  async #amongObstacles(request: SampledRequest, points: readonly RestPoint[], regulator: Feedback): Promise<Feedback> {
    const [correction, sampling] = [this.#correction, this.#sampling];
    const goals = points.filter(({ point }) => this.#inReach(point));
    if (!correction || goals.length === 0) return regulator;
    const terms = goals.map((rest) => {
      const P = distanceForm(scaled(diagonal(correction.reference), SHARPNESS), rest);
      const r = apply(P, rest.point).map((entry) => -entry);
      return { P, r, c: halfForm(P, rest.point) + rest.level - goals[0].level };
    });
    const solved = await request.solve(startRows(terms, correction));
    const approach = await request.run(this.#held(sampling, terms, solved, false));
    const [{ span }, { tick }, price] = [request, sampling, TIME_PRICE * sampling.problem.costUnit];
    return new FreeEndTime({ evaluator: solved.evaluator, approach, regulator, span, tick, price });
  }
}
