// What an arm's operator is asked. Its time is its own, in which a typical move runs at about 1 rad/s.
import { diagonal } from "../core/numerics/matrix.js";
import { toUnitQuadratic, type UnitProblem } from "../operator/linear/unit-problem.js";
import type { Quadratic } from "../core/costs/quadratic-form.js";

/** A pose at which a move may end. */
export interface End {
  readonly angles: Float64Array;
  /** 1 for each joint that must reach its angle, and 0 for each that the cost leaves free. */
  readonly pinned: Float64Array;
  /** The cost of ending there, in radians of travel. */
  readonly cost: number;
  /** For an end in a recess: the poses that lead to it, from the mouth inwards. */
  readonly approach?: readonly Float64Array[];
}

/** Of every term, along each pinned joint. At this, to stop 0.3 rad short, behind a thin wall, costs a 2 rad detour. */
export const CURVATURE = 40;

/**
 * The operator's time for each radian that is left. With less, paths are straighter, and the pull of the end outweighs
 * any false minimum of the learned value. With more, an obstacle is worth a longer way round.
 */
export const PACE = { inTheOpen: 0.55, inContact: 1.2 } as const;

export function distanceBetween(a: Float64Array, b: Float64Array): number {
  let squares = 0;
  for (let j = 0; j < a.length; j++) squares += (a[j] - b[j]) * (a[j] - b[j]);
  return Math.sqrt(squares);
}

/** The poses of an end's approach and then its own, each with the radians that are left from there. */
export function waypointsOf({ angles, approach = [] }: End): { angles: Float64Array; left: number }[] {
  return approach.reduceRight(
    (later, pose) => [{ angles: pose, left: later[0].left + distanceBetween(pose, later[0].angles) }, ...later],
    [{ angles, left: 0 }],
  );
}

/** The term of the soft-min ansatz that leads to an end's first waypoint. The trainer's terms are made by this too. */
export function termOf(end: End, problem: UnitProblem): Quadratic {
  const [{ angles, left }] = waypointsOf(end);
  const curvatures = Array.from(end.pinned, (share) => share * CURVATURE);
  const r = curvatures.map((curvature, j) => -curvature * angles[j]);
  const c = r.reduce((sum, entry, j) => sum - (entry * angles[j]) / 2, (end.cost + left) / PACE.inTheOpen);
  return toUnitQuadratic({ P: diagonal(curvatures), r, c }, problem, problem.costUnit);
}
