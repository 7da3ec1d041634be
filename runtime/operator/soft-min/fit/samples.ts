// Points at which the cost has been called, and the even spread of them that a fit begins with.
import type { Box } from "../../../../formats/bundle.js";
import type { Random } from "../../../core/numerics/random.js";
import { pacer, type Sliced } from "../../../core/numerics/slices.js";

/** Reads the point that begins at `points[at]`. */
export type PointCost = (points: Float64Array, at: number) => number;

/** Writes the next point of an endless sequence from `points[at]` on. */
export type Sequence = (points: Float64Array, at: number) => void;

/** A growing table of points and the cost at each. */
export class Samples {
  count = 0;
  /** [sample][axis]. Adding a sample may replace these three arrays. */
  points = new Float64Array(0);
  values = new Float64Array(0);
  /** For a drawn ending, the cost at which it would be a typical one from its origin. Otherwise −Infinity. */
  typical = new Float64Array(0);
  /** How many of the points have their value. */
  evaluated = 0;

  constructor(
    readonly dimension: number,
    readonly cost: PointCost,
  ) {}

  /** Makes room for one more point, and returns where it begins in `points`. */
  add(): number {
    if (this.count === this.values.length) {
      const { points, values, typical } = this;
      (this.values = new Float64Array(Math.max(4096, 2 * this.count))).set(values);
      (this.typical = new Float64Array(this.values.length).fill(-Infinity)).set(typical);
      (this.points = new Float64Array(this.values.length * this.dimension)).set(points);
    }
    return this.count++ * this.dimension;
  }

  push(y: ArrayLike<number>): void {
    const at = this.add();
    this.points.set(y, at);
  }

  /** Adds points from a sequence until there are `total`, and calls the cost at them. */
  *fill(total: number, sequence: Sequence): Sliced<void> {
    while (this.count < total) {
      const at = this.add();
      sequence(this.points, at);
    }
    yield* this.evaluate();
  }

  /** Calls the cost at each point that has been added since the last time. However slow it is, this keeps its pace. */
  *evaluate(): Sliced<void> {
    for (const due = pacer(); this.evaluated < this.count; yield) this.#evaluateUntil(due);
  }

  #evaluateUntil(due: () => boolean): void {
    do this.values[this.evaluated] = this.cost(this.points, this.evaluated * this.dimension);
    while (++this.evaluated < this.count && !due());
  }

  /** A copy of one point. */
  point(n: number): Float64Array {
    return this.points.slice(n * this.dimension, (n + 1) * this.dimension);
  }

  /** The index of the least value. */
  lowest(): number {
    let best = 0;
    for (let n = 1; n < this.count; n++) if (this.values[n] < this.values[best]) best = n;
    return best;
  }

  /** The same samples along some axes only, for a cost whose values are these after `change`. */
  view(axes: readonly number[], change: (value: number) => number, cost: PointCost): Samples {
    const view = new Samples(axes.length, cost);
    for (let n = 0; n < this.count; n++) {
      const at = view.add();
      for (let k = 0; k < axes.length; k++) view.points[at + k] = this.points[n * this.dimension + axes[k]];
      view.values[n] = change(this.values[n]);
    }
    view.evaluated = this.count;
    return view;
  }
}

/** The indices in some ranges, each [from, to). */
export function indices(...ranges: (readonly [number, number])[]): Int32Array {
  const list = new Int32Array(ranges.reduce((count, [from, to]) => count + to - from, 0));
  let i = 0;
  for (const [from, to] of ranges) for (let n = from; n < to; n++) list[i++] = n;
  return list;
}

/** The reciprocals of the plastic number and its square: the pair of strides that spreads best over a plane. */
const STRIDES = [0.7548776662466927, 0.5698402909980532];

/**
 * In the first two axes a Kronecker sequence, which leaves no large gap however many points are taken. The rest are
 * random: with more strides, a short run would lie close to a subspace.
 */
export function evenPoints(box: Box, random: Random): Sequence {
  const [low, high] = [Float64Array.from(box.low), Float64Array.from(box.high)];
  const phase = Float64Array.from(STRIDES, () => random.uniform());
  return (points, at) => {
    for (let k = 0; k < low.length; k++) {
      if (k < 2 && (phase[k] += STRIDES[k]) >= 1) phase[k]--;
      points[at + k] = low[k] + (high[k] - low[k]) * (k < 2 ? phase[k] : random.uniform());
    }
  };
}
