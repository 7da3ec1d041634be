// Until the horizon: the discrete Riccati recursion gives each term of the plan the control that is optimal when held.
import { ThetaflowError } from "../../../formats/errors.js";
import type { Quadratic } from "../../core/costs/quadratic-form.js";
import { interpolate, type Trajectory } from "../../core/numerics/ode/trajectory.js";
import { pacer, type Sliced } from "../../core/numerics/slices.js";
import type { Evaluator, Probe } from "../ansatz.js";
import type { Feedback } from "../feedback.js";
import type { Sampling } from "./discretise.js";
import { RiccatiRecursion } from "./riccati.js";

/** The horizon is rounded to the nearest tick. The extra thousandth keeps rounding error from deciding a tie. */
export const HALF_TICK = 0.501;
/** 64 MB. */
const MOST_GAINS = 2 ** 23;

export interface ScheduledPlan {
  /** The terms at the horizon. */
  readonly terms: readonly Quadratic[];
  readonly trajectory: Trajectory;
  /** Given where u has a learned correction, which the terms alone would miss. */
  readonly corrected?: Evaluator;
  /** Whether only the gains for the whole horizon will be asked for. */
  readonly receding: boolean;
}

/** Weighs the terms' gains as u weighs the terms. A soft minimum is no stiffer than its terms, so that is stable too. */
class GainSchedule implements Feedback {
  readonly #frame: { readonly centre: Float64Array; readonly halfWidth: Float64Array; readonly costUnit: number };
  readonly #theta: Float64Array;
  readonly #interpolated = { s: NaN };
  readonly #weights: Float64Array;
  /** [term][axis]: Py + r. */
  readonly #slopes: Float64Array;
  /** y, 1 and, with a correction, its share of ∇w. */
  readonly #input: Float64Array;
  /** [ticks left][term][control][input], in the user's units of control. Its last row has the whole horizon left. */
  readonly gains: Float64Array;

  constructor(
    { problem, controlScale }: Sampling,
    private readonly plan: ScheduledPlan,
    private readonly tick: number,
    private readonly rows: number,
  ) {
    const { dimension: d, centre, halfWidth, costUnit } = problem;
    const terms = plan.terms.length;
    this.#frame = { centre: Float64Array.from(centre), halfWidth: Float64Array.from(halfWidth), costUnit };
    this.#theta = new Float64Array(plan.trajectory.size);
    this.#weights = new Float64Array(terms);
    this.#slopes = new Float64Array(terms * d);
    this.#input = new Float64Array(plan.corrected ? 2 * d + 1 : d + 1).fill(1);
    const size = rows * terms * controlScale.length * this.#input.length;
    if (size > MOST_GAINS) {
      const excess = `the gains for ${rows} ticks of ${terms} terms are ${size} numbers, over the limit of ${MOST_GAINS}`;
      throw new ThetaflowError("over-limit", `${excess}: use fewer terms, a shorter horizon or a longer period`);
    }
    this.gains = new Float64Array(size);
  }

  control(probe: Probe, out: Float64Array): void {
    const row = Math.min(Math.max(Math.ceil(probe.s / this.tick - HALF_TICK), 1), this.rows) - 1;
    if (probe.s < this.tick) probe.s = this.tick;
    this.#weigh(probe);
    if (this.plan.corrected) this.#readCorrection(this.plan.corrected, probe);
    const weights = this.#weights;
    const input = this.#input;
    out.fill(0);
    for (let i = 0, at = row * weights.length * out.length * input.length; i < weights.length; i++) {
      for (let j = 0; j < out.length; j++) {
        let sum = 0;
        for (let k = 0; k < input.length; k++) sum += this.gains[at++] * input[k];
        out[j] += weights[i] * sum;
      }
    }
  }

  /** Fills y, and each term's slope and weight there. */
  #weigh(probe: Probe): void {
    const { centre, halfWidth } = this.#frame;
    const theta = this.#theta;
    const weights = this.#weights;
    const y = this.#input;
    const d = centre.length;
    if (probe.s !== this.#interpolated.s) interpolate(this.plan.trajectory, probe, theta);
    this.#interpolated.s = probe.s;
    for (let k = 0; k < d; k++) y[k] = (probe.x[k] - centre[k]) / halfWidth[k];
    let least = Infinity;
    for (let i = 0, row = 0; i < weights.length; i++, row += (theta.length / weights.length) | 0) {
      const r = row + d * d;
      weights[i] = theta[r + d];
      for (let k = 0; k < d; k++) {
        let slope = theta[r + k];
        for (let j = 0; j < d; j++) slope += theta[row + k * d + j] * y[j];
        this.#slopes[i * d + k] = slope;
        weights[i] += (y[k] * (slope + theta[r + k])) / 2;
      }
      least = Math.min(least, weights[i]);
    }
    let total = 0;
    for (let i = 0; i < weights.length; i++) total += weights[i] = Math.exp(least - weights[i]);
    for (let i = 0; i < weights.length; i++) weights[i] /= total;
  }

  /** What ∇w has beyond the terms' slopes. The gains treat it as one more slope on the state after this tick. */
  #readCorrection(evaluator: Evaluator, probe: Probe): void {
    const { halfWidth, costUnit } = this.#frame;
    const d = halfWidth.length;
    evaluator.evaluate(probe);
    for (let k = 0; k < d; k++) {
      let rest = (probe.gradient[k] * halfWidth[k]) / costUnit;
      for (let i = 0; i < this.#weights.length; i++) rest -= this.#weights[i] * this.#slopes[i * d + k];
      this.#input[d + 1 + k] = rest;
    }
  }
}

export function* scheduleGains(sampling: Sampling, plan: ScheduledPlan): Sliced<Feedback> {
  const { terms, trajectory, receding } = plan;
  const ticks = Math.ceil(trajectory.times[trajectory.times.length - 1] / sampling.tick - HALF_TICK);
  const rows = receding ? 1 : ticks;
  const schedule = new GainSchedule(sampling, plan, sampling.tick, rows);
  const block = schedule.gains.length / rows / terms.length;
  const [recursion, due] = [new RiccatiRecursion(sampling), pacer()];
  for (const [i, term] of terms.entries()) {
    recursion.restart(term);
    for (let left = 0; left < ticks; left++) {
      const at = (Math.min(left, rows - 1) * terms.length + i) * block;
      recursion.step(schedule.gains, at, block / sampling.controlScale.length);
      if (due()) yield;
    }
  }
  return schedule;
}
