// Between ROS's records and the core's poses. A floor is flat, but a laser may be mounted upside down.
import type { Pose, Quaternion, Vector3 } from "../../formats/arm.js";
import { plus } from "../core/costs/bowl.js";
import { dot } from "../core/numerics/matrix.js";
import { normalised, rotate, turnAbout } from "../core/numerics/poses.js";
import type { PoseMessage, Vector } from "./messages.js";

export const vectorOf = ({ x, y, z }: Vector): Vector3 => [x, y, z];

export const aboutZ = (yaw: number): Quaternion => turnAbout([0, 0, 1], yaw);

/** The direction of the x axis, seen from above. */
export function yawOf(turn: Quaternion): number {
  const [x, y] = rotate(turn, [1, 0, 0]);
  return Math.atan2(y, x);
}

/** [x, y, yaw]. */
export const planarOf = ({ position: [x, y], orientation }: Pose): number[] => [x, y, yawOf(orientation)];

/** A quaternion that was never filled in is zero in ROS 1. */
export const hasOrientation = ({ orientation: { x, y, z, w } }: PoseMessage): boolean => Math.hypot(x, y, z, w) !== 0;

/** With a unit quaternion; or undefined, if a number is not finite or the quaternion is zero. */
export function poseOf({ position, orientation: { x, y, z, w } }: PoseMessage): Pose | undefined {
  const pose = { position: vectorOf(position), orientation: normalised([x, y, z, w]) };
  return pose.position.every(Number.isFinite) && pose.orientation.every(Number.isFinite) ? pose : undefined;
}

/** Like `poseOf`, but a zero quaternion stands for no turn. */
export const placeOf = (pose: PoseMessage): Pose | undefined =>
  poseOf(hasOrientation(pose) ? pose : { ...pose, orientation: { x: 0, y: 0, z: 0, w: 1 } });

export const planarMessage = ([x, y, yaw]: readonly number[]): PoseMessage => ({
  position: { x, y, z: 0 },
  orientation: { x: 0, y: 0, z: Math.sin(yaw / 2), w: Math.cos(yaw / 2) },
});

/** `share` of the way from a to b, turning the short way round. */
export function interpolate(a: Pose, b: Pose, share: number): Pose {
  const mix = (from: readonly number[], to: readonly number[], sign: number): number[] =>
    plus(plus(from, from, -share), to, sign * share);
  return {
    position: mix(a.position, b.position, 1),
    orientation: normalised(mix(a.orientation, b.orientation, dot(a.orientation, b.orientation) < 0 ? -1 : 1)),
  };
}
