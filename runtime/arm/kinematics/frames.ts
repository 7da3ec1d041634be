// The flat form of a pose, for kernels.
import type { Pose, Vector3 } from "../../../formats/arm.js";
import { cross, normalised, rotate } from "../../core/numerics/poses.js";

/** A flat frame is its x, y and z axes and then its origin, three numbers each. */
export const FRAME = 12;
/** Where the origin begins in a flat frame. */
export const ORIGIN = 9;

export const flatFrame = ({ position, orientation }: Pose): number[] => [
  ...rotate(orientation, [1, 0, 0]),
  ...rotate(orientation, [0, 1, 0]),
  ...rotate(orientation, [0, 0, 1]),
  ...position,
];

/** The pose of the flat frame that begins at `at`. Its w is not negative. */
export function poseAt(frames: Float64Array, at: number): Pose {
  const [xx, xy, xz, yx, yy, yz, zx, zy, zz, ...position] = frames.subarray(at, at + FRAME);
  // Each row is a multiple of the quaternion, and the one with the largest diagonal entry loses the fewest digits.
  const rows = [
    [1 + xx - yy - zz, xy + yx, xz + zx, yz - zy],
    [xy + yx, 1 - xx + yy - zz, yz + zy, zx - xz],
    [xz + zx, yz + zy, 1 - xx - yy + zz, xy - yx],
    [yz - zy, zx - xz, xy - yx, 1 + xx + yy + zz],
  ];
  const row = rows[rows.reduce((best, entries, k) => (entries[k] > rows[best][best] ? k : best), 0)];
  return { position, orientation: normalised(row[3] < 0 ? row.map((entry) => -entry) : row) };
}

/** The x, y and z axes of some frame whose z axis has this direction. */
export function axesAlong(direction: Vector3): number[] {
  const z = normalised(direction);
  const x = normalised(cross(Math.abs(z[0]) < 0.5 ? [1, 0, 0] : [0, 1, 0], z));
  return [...x, ...cross(z, x), ...z];
}
