// Multi-start minimisation: the distinct local minima of a function in a box, each with a quadratic model.
import type { Box } from "../../../formats/bundle.js";
import { type BoxedFunction, descend, type Point } from "./descent.js";
import { semidefinite } from "./eigen.js";
import { pacer, type Sliced } from "./slices.js";

export interface MinimaSearch {
  /** A number, or Infinity where x is forbidden. x is in the box, and must be neither kept nor changed. */
  readonly f: (x: Float64Array) => number;
  readonly box: Box;
  /** Read one at a time, so it may be a generator. Each is moved into the box, and skipped if it is forbidden. */
  readonly starts: Iterable<ArrayLike<number>>;
  /** A moderate move, for all axes or for each: the length of the first step, and of the widest stencil. */
  readonly scale: number | ArrayLike<number>;
  /** A fall in f too small to be worth another step. */
  readonly tolerance: number;
  /** Minima closer than this many scales are one. On a sheet of minima it sets their spacing. The default is 0.25. */
  readonly separation?: number;
  /**
   * Curvature is measured over a stencil on which f rises by about this much, which gives a kink a finite one. The
   * default, 10 tolerances, suits a smooth f.
   */
  readonly rise?: number;
  /** A minimum that fails this is dropped before its curvature is measured. */
  readonly accept?: (x: Float64Array, value: number) => boolean;
  /** Stop once this many are found. */
  readonly most?: number;
}

export interface LocalMinimum extends Point {
  /** The Hessian, [axis][axis], made positive semi-definite. It is about zero along a sheet of minima. */
  readonly curvature: Float64Array;
}

/** The narrowest stencil, in scales. */
const FINEST = 1e-5;
/** How often a descent is taken up again from a lower point that the stencil came upon. */
const MOST_RESTARTS = 4;

/** Along each axis, the half-width of a stencil and f's rise over it; and the lowest point that was seen. */
interface Stencil {
  readonly steps: Float64Array;
  readonly rises: Float64Array;
  /** The rise that the last wider stencil implies, which is all that shows of a well with a flat floor. */
  readonly implied: Float64Array;
  readonly lowest: Point;
}

/** f(x + move) − f(x). Outside the box it is Infinity. */
function* riseAt(f: BoxedFunction, from: Point, moved: Float64Array): Sliced<number> {
  const inside = moved.every((entry, k) => entry >= f.box.low[k] && entry <= f.box.high[k]);
  return inside ? (yield* f.at(moved)) - from.value : Infinity;
}

/** The mean of two opposite rises. Where one side is forbidden, the other stands for both. */
const evenPart = (ahead: number, behind: number): number =>
  ahead + behind < Infinity ? (ahead + behind) / 2 : Math.min(ahead, behind);

/** Narrows each axis until f rises by about `rise` on its gentler side, which a jump leaves. It is a compass search too. */
function* stencilAt(f: BoxedFunction, centre: Point, rise: number): Sliced<Stencil> {
  const [steps, rises, implied] = [f.scale.slice(), f.scale.map(() => 0), f.scale.map(() => 0)];
  let lowest = centre;
  for (let k = 0; k < steps.length; k++) {
    for (;;) {
      const sides: number[] = [];
      for (const sign of [1, -1]) {
        const x = centre.x.with(k, centre.x[k] + sign * steps[k]);
        const change = yield* riseAt(f, centre, x);
        if (centre.value + change < lowest.value) lowest = { x, value: centre.value + change };
        sides.push(change);
      }
      rises[k] = evenPart(sides[0], sides[1]);
      if (Math.min(...sides) <= 2 * rise || steps[k] < FINEST * f.scale[k]) break;
      const factor = rises[k] < Infinity ? Math.max(Math.sqrt(rise / Math.min(...sides)), 0.1) : 0.25;
      steps[k] *= factor;
      implied[k] = rise * factor ** 2;
    }
    rises[k] = Math.min(rises[k], 4 * rise);
  }
  return { steps, rises, implied, lowest };
}

/** Central second differences, with any negative eigenvalue raised to zero. */
function* curvatureAt(f: BoxedFunction, centre: Point, { steps, rises, implied }: Stencil): Sliced<Float64Array> {
  const size = steps.length;
  // In units of the stencil, where the entries are of one size.
  const hessian = new Float64Array(size * size);
  for (let i = 0; i < size; i++) {
    hessian[i * size + i] = 2 * Math.max(rises[i], implied[i]);
    for (let j = 0; j < i; j++) {
      const corner = (sign: number): Float64Array =>
        centre.x.map((entry, k) => (k === i || k === j ? entry + sign * steps[k] : entry));
      const both = evenPart(yield* riseAt(f, centre, corner(1)), yield* riseAt(f, centre, corner(-1)));
      const limit = 2 * Math.sqrt(Math.abs(rises[i] * rises[j]));
      const mixed = both < Infinity ? both - rises[i] - rises[j] : 0;
      hessian[i * size + j] = hessian[j * size + i] = Math.min(Math.max(mixed, -limit), limit);
    }
  }
  return semidefinite(hessian, size).map((entry, n) => entry / (steps[Math.floor(n / size)] * steps[n % size]));
}

function boxed({ f, box, scale, tolerance }: MinimaSearch): BoxedFunction {
  const due = pacer();
  return {
    box,
    tolerance,
    scale: Float64Array.from(box.low, (_, k) => (typeof scale === "number" ? scale : scale[k])),
    *at(x) {
      if (due()) yield;
      return f(x);
    },
  };
}

/** Descends from each start, and returns the distinct minima, lowest first. A descent that joins a known one ends. */
export function* findMinima(search: MinimaSearch): Sliced<LocalMinimum[]> {
  const { box, starts, tolerance, separation = 0.25, rise = 10 * tolerance, accept, most = Infinity } = search;
  const f = boxed(search);
  let found: LocalMinimum[] = [];
  const near = (a: Point, b: Point): boolean =>
    a.x.reduce((sum, entry, k) => sum + ((entry - b.x[k]) / f.scale[k]) ** 2, 0) < separation ** 2;
  const known = (point: Point): boolean =>
    found.some((minimum) => minimum.value <= point.value + tolerance && near(minimum, point));

  for (const start of starts) {
    const x = f.scale.map((_, k) => Math.min(Math.max(start[k], box.low[k]), box.high[k]));
    let point: Point = { x, value: yield* f.at(x) };
    for (let restarts = 0; point.value < Infinity && !known(point); restarts++) {
      const bottom = yield* descend(f, point, known);
      if (known(bottom) || accept?.(bottom.x, bottom.value) === false) break;
      const stencil = yield* stencilAt(f, bottom, rise);
      point = stencil.lowest;
      if (point.value < bottom.value - Math.max(tolerance, rise / 10) && restarts < MOST_RESTARTS) continue;
      const curvature = yield* curvatureAt(f, bottom, stencil);
      found = [...found.filter((minimum) => !near(minimum, bottom)), { ...bottom, curvature }];
      break;
    }
    if (found.length >= most) break;
  }
  return found.sort((a, b) => a.value - b.value);
}
