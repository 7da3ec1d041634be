// Rigid transforms in space, on ROS's own records. A floor is flat, but a laser may be mounted upside down.
import type { Pose, Quaternion, Transform, Vector } from "./messages.js";

export const ZERO: Vector = { x: 0, y: 0, z: 0 };
export const IDENTITY: Transform = { translation: ZERO, rotation: { ...ZERO, w: 1 } };

/** a + scale · b. */
export const add = (a: Vector, b: Vector, scale = 1): Vector => ({
  x: a.x + scale * b.x,
  y: a.y + scale * b.y,
  z: a.z + scale * b.z,
});

export const cross = (a: Vector, b: Vector): Vector => ({
  x: a.y * b.z - a.z * b.y,
  y: a.z * b.x - a.x * b.z,
  z: a.x * b.y - a.y * b.x,
});

const dot = (a: Vector, b: Vector): number => a.x * b.x + a.y * b.y + a.z * b.z;

export const rotate = (q: Quaternion, v: Vector): Vector => add(v, cross(q, add(cross(q, v), v, q.w)), 2);

export const normOf = ({ x, y, z, w }: Quaternion): number => Math.hypot(x, y, z, w);

function normalised(q: Quaternion): Quaternion {
  const norm = normOf(q);
  return { ...add(ZERO, q, 1 / norm), w: q.w / norm };
}

/** The direction of the x axis, seen from above. The quaternion may have any length. */
export const yawOf = ({ x, y, z, w }: Quaternion): number =>
  Math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z);

export const aboutZ = (yaw: number): Quaternion => ({ x: 0, y: 0, z: Math.sin(yaw / 2), w: Math.cos(yaw / 2) });

export const transformOf = ({ position, orientation }: Pose): Transform => ({
  translation: position,
  rotation: orientation,
});

/** A copy with a unit quaternion; or undefined, if a number is not finite or the quaternion is zero. */
export function checked({ translation: { x, y, z }, rotation }: Transform): Transform | undefined {
  const isSound = Number.isFinite(x + y + z + normOf(rotation)) && normOf(rotation) > 0;
  return isSound ? { translation: { x, y, z }, rotation: normalised(rotation) } : undefined;
}

/** `inner`, and then `outer`. */
export function compose(outer: Transform, inner: Transform): Transform {
  const [p, q] = [outer.rotation, inner.rotation];
  return {
    translation: add(outer.translation, rotate(p, inner.translation)),
    rotation: { ...add(add(cross(p, q), q, p.w), p, q.w), w: p.w * q.w - dot(p, q) },
  };
}

export function invert({ translation, rotation }: Transform): Transform {
  const inverse = { ...rotation, w: -rotation.w };
  return { translation: add(ZERO, rotate(inverse, translation), -1), rotation: inverse };
}

/** `share` of the way from a to b, turning the short way round. */
export function interpolate(a: Transform, b: Transform, share: number): Transform {
  const [p, q] = [a.rotation, b.rotation];
  const weight = dot(p, q) + p.w * q.w < 0 ? -share : share;
  return {
    translation: add(a.translation, add(b.translation, a.translation, -1), share),
    rotation: normalised({ ...add(add(p, p, -share), q, weight), w: (1 - share) * p.w + weight * q.w }),
  };
}
