// Which way an arm should go from a pose: the operator's way while the end is far, and straight at it once it is near.
import type { UnitProblem } from "../../model/unit-problem.js";
import type { Reader, UnitProbe } from "../soft-min/evaluation/plain.js";
import { CURVATURE, type End } from "./terms.js";

const tuning = {
  /** Within this many radians of an end the arm goes straight, and so finishes on it exactly. */
  straightWithin: 0.1,
  /** Beyond this many it follows the operator alone. */
  plannedBeyond: 0.4,
  /** The heading has unit length, unless the operator's pull is under this share of what it would be in an empty cell. */
  weakPull: 0.5,
} as const;

export interface GuidanceParts {
  readonly ends: readonly End[];
  readonly read: Reader;
  readonly problem: UnitProblem;
  /** The operator's horizon, in radians of travel. */
  readonly horizon: number;
}

/** One plan. Its answers depend on the pose alone, and allocate nothing. */
export class Guidance {
  /** The straight distance in joint space to the best end from the pose last given, and the cost there. */
  distance = NaN;
  cost = NaN;
  /** The way to go, of length at most 1. */
  readonly heading: Float64Array;

  /** [end][joint]. */
  readonly #angles: Float64Array;
  readonly #pinned: Float64Array;
  readonly #costs: Float64Array;
  readonly #read: Reader;
  readonly #probe: UnitProbe;
  readonly #centre: Float64Array;
  readonly #halfWidth: Float64Array;
  readonly #costUnit: number;
  readonly #horizon: number;
  #best = 0;

  constructor({ ends, read, problem, horizon }: GuidanceParts) {
    const vector = (): Float64Array => new Float64Array(problem.dimension);
    this.heading = vector();
    this.#angles = Float64Array.from(ends.flatMap(({ angles }) => [...angles]));
    this.#pinned = Float64Array.from(ends.flatMap(({ pinned }) => [...pinned]));
    this.#costs = Float64Array.from(ends, ({ cost }) => cost);
    this.#read = read;
    const y = vector();
    this.#probe = { y, nearest: y, fade: 1, s: NaN, w: NaN, slope: vector() };
    this.#centre = Float64Array.from(problem.centre);
    this.#halfWidth = Float64Array.from(problem.halfWidth);
    this.#costUnit = problem.costUnit;
    this.#horizon = horizon;
  }

  /** Writes `distance` and `cost`, for the end at which their sum is least. */
  locate(angles: Float64Array): void {
    const costs = this.#costs;
    this.distance = Infinity;
    this.cost = costs[(this.#best = 0)];
    for (let end = 0; end < costs.length; end++) {
      let squares = 0;
      for (let j = 0, n = end * angles.length; j < angles.length; j++, n++) {
        squares += this.#pinned[n] * (this.#angles[n] - angles[j]) * (this.#angles[n] - angles[j]);
      }
      if (!(Math.sqrt(squares) + (costs[end] - this.cost) < this.distance)) continue;
      this.distance = Math.sqrt(squares);
      this.cost = costs[end];
      this.#best = end;
    }
  }

  /**
   * Writes `heading` too. The operator is read with as much time left as the distance takes at its own speed, and not by
   * a clock, so an arm that was slowed or pushed aside is never too late to go round an obstacle.
   */
  steer(angles: Float64Array): void {
    this.locate(angles);
    const { heading, distance } = this;
    const { y, slope } = this.#probe;
    const far = Math.min(
      Math.max((distance - tuning.straightWithin) / (tuning.plannedBeyond - tuning.straightWithin), 0),
      1,
    );
    const planned = far * far * (3 - 2 * far);
    const timeLeft = Math.min(distance, this.#horizon);
    if (planned > 0) {
      for (let j = 0; j < y.length; j++)
        y[j] = Math.min(Math.max((angles[j] - this.#centre[j]) / this.#halfWidth[j], -1), 1);
      this.#probe.s = timeLeft / this.#horizon;
      this.#read(this.#probe);
    }
    let squares = 0;
    for (let j = 0, n = this.#best * y.length; j < y.length; j++, n++) {
      const straight = this.#pinned[n] * (this.#angles[n] - angles[j]);
      // The control −∇u, times the time that makes it equal `straight` in an empty cell.
      const pull = (-slope[j] * this.#costUnit * (timeLeft + 1 / CURVATURE)) / this.#halfWidth[j];
      heading[j] = planned > 0 ? straight + planned * (pull - straight) : straight;
      squares += heading[j] * heading[j];
    }
    const length = Math.max(Math.sqrt(squares), tuning.weakPull * distance);
    for (let j = 0; j < y.length; j++) heading[j] = length > 0 && length < Infinity ? heading[j] / length : 0;
  }
}
