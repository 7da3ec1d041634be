// Local descent of a function that is known only by its values, and may have kinks, jumps and forbidden regions.
import type { Box } from "../../../formats/bundle.js";
import { inner } from "./lbfgs.js";
import type { Sliced } from "./slices.js";

/** A function to lower. It is never called outside its box. */
export interface BoxedFunction {
  /** A number or Infinity. */
  at(x: Float64Array): Sliced<number>;
  readonly box: Box;
  /** For each axis, a moderate move. Lengths are measured in these. */
  readonly scale: Float64Array;
  /** A fall too small to be worth another step. */
  readonly tolerance: number;
}

export interface Point {
  readonly x: Float64Array;
  readonly value: number;
}

/** The step of a forward difference, in scales. */
const DIFFERENCE = 1e-6;
const MOST_ITERATIONS = 60;
const MOST_BACKTRACKS = 12;

/** ∇f in scaled coordinates. It is zero along an axis where the way down is shut, by the box or by Infinity. */
function* gradientAt(f: BoxedFunction, { x, value }: Point): Sliced<Float64Array> {
  const [gradient, trial] = [new Float64Array(x.length), x.slice()];
  for (let k = 0; k < x.length; k++) {
    const step = DIFFERENCE * f.scale[k];
    trial[k] = x[k] + step;
    let slope = trial[k] <= f.box.high[k] ? ((yield* f.at(trial)) - value) / DIFFERENCE : Infinity;
    trial[k] = x[k] - step;
    if (trial[k] < f.box.low[k]) slope = Math.min(slope, 0);
    else if (slope === Infinity) slope = Math.max((value - (yield* f.at(trial))) / DIFFERENCE, 0);
    gradient[k] = Number.isFinite(slope) ? slope : 0;
    trial[k] = x[k];
  }
  return gradient;
}

/** Backtracks from the whole of `step` until f falls by a fair share of `expected`. Undefined if it never does. */
function* searchLine(f: BoxedFunction, from: Point, step: Float64Array, expected: number): Sliced<Point | undefined> {
  const x = new Float64Array(step.length);
  for (let tries = 0, share = 1; tries < MOST_BACKTRACKS && share * expected > 0.01 * f.tolerance; tries++) {
    for (let k = 0; k < x.length; k++) {
      x[k] = Math.min(Math.max(from.x[k] + share * step[k] * f.scale[k], f.box.low[k]), f.box.high[k]);
    }
    const value = yield* f.at(x);
    if (value < from.value - 1e-4 * share * expected) return { x, value };
    // The least point of the parabola through what is known.
    share *= Math.min(0.5, Math.max(0.2, (share * expected) / (2 * (value - from.value + share * expected))));
  }
  return undefined;
}

/** The BFGS update of an inverse Hessian, in place. An empty one is first set to the best multiple of the identity. */
function update(inverse: Float64Array, step: Float64Array, change: Float64Array): void {
  const [size, curvature] = [step.length, inner(step, change)];
  if (!(curvature > 0)) return void inverse.fill(0);
  if (inverse[0] === 0) for (let k = 0; k < size; k++) inverse[k * size + k] = curvature / inner(change, change);
  const turned = change.map((_, i) => inner(inverse.subarray(i * size, (i + 1) * size), change));
  const gain = 1 + inner(turned, change) / curvature;
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) {
      inverse[i * size + j] += (gain * step[i] * step[j] - step[i] * turned[j] - turned[i] * step[j]) / curvature;
    }
  }
}

/** Projected BFGS on forward differences. `known` ends it at a point whose minimum has already been found. */
export function* descend(f: BoxedFunction, start: Point, known?: (point: Point) => boolean): Sliced<Point> {
  const size = start.x.length;
  const inverse = new Float64Array(size * size);
  let [point, gradient] = [start, yield* gradientAt(f, start)];
  // The longest step allowed. It doubles while steps succeed, so that a far minimum is soon reached.
  let radius = 1;
  for (let iteration = 0, calm = 0; iteration < MOST_ITERATIONS; iteration++) {
    const steepest = inverse[0] === 0;
    const step = gradient.map((slope, i) =>
      steepest || slope === 0 ? -slope : -inner(inverse.subarray(i * size, (i + 1) * size), gradient),
    );
    const length = Math.hypot(...step);
    if (!(length > 0 && length < Infinity)) break;
    if (steepest || length > radius) for (let k = 0; k < size; k++) step[k] *= radius / length;
    const next = yield* searchLine(f, point, step, -inner(step, gradient));
    if (!next) {
      if (steepest || calm > 0) break;
      inverse.fill(0);
      continue;
    }
    calm = point.value - next.value < f.tolerance ? calm + 1 : 0;
    if (calm === 2 || known?.(next)) return next;
    const nextGradient = yield* gradientAt(f, next);
    for (let k = 0; k < size; k++) {
      step[k] = (next.x[k] - point.x[k]) / f.scale[k];
      gradient[k] = nextGradient[k] - gradient[k];
    }
    update(inverse, step, gradient);
    radius = Math.max(radius / 2, 2 * Math.hypot(...step));
    [point, gradient] = [next, nextGradient];
  }
  return point;
}
