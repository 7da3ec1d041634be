// Joint space: its ranges, and how far a joint's turning can move a point.
import type { ArmJoint, ArmSpec, LinkSphere } from "../../../formats/arm.js";
import { plus } from "../../core/costs/bowl.js";
import { dot } from "../../core/numerics/matrix.js";
import { transform } from "../../core/numerics/poses.js";

export const TURN = 2 * Math.PI;

/** The limits of each joint's position. Those of a continuous joint are infinite. */
export class Ranges {
  readonly low: Float64Array;
  readonly high: Float64Array;
  /** 1 for each joint that a whole turn brings back to the same place. */
  readonly turns: Uint8Array;

  constructor({ joints }: Pick<ArmSpec, "joints">, kind: "hard" | "soft") {
    const limitsOf = (joint: ArmJoint): Pick<ArmJoint, "low" | "high"> =>
      joint.continuous ? { low: -Infinity, high: Infinity } : (kind === "hard" && joint.stops) || joint;
    this.low = Float64Array.from(joints, (joint) => limitsOf(joint).low);
    this.high = Float64Array.from(joints, (joint) => limitsOf(joint).high);
    this.turns = Uint8Array.from(joints, ({ kind }) => Number(kind === "revolute"));
  }

  includes(pose: Float64Array): boolean {
    for (let j = 0; j < pose.length; j++) if (!(pose[j] >= this.low[j] && pose[j] <= this.high[j])) return false;
    return true;
  }

  clamp(pose: Float64Array): void {
    for (let j = 0; j < pose.length; j++) pose[j] = Math.min(Math.max(pose[j], this.low[j]), this.high[j]);
  }

  /** Turns each continuous joint of `pose` by whole turns, to be nearest to `near`. */
  unwrap(pose: Float64Array, near: Float64Array): void {
    for (let j = 0; j < pose.length; j++) {
      if (this.high[j] === Infinity) pose[j] -= TURN * Math.round((pose[j] - near[j]) / TURN);
    }
  }
}

/** For each joint, a bound on how fast it moves a sphere at unit rate, whatever the pose. */
export function leversOf(joints: readonly ArmJoint[], { link, centre, radius, detail }: LinkSphere): number[] {
  const levers = joints.map(() => 0);
  // A ball that holds the sphere's points in every pose, carried down the chain. A plain sphere is moved by its centre alone.
  let [middle, spread] = [centre, detail ? radius : 0];
  for (let j = link - 1; j >= 0; j--) {
    const { kind, axis, origin, stops } = joints[j];
    const { low, high } = stops ?? joints[j];
    if (kind === "prismatic") {
      levers[j] = 1;
      [middle, spread] = [plus(middle, axis, (low + high) / 2), spread + (high - low) / 2];
    } else {
      const foot = plus([0, 0, 0], axis, dot(middle, axis));
      levers[j] = spread + Math.hypot(...plus(middle, foot, -1));
      [middle, spread] = [foot, levers[j]];
    }
    middle = transform(origin, middle);
  }
  return levers;
}
