import type { Spot } from "../raster.js";

/** [x, y, z] in the base's frame, in metres, with z up. */
export type Vector = readonly number[];

export const plus = (a: Vector, b: Vector, times = 1): Vector => a.map((entry, k) => entry + times * b[k]);
export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const unit = (a: Vector): Vector => a.map((entry) => entry / (Math.hypot(...a) || 1));
export const cross = (a: Vector, b: Vector): Vector => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

export const ASPECT = 1.4;
/** In reaches of the arm: the height of the picture, and of the point at its centre. */
const [FIELD, CENTRE] = [1.3, 0.17];

/** An orthographic view of the cell. */
export class Camera {
  readonly right: Vector;
  readonly up: Vector;
  /** Toward the viewer. */
  readonly back: Vector;
  /** The height of the picture, in metres. */
  readonly field: number;

  constructor(
    readonly reach: number,
    readonly azimuth = -1.15,
    readonly elevation = 0.55,
  ) {
    this.right = [-Math.sin(azimuth), Math.cos(azimuth), 0];
    this.back = [Math.cos(azimuth) * Math.cos(elevation), Math.sin(azimuth) * Math.cos(elevation), Math.sin(elevation)];
    this.up = cross(this.back, this.right);
    this.field = FIELD * reach;
  }

  /** The elevation stays where both the table and heights can be seen, and so dragged along. */
  turned(across: number, up: number): Camera {
    return new Camera(this.reach, this.azimuth - across, Math.min(Math.max(this.elevation - up, 0.2), 1.3));
  }

  project(point: Vector): Spot {
    const offset = plus(point, [0, 0, CENTRE * this.reach], -1);
    return { u: 0.5 + dot(offset, this.right) / (ASPECT * this.field), v: 0.5 + dot(offset, this.up) / this.field };
  }

  /** The point at this height that is seen at a spot. */
  unproject({ u, v }: Spot, height: number): Vector {
    const across = plus([0, 0, CENTRE * this.reach], this.right, (u - 0.5) * ASPECT * this.field);
    const onRay = plus(across, this.up, (v - 0.5) * this.field);
    return plus(onRay, this.back, (height - onRay[2]) / this.back[2]);
  }
}
