// Plans that need no fit: the quadratics that helpers built, a plain function that is one, or a guess for want of time.
import { ThetaflowError } from "../../../../formats/errors.js";
import { type Bowl, embedded, recentred, scaleBowl } from "../../../core/costs/bowl.js";
import type { Structure } from "../../../core/costs/structure.js";
import { add, apply, cholesky, identity, inverse, matrix, multiply, scaled } from "../../../core/numerics/matrix.js";
import type { Sliced } from "../../../core/numerics/slices.js";
import { toUnitQuadratic, type UnitProblem } from "../../linear/unit-problem.js";
import type { Samples, Sequence } from "./samples.js";
import { bowlOf, type Term, termOver } from "./term.js";
import type { Transition } from "./transition.js";
import { TUNING } from "./tuning.js";

/** Terms over every axis, in unit coordinates and units of w, and the user's cost where w is zero. */
export interface Mixture {
  readonly terms: readonly Bowl[];
  readonly offset: number;
}

/** A point given in the user's units, in unit coordinates. Axes that it leaves out are at the domain's centre. */
export const unitPoint = (x: readonly number[], { centre, halfWidth }: UnitProblem): number[] =>
  centre.map((middle, k) => ((x[k] ?? middle) - middle) / halfWidth[k]);

/** From bowls in the user's cost. The offset takes the least of them, so that a huge constant costs no precision. */
function mixtureOf(bowls: readonly Bowl[], costUnit: number): Mixture {
  const offset = bowls.reduce((least, { c }) => Math.min(least, c), Infinity);
  const distinct = new Map(bowls.map((bowl) => [bowls.length > 1 && JSON.stringify(bowl), bowl]));
  return {
    terms: [...distinct.values()].map((bowl) => scaleBowl({ ...bowl, c: bowl.c - offset }, 1 / costUnit)),
    offset,
  };
}

/** A helper's quadratics, if it has them. Throws unless each part of the cost reads the whole state or the position. */
export function builtMixture(
  { bowls, sizes }: Structure,
  problem: UnitProblem,
  positions: number,
): Mixture | undefined {
  const { dimension, halfWidth, costUnit } = problem;
  const stray = sizes.find((size) => size !== dimension && size !== positions);
  if (stray !== undefined) {
    const choices = positions === dimension ? "" : ` (the state) or ${positions} (the position)`;
    throw new ThetaflowError("bad-cost", `the cost must have ${dimension} coordinates${choices}, not ${stray}`);
  }
  const frame = { centre: halfWidth.map(() => 0), halfWidth };
  const inUnits = (bowl: Bowl): Bowl => ({
    ...toUnitQuadratic(embedded(bowl, dimension), frame, 1),
    centre: unitPoint(bowl.centre, problem),
  });
  return bowls && mixtureOf(bowls.map(inUnits), costUnit);
}

/** To within rounding. */
export function isConvex({ P }: Bowl): boolean {
  const size = Math.max(1e-6, ...P.map((row, k) => Math.abs(row[k])));
  return cholesky(add(P, scaled(identity(P.length), 1e-12 * size))) !== undefined;
}

/** Whether a term that curves downwards still has a finite value after a transition: Σ + ΣPΣ must be definite. */
export function isBounded({ P }: Bowl, { covariance }: Transition): boolean {
  const sigma = matrix(P.length, P.length, (i, j) => covariance[i][j] + (i === j ? 1e-8 : 0));
  return cholesky(add(sigma, multiply(sigma, multiply(P, sigma)))) !== undefined;
}

/** The least point, or some way downhill where there is none. */
function bottomOf({ P, r }: Bowl): number[] {
  const size = Math.max(...P.flat().map(Math.abs), ...r.map(Math.abs), Number.MIN_VALUE * 1e200);
  const step = apply(inverse(add(P, scaled(identity(r.length), 1e-9 * size))), r).map((entry) => entry || 0);
  return step.map((entry) => -entry / Math.max(1, Math.hypot(...step) / 8));
}

/** The quadratic through the domain's centre and the points one half-width from it. These must be the first samples. */
function* interpolate(samples: Samples): Sliced<Term> {
  const size = samples.dimension;
  const [centre, r, P] = [size, size, size * size].map((length) => new Float64Array(length));
  samples.push(centre);
  for (let i = 0; i < size; i++) {
    samples.push(centre.with(i, -1));
    for (let j = i; j >= 0; j--) samples.push(centre.with(i, 1).with(j, 1));
  }
  yield* samples.evaluate();
  const [c, ahead] = [samples.values[0], centre.slice()];
  for (let i = 0, n = 1; i < size; i++) {
    const behind = samples.values[n++] - c;
    ahead[i] = samples.values[n++] - c;
    r[i] = (ahead[i] - behind) / 2;
    P[i * size + i] = ahead[i] + behind;
    for (let j = i - 1; j >= 0; j--) P[i * size + j] = P[j * size + i] = samples.values[n++] - c - ahead[i] - ahead[j];
  }
  return { centre, P, r, c };
}

/** The cost as one term, if it is a quadratic to within rounding wherever it is tried. The samples must be empty. */
export function* recognise(
  samples: Samples,
  sequence: Sequence,
  landmarks: readonly number[][],
  problem: UnitProblem,
): Sliced<Mixture | undefined> {
  const { dimension, centre, halfWidth, costUnit } = problem;
  const term = yield* interpolate(samples);
  const stencil = samples.values.subarray(0, samples.count);
  const variation = Math.max(...stencil) - Math.min(...stencil);
  // A domain far from the origin rounds x itself.
  const remoteness = Math.max(...centre.map((entry, k) => Math.abs(entry) / halfWidth[k]));
  const rounding = 8 * Number.EPSILON * (Math.abs(term.c) + (1 + remoteness) * variation);
  // 1e-10 allows for cancellation inside the cost. Under an offset so large that rounding drowns the shape, none agrees.
  const noise = Math.min(rounding + 1e-10 * Math.min(variation, costUnit), 1e-4 * variation);
  const agrees = (from: number): boolean => {
    const predicted = termOver(term, samples.points, new Float64Array(samples.count - from), from);
    for (let n = from; n < samples.count; n++) {
      let steps = 1;
      for (let k = 0; k < dimension; k++) steps += Math.abs(samples.points[n * dimension + k]);
      if (!(Math.abs(predicted[n - from] - samples.values[n]) <= noise * steps * steps)) return false;
    }
    return true;
  };
  for (const y of landmarks) samples.push(y);
  yield* samples.fill(stencil.length + TUNING.quadraticChecks, sequence);
  if (!(variation > 0 && variation < Infinity && agrees(0))) return undefined;

  // Then points that close in on the least one, where a dead zone or a bonus would hide.
  const bowl = bowlOf(term, dimension, [...centre.keys()]);
  const [bottom, from] = [bottomOf(bowl), samples.count];
  for (let n = 0; n < TUNING.closeChecks; n++) {
    const share = (n / TUNING.closeChecks) ** 3;
    samples.push(samples.point(from - 1 - n).map((entry, k) => bottom[k] + share * (entry - bottom[k])));
  }
  yield* samples.evaluate();
  const curved = isConvex(bowl) && bowl.P.some((row, k) => row[k] > 0);
  return agrees(from) ? mixtureOf([curved ? recentred(bowl, bottom) : bowl], costUnit) : undefined;
}

/** A round bowl at the lowest of the samples so far, with their mean curvature about it. */
export function guessFrom({ points, values, evaluated, dimension }: Samples, costUnit: number): Mixture {
  const best = values.indexOf(values.subarray(0, evaluated).reduce((a, b) => Math.min(a, b)));
  const centre = Array.from(points.subarray(best * dimension, (best + 1) * dimension));
  let curvature = 0;
  for (let n = 0; n < evaluated; n++) {
    // The lowest sample is only near the minimum, so its neighbours must not count for too much.
    let square = 0.01;
    for (let k = 0; k < dimension; k++) square += (points[n * dimension + k] - centre[k]) ** 2;
    if (values[n] < Infinity) curvature += (2 * (values[n] - values[best])) / (square * evaluated);
  }
  const bowl = { P: scaled(identity(dimension), curvature), r: centre.map(() => 0), c: values[best], centre };
  return mixtureOf([bowl], costUnit);
}
