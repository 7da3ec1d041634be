// Quaternions and rigid motions, for set-up code. They allocate, so no tick uses them.
import type { Pose, Quaternion, Vector3 } from "../../../formats/arm.js";
import { plus } from "../costs/bowl.js";
import { dot } from "./matrix.js";

export const IDENTITY: Pose = { position: [0, 0, 0], orientation: [0, 0, 0, 1] };

export const cross = (a: Vector3, b: Vector3): number[] => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

export function normalised(vector: readonly number[]): number[] {
  const length = Math.hypot(...vector);
  return vector.map((entry) => entry / length);
}

/** The turn by `angle` about a unit axis. */
export const turnAbout = (axis: Vector3, angle: number): Quaternion => [
  ...axis.map((entry) => entry * Math.sin(angle / 2)),
  Math.cos(angle / 2),
];

/** The turn b and then the turn a. */
function product(a: Quaternion, b: Quaternion): Quaternion {
  const vector = cross(a, b).map((entry, k) => entry + a[3] * b[k] + b[3] * a[k]);
  return [...vector, a[3] * b[3] - dot(a.slice(0, 3), b)];
}

/** Roll, pitch and yaw: turns about the fixed axes x, y and z, in that order. */
export const fromRpy = ([roll, pitch, yaw]: Vector3): Quaternion =>
  product(turnAbout([0, 0, 1], yaw), product(turnAbout([0, 1, 0], pitch), turnAbout([1, 0, 0], roll)));

export function rotate(turn: Quaternion, vector: Vector3): number[] {
  const once = cross(turn, vector);
  return plus(plus(vector, once, 2 * turn[3]), cross(turn, once), 2);
}

/** A point of the pose's own frame, in the frame that the pose is given in. */
export const transform = ({ position, orientation }: Pose, point: Vector3): number[] =>
  plus(position, rotate(orientation, point));

/** `inner`, which is given in the frame of `outer`, in the frame that `outer` is given in. */
export const compose = (outer: Pose, inner: Pose): Pose => ({
  position: transform(outer, inner.position),
  orientation: product(outer.orientation, inner.orientation),
});

export function invert({ position, orientation: [x, y, z, w] }: Pose): Pose {
  const orientation = [-x, -y, -z, w];
  return { position: rotate(orientation, position).map((entry) => -entry), orientation };
}
