// How deep each place lies within a surface of triangles. The surface may have holes, inner parts and any winding.
import type { Box } from "../../../formats/bundle.js";
import { pacer, type Sliced } from "../../core/numerics/slices.js";

/** A voxel is inside if the surface lies beyond it in this many of the six directions, which forgives one hole. */
const ENCLOSED = 5;
const UNKNOWN = 0xffff;

/** A grid about a surface, with two layers of empty voxels all round. */
export class Voxels {
  readonly counts: readonly number[];
  readonly strides: readonly number[];
  /** The squared distance to the nearest voxel that is outside, in voxels. */
  readonly depths: Uint16Array;
  /** For each voxel that the surface crosses, a point of the surface there. */
  readonly points = new Map<number, readonly number[]>();
  /** The centre of the first voxel. */
  readonly origin: readonly number[];

  constructor(
    { low, high }: Box,
    readonly side: number,
  ) {
    this.origin = low.map((edge) => edge - 2 * side);
    this.counts = low.map((edge, k) => Math.round((high[k] - edge) / side) + 5);
    this.strides = [1, this.counts[0], this.counts[0] * this.counts[1]];
    this.depths = new Uint16Array(this.strides[2] * this.counts[2]);
  }

  indexOf(point: readonly number[]): number {
    let index = 0;
    for (let k = 0; k < 3; k++) index += this.strides[k] * Math.round((point[k] - this.origin[k]) / this.side);
    return index;
  }

  /** One coordinate of a voxel's centre. */
  coordinate(index: number, axis: number): number {
    return this.origin[axis] + this.side * (Math.floor(index / this.strides[axis]) % this.counts[axis]);
  }

  /** `corners` is [triangle][corner][3]. */
  *fill(corners: Float64Array): Sliced<void> {
    const due = pacer();
    for (let at = 0; at < corners.length; at += 9) {
      if (due()) yield;
      this.#mark(corners, at);
    }
    const hidden = new Uint8Array(this.depths.length);
    yield* this.#lines((first, stride, count) => this.#hide(hidden, first, stride, count));
    for (let n = 0; n < hidden.length; n++) if (hidden[n] >= ENCLOSED) this.depths[n] = UNKNOWN;
    const line = new Uint16Array(Math.max(...this.counts));
    yield* this.#lines((first, stride, count) => this.#deepen(line, first, stride, count));
  }

  /** Samples a triangle in rows that run from its first side to its second, at half a voxel's spacing. */
  #mark(corners: Float64Array, at: number): void {
    const sides = [0, 3, 6].map((n) =>
      Math.hypot(...[0, 1, 2].map((k) => corners[at + ((n + 3) % 9) + k] - corners[at + ((n + 6) % 9) + k])),
    );
    // The rows lie along the shortest side, so that a sliver takes few samples.
    const apex = sides.indexOf(Math.min(...sides));
    const [a, b, c] = [0, 1, 2].map((n) => at + 3 * ((apex + n) % 3));
    const rows = Math.ceil((2 * Math.max(...sides)) / this.side) || 1;
    const point = [0.5, 0.5, 0.5];
    for (let row = 0; row <= rows; row++) {
      const steps = Math.ceil((2 * sides[apex] * row) / rows / this.side) || 1;
      for (let step = 0; step <= steps; step++) {
        for (let k = 0; k < 3; k++) {
          const base = corners[b + k] + (step / steps) * (corners[c + k] - corners[b + k]);
          point[k] = corners[a + k] + (row / rows) * (base - corners[a + k]);
        }
        const index = this.indexOf(point);
        if (this.depths[index] === 0) this.points.set(index, [...point]);
        this.depths[index] = UNKNOWN;
      }
    }
  }

  /** Visits every line of voxels, along each axis in turn. */
  *#lines(visit: (first: number, stride: number, count: number) => void): Sliced<void> {
    const { counts, strides } = this;
    const due = pacer();
    for (let axis = 0; axis < 3; axis++) {
      const [inner, outer] = [0, 1, 2].filter((k) => k !== axis);
      for (let b = 0; b < counts[outer]; b++) {
        if (due()) yield;
        for (let a = 0; a < counts[inner]; a++)
          visit(a * strides[inner] + b * strides[outer], strides[axis], counts[axis]);
      }
    }
  }

  /** Counts, for each voxel of a line, the directions in which the surface hides it. */
  #hide(hidden: Uint8Array, first: number, stride: number, count: number): void {
    const { depths } = this;
    const last = first + stride * (count - 1);
    for (let n = first, behind = 0; n <= last; n += stride) hidden[n] += behind |= depths[n] & 1;
    for (let n = last, behind = 0; n >= first; n -= stride) hidden[n] += behind |= depths[n] & 1;
  }

  /** One pass of the separable Euclidean distance transform. */
  #deepen(line: Uint16Array, first: number, stride: number, count: number): void {
    const { depths } = this;
    for (let n = 0; n < count; n++) line[n] = depths[first + n * stride];
    for (let n = 0; n < count; n++) {
      let best = line[n];
      // Both ends of the line are outside, so k stays within it.
      for (let k = 1; k * k < best; k++) best = Math.min(best, k * k + Math.min(line[n - k], line[n + k]));
      depths[first + n * stride] = best;
    }
  }
}
