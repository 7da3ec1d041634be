import { ThetaflowError } from "../../../formats/errors.js";
import { bound, finite, positiveFinite } from "../../../formats/rules.js";
import { badInput, checkOptions, readVector } from "../../core/guards.js";

export interface DriveOptions {
  /**
   * How far ahead of the axle the steered point lies. That point can move in any direction, so pass its position to
   * `control`. A shorter distance tracks the axle more closely and turns harder.
   */
  readonly lookAhead: number;
  /** The greatest |linear|. */
  readonly maxLinear?: number;
  /** The greatest |angular|. */
  readonly maxAngular?: number;
}

export interface Twist {
  /** v: the forward speed. */
  readonly linear: number;
  /** ω: radians per unit of time, anticlockwise. */
  readonly angular: number;
}

const rules = { lookAhead: positiveFinite, maxLinear: bound, maxAngular: bound };

/**
 * The (v, ω) that gives a planar velocity to a point just ahead of the axle. `heading` is in radians, anticlockwise
 * from the first axis. At a limit v and ω shrink together, so the point keeps its direction.
 */
export function differentialDrive(velocity: ArrayLike<number>, heading: number, options: DriveOptions): Twist {
  checkOptions("differentialDrive", options, rules);
  const { lookAhead, maxLinear = Infinity, maxAngular = Infinity } = options;
  if (lookAhead === undefined) throw new ThetaflowError("bad-option", "differentialDrive needs `lookAhead`");
  if (!finite.holds(heading)) throw badInput("heading", finite.wants, heading);
  const [east, north] = readVector("velocity", velocity, new Float64Array(2));

  const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
  const linear = cos * east + sin * north;
  const angular = (cos * north - sin * east) / lookAhead;
  const excess = Math.max(1, Math.abs(linear) / maxLinear || 0, Math.abs(angular) / maxAngular || 0);
  return { linear: linear / excess, angular: angular / excess };
}
