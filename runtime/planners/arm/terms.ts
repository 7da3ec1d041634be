// The operator of an arm plans at 1 rad/s, so its times and its costs are both radians of travel in joint space.
import { diagonal } from "../../numerics/matrix.js";
import { type Quadratic, toUnitQuadratic, type UnitProblem } from "../../model/unit-problem.js";

/** A pose at which a move may end. */
export interface End {
  readonly angles: Float64Array;
  /** 1 for each joint that must reach its angle, and 0 for each that the cost leaves free. */
  readonly pinned: Float64Array;
  /** The cost of ending there. */
  readonly cost: number;
}

/** Of every term, along each pinned joint. At this, to stop 0.3 rad short, behind a thin wall, costs a 2 rad detour. */
export const CURVATURE = 40;

/** The term of the soft-min ansatz for an end. The trainer draws its terms from this too. */
export function termOf({ angles, pinned, cost }: End, problem: UnitProblem): Quadratic {
  const curvatures = Array.from(pinned, (share) => share * CURVATURE);
  const r = curvatures.map((curvature, j) => -curvature * angles[j]);
  const c = r.reduce((sum, entry, j) => sum - (entry * angles[j]) / 2, cost);
  return toUnitQuadratic({ P: diagonal(curvatures), r, c }, problem, problem.costUnit);
}
