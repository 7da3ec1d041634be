// The first stage of the fit: a term at each minimum that the other terms do not explain.
import { added, times } from "../../../core/numerics/dense.js";
import { semidefinite } from "../../../core/numerics/eigen.js";
import { inner } from "../../../core/numerics/lbfgs.js";
import { findMinima } from "../../../core/numerics/minima.js";
import type { Sliced } from "../../../core/numerics/slices.js";
import type { Context } from "./estimate.js";
import { batchOf, levelsIn } from "./misfit.js";
import type { Samples } from "./samples.js";
import { centredTerm, type Term, termAt, termOver } from "./term.js";
import { TUNING } from "./tuning.js";

/** The spread of the noise along each axis, the others held fixed. */
export const spreadsOf = ({ centre, P }: Term): Float64Array => centre.map((_, k) => P[k * centre.length + k] ** -0.5);

/** Laplace's approximation: the cost's convex quadratic model at a mode of the optimal endings from an origin. */
export function* modeOf({ cost }: Samples, origin: Term, start: Float64Array): Sliced<Term | undefined> {
  const edge = (sign: number): number[] => Array.from(start, () => sign * TUNING.farthest);
  const [mode] = yield* findMinima({
    f: (y) => cost(y, 0) + termAt(origin, y),
    box: { low: edge(-1), high: edge(1) },
    starts: [start],
    scale: spreadsOf(origin),
    tolerance: 0.01,
    rise: 1,
  });
  if (!mode) return undefined;
  return {
    centre: mode.x,
    P: semidefinite(added(mode.curvature, origin.P, -1), start.length),
    r: times(origin.P, added(origin.centre, mode.x, -1)),
    c: mode.value - termAt(origin, mode.x),
  };
}

/**
 * A term that is right near its centre may be far below the cost elsewhere, and paths would make for that false goal.
 * This adds enough of `metric` to its curvature to come within 1 of `values`, which are for the points from `from` on.
 * None counts as more than a low wall plus the effort of getting there, lest a jump squeeze the term to nothing.
 */
export function clearOf(
  term: Term,
  points: Float64Array,
  values: Float64Array,
  from: number,
  metric: Float64Array,
): Term {
  const levels = termOver(term, points, new Float64Array(values.length), from);
  const efforts = termOver(centredTerm(term.centre, metric), points, new Float64Array(values.length), from);
  let extra = 0;
  for (let n = 0; n < values.length; n++) {
    if (levels[n] >= values[n] - TUNING.underestimate) continue;
    extra = Math.max(
      extra,
      (Math.min(values[n] - 1, term.c + TUNING.wall + efforts[n]) - levels[n]) / (efforts[n] + TUNING.lift),
    );
  }
  return extra > 0 ? { ...term, P: added(term.P, metric, extra), c: term.c + extra * TUNING.lift } : term;
}

/** Where to look for minima. */
export interface Leads {
  /** Samples to descend from, however far they are from every origin. */
  readonly landmarks: readonly number[];
  /** Samples, of which the best ending for each reference origin is descended from. */
  readonly among: Int32Array;
  /** Origins, each lowered by the cost plus effort of its typical ending where there is a plan to show that. */
  readonly references: readonly Term[];
}

/** The chosen samples at which `levels` are too high: their indices, and a copy of their points. */
function unexplainedAmong(
  { points, values, dimension }: Samples,
  chosen: Int32Array,
  levels: Float64Array,
): Unexplained {
  const kept = { indices: new Int32Array(chosen.length), points: new Float64Array(chosen.length * dimension) };
  let count = 0;
  for (let i = 0; i < chosen.length; i++) {
    if (!(levels[i] > values[chosen[i]] + TUNING.unexplained)) continue;
    for (let k = 0; k < dimension; k++) kept.points[count * dimension + k] = points[chosen[i] * dimension + k];
    kept.indices[count++] = chosen[i];
  }
  return { points: kept.points, indices: kept.indices.subarray(0, count) };
}

interface Unexplained {
  readonly indices: Int32Array;
  readonly points: Float64Array;
}

/** The least of value plus effort, and where it is. `squares` are ½yᵀΣ⁻¹y, which origins share; the rest is linear. */
function bestEnding(
  origin: Term,
  { indices, points }: Unexplained,
  values: Float64Array,
  squares: Float64Array,
): { n: number; action: number } {
  const slope = times(origin.P, origin.centre);
  const constant = origin.c + inner(slope, origin.centre) / 2;
  let best = -1;
  let least = Infinity;
  for (let i = 0, at = 0; i < indices.length; i++) {
    let action = values[indices[i]] + squares[i] + constant;
    for (let k = 0; k < slope.length; k++) action -= slope[k] * points[at++];
    if (action >= least) continue;
    best = indices[i];
    least = action;
  }
  return { n: best, action: least };
}

/** New terms, at the minima that are reached from good samples at which `terms` are too high. */
export function* termsAtMinima(
  terms: readonly Term[],
  { landmarks, among, references }: Leads,
  context: Context,
): Sliced<Term[]> {
  const { samples, kernel } = context;
  const { precisions } = context.origins;
  const [[metric], zero] = [precisions, new Float64Array(samples.dimension)];
  const unexplained = unexplainedAmong(samples, among, yield* levelsIn(kernel, terms, batchOf(samples, among)));
  const squares = precisions.map((P) =>
    termOver(centredTerm(zero, P), unexplained.points, new Float64Array(unexplained.indices.length)),
  );
  yield;
  const endings = references
    .map((origin) => ({
      origin,
      ...bestEnding(origin, unexplained, samples.values, squares[precisions.indexOf(origin.P)]),
    }))
    .filter(({ action }) => action < (terms.length > 0 ? 1 : Infinity));
  const held = [samples.lowest(), ...landmarks].map((n) => ({ n, origin: centredTerm(samples.point(n), metric) }));
  const found = [...terms];
  const explained = (y: Float64Array, value: number): boolean =>
    found.some((term) => termAt(term, y) < value + TUNING.unexplained);
  let descents = TUNING.descents + landmarks.length;
  for (const { n, origin } of [...held, ...endings.sort((a, b) => a.action - b.action)]) {
    if (explained(samples.point(n), samples.values[n]) || descents-- <= 0) continue;
    const term = yield* modeOf(samples, origin, samples.point(n));
    if (!term || explained(term.centre, term.c)) continue;
    found.push(clearOf(term, samples.points, samples.values.subarray(0, TUNING.initialSamples), 0, metric));
    yield;
  }
  return found.slice(terms.length);
}
