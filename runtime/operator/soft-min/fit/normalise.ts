// The cost as the numerical fit sees it: over the axes that it depends on, zero at its lowest, and of a size that
// float32 and a few dozen terms can follow.
import type { Box } from "../../../../formats/bundle.js";
import { flatBowl } from "../../../core/costs/bowl.js";
import { dot } from "../../../core/numerics/matrix.js";
import type { Random } from "../../../core/numerics/random.js";
import type { Sliced } from "../../../core/numerics/slices.js";
import type { Mixture } from "./exact.js";
import { modeOf, spreadsOf } from "./place.js";
import { evenPoints, Samples, type Sequence } from "./samples.js";
import { bowlOf, centredTerm, type Term, termAt } from "./term.js";
import type { Origins, Transition } from "./transition.js";
import { TUNING } from "./tuning.js";

export interface NormalisedCost {
  /** Over the active axes, in units of w. They begin as the initial samples, and the lowest point known. */
  readonly samples: Samples;
  /** From terms fitted to those samples, back to the user's problem. */
  restore(terms: readonly Term[]): Mixture;
}

/**
 * Points wherever a path might end. Five in eight are in the region and a little beyond; two cover the domain and the
 * drift; and one covers twice that, for goals past the edge.
 */
export function initialPoints(region: Box, { drift, covariance }: Transition, random: Random): Sequence {
  const middle = [...region.low.map((edge, k) => (edge + region.high[k]) / 2), 1];
  const half = region.low.map((edge, k) => (region.high[k] - edge) / 2);
  const boxes = [0, 1, 2].map(() => ({ low: half.slice(), high: half.slice() }));
  half.forEach((_, k) => {
    const [mean, spread] = [dot(drift[k], middle) || 0, Math.sqrt(covariance[k][k]) || 0];
    const reach = dot(half, drift[k].map(Math.abs)) + 3 * spread;
    const low = Math.min(-1.15, region.low[k], Math.max(mean - reach, -TUNING.farthest / 4) || 0);
    const high = Math.max(1.15, region.high[k], Math.min(mean + reach, TUNING.farthest / 4) || 0);
    const margin = [Math.min(spread, 0.15), 0, (high - low) / 2];
    boxes.forEach((box, n) => {
      box.low[k] = (n ? low : region.low[k]) - margin[n];
      box.high[k] = (n ? high : region.high[k]) + margin[n];
    });
  });
  const sequences = boxes.map((box) => evenPoints(box, random));
  const cycle = [0, 0, 1, 0, 0, 1, 0, 2].map((n) => sequences[n]);
  let taken = 0;
  return (points, at) => cycle[taken++ % cycle.length](points, at);
}

/** The axes along which a move changed the cost, at some of the samples or at the lowest. */
export function* activeAxes(initial: Samples, random: Random): Sliced<number[]> {
  const { dimension, points, values, count } = initial;
  const [all, lowest, moved] = [
    Array.from(initial.point(0).keys()),
    initial.lowest(),
    new Samples(dimension, initial.cost),
  ];
  const active: number[] = [];
  for (const k of all) {
    // In batches that double, since the first move nearly always tells.
    for (let size = 3; size <= TUNING.axisChecks / 2 && !active.includes(k); size *= 2) {
      const from = Array.from({ length: size }, (_, n) => (n % 3 ? random.index(count) : lowest));
      for (const n of from) moved.push(initial.point(n).with(k, points[random.index(count) * dimension + k]));
      yield* moved.evaluate();
      if (from.some((n, i) => moved.values[moved.count - size + i] !== values[n])) active.push(k);
    }
  }
  return active.length > 0 ? active : all;
}

/** The samples along `axes`, with `change` applied to the cost. */
function along(initial: Samples, axes: readonly number[], change: (value: number) => number): Samples {
  const { dimension, points, count, cost } = initial;
  const full = new Float64Array(dimension);
  let n = 0;
  return initial.view(axes, change, (y, at) => {
    if (axes.length === dimension) return change(cost(y, at));
    // The other axes keep moving, so that a dependence on them that was overlooked shows up as error.
    for (let k = 0, from = (n++ % count) * dimension; k < dimension; k++) full[k] = points[from + k];
    for (let k = 0; k < axes.length; k++) full[axes[k]] = y[at + k];
    return change(cost(full, 0));
  });
}

/**
 * A cost as steep as a million times a distance sends every path to its floor, and so does a far gentler multiple, which
 * terms can follow. This is that multiple; or 1 if the floor is not level, since scaling would weaken the preference.
 */
function* steepnessFactor(samples: Samples, bottom: Term, origins: Origins): Sliced<number> {
  const { centre, c: least } = bottom;
  let rise = 0;
  for (const [k, spread] of spreadsOf(bottom).entries()) {
    // The lesser of the two sides, so that a wall beside the floor does not count.
    for (const sign of [1, -1]) samples.push(centre.with(k, centre[k] + sign * 0.1 * spread));
    yield* samples.evaluate();
    rise = Math.max(rise, Math.min(...samples.values.subarray(samples.count - 2, samples.count)) - least);
  }
  if (!(rise > 2 * TUNING.steepRise)) return 1;
  const starts = origins.draw(32).filter(({ halvings }) => halvings === 0);
  // Most places must still be too poor to stop at, however far the floor is.
  const effort = Math.max(...starts.map((origin) => termAt(origin, centre)));
  const usual = samples.values.slice(0, samples.count).sort()[samples.count >> 2] - least;
  const factor = Math.max(TUNING.steepRise / rise, (2 * effort) / usual);
  if (!(factor > 0 && factor < 0.5)) return 1;
  for (const origin of starts) {
    const gap = ((yield* modeOf(samples, origin, origin.centre))?.c ?? least) - least;
    // The second term is what a descent leaves. A minimum that is too high even when scaled is of no concern.
    if (Math.abs(gap) > 0.5 + 1e-4 * rise && factor * gap < effort) return 1;
  }
  return factor;
}

export interface Normalisation {
  readonly axes: readonly number[];
  readonly origins: Origins;
  readonly costUnit: number;
  /** Whether there is room for the one extra term that a nearly constant cost needs. */
  readonly spareTerm: boolean;
}

/** From samples of the user's cost over every axis. Undefined if descent from the lowest never ends. */
export function* normalise(
  initial: Samples,
  { axes, origins, costUnit, spareTerm }: Normalisation,
): Sliced<NormalisedCost | undefined> {
  const bowlsOf = (terms: readonly Term[], lift = 0): Mixture["terms"] =>
    terms.map((term) => bowlOf({ ...term, c: term.c + lift }, initial.dimension, axes));
  const least = initial.values[initial.lowest()];
  let most = least;
  for (let n = 0; n < initial.count; n++) most = Math.max(most, initial.values[n]);
  const range = (most - least) / costUnit;
  if (range > 0 && range < TUNING.faintRange && spareTerm) {
    // exp(−w) = 1 + range·exp(−w′), with w measured from a little above the highest cost. The terms are fitted to w′.
    const offset = most + (most - least) / 4;
    const change = (value: number): number =>
      -Math.log(Math.max(Math.expm1((offset - value) / costUnit) / range, 1e-3));
    return {
      samples: along(initial, axes, change),
      restore: (terms) => ({ terms: [flatBowl(initial.dimension), ...bowlsOf(terms, -Math.log(range))], offset }),
    };
  }

  const plain = along(initial, axes, (value) => (value - least) / costUnit);
  const lowest = centredTerm(plain.point(plain.lowest()), origins.precisions[0]);
  const { centre, c } = (yield* modeOf(plain, lowest, lowest.centre)) ?? lowest;
  if (centre.some((entry) => Math.abs(entry) >= TUNING.farthest)) return undefined;
  const factor = yield* steepnessFactor(plain, centredTerm(centre, lowest.P, c), origins);
  const offset = least + costUnit * c;
  const samples = along(initial, axes, (value) => (factor * (value - offset)) / costUnit);
  samples.push(centre);
  yield* samples.evaluate();
  return { samples, restore: (terms) => ({ terms: bowlsOf(terms), offset }) };
}
