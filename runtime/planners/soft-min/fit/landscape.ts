// The cost as the numerical fit sees it: over the axes that it depends on, near zero at its lowest, and of a size that
// float32 and a few dozen terms can follow.
import type { Box } from "../../../../formats/bundle.js";
import type { Sliced } from "../../../numerics/slices.js";
import { type Bowl, embedded, flatBowl, scaleBowl } from "../../../model/costs/bowl.js";
import { matrix } from "../../../numerics/matrix.js";
import type { Random } from "../../../numerics/random.js";
import { pacer } from "../../../numerics/slices.js";
import { drawOrigins, type Leg, legAlong, type Origin } from "./reach.js";
import { softeningOf } from "./soften.js";
import { lowest, type Sample, type Sampler, type Survey } from "./survey.js";

/** Terms over every axis, in units of w, and the user's cost where w is zero. */
export interface Mixture {
  readonly terms: readonly Bowl[];
  readonly offset: number;
}

export interface Setting {
  readonly legs: readonly Leg[];
  /** In unit coordinates. */
  readonly region: Box;
  readonly costUnit: number;
  readonly random: Random;
}

/** Its samples are over `axes` alone, and its values are in units of w. */
export interface Landscape {
  readonly axes: readonly number[];
  readonly legs: readonly Leg[];
  readonly survey: readonly Sample[];
  readonly sample: Sampler;
  origins(count: number): Origin[];
  /** From the user's problem to this view of it, and back. */
  view(mixture: Mixture): Bowl[];
  restore(terms: readonly Bowl[]): Mixture;
}

/** Below this range of w, exp(−w) is a constant and a ripple, and it is the ripple that must be fitted. */
const FAINT = 0.1;

/** The axes along which a move changed the cost, at some of the samples or at the lowest. */
function* axesThatMatter(survey: Survey, random: Random): Sliced<number[]> {
  const { samples } = survey;
  const best = lowest(samples);
  const axes: number[] = [];
  for (let k = 0; k < best.y.length; k++) {
    for (let n = 0; n < 192 && !axes.includes(k); n++) {
      const { y, value } = n % 3 ? samples[random.index(samples.length)] : best;
      if ((yield* survey.sample(y.with(k, survey.next()[k]))).value !== value) axes.push(k);
    }
  }
  return axes.length > 0 ? axes : best.y.map((_, k) => k);
}

/** `roomy` allows the one extra term that a faint cost needs. */
export function* landscapeOf(
  survey: Survey,
  { legs, region, costUnit, random }: Setting,
  roomy: boolean,
): Sliced<Landscape> {
  const dimension = region.low.length;
  const axes = yield* axesThatMatter(survey, random);
  const whole = axes.length === dimension;
  const along = (y: readonly number[]): readonly number[] => (whole ? y : axes.map((k) => y[k]));
  const seen = legs.map((leg) => legAlong(leg, axes));
  const origins = (count: number): Origin[] => drawOrigins(seen, region, count, random);
  const due = pacer();
  const viewed = (change: (value: number) => number): Pick<Landscape, "survey" | "sample"> => ({
    survey: survey.samples.map(({ y, value }) => ({ y: along(y), value: change(value) })),
    *sample(y) {
      // The other axes keep moving, so that a dependence on them that was overlooked shows up as error.
      const full = whole ? y : survey.next().map((entry, k) => y[axes.indexOf(k)] ?? entry);
      const value = change(survey.at(full));
      if (due()) yield;
      return { y, value };
    },
  });
  const restore = (terms: readonly Bowl[], offset: number): Mixture => ({
    terms: terms.map((term) => embedded(term, dimension, [...axes])),
    offset,
  });

  const least = lowest(survey.samples).value;
  const most = survey.samples.reduce((top, { value }) => Math.max(top, value), least);
  const range = (most - least) / costUnit;
  if (range < FAINT && roomy) {
    // exp(−w) = 1 + range·exp(−w′), with w measured from a little above the highest cost. The terms are fitted to w′.
    const offset = most + (most - least) / 4;
    const [flat, lift] = [flatBowl(axes.length), -Math.log(range)];
    return {
      ...viewed((value) => -Math.log(Math.max(Math.expm1((offset - value) / costUnit) / range, 1e-3))),
      ...{ axes, legs: seen, origins },
      view: () => [],
      restore: (terms) => restore([flat, ...terms.map((term) => ({ ...term, c: term.c + lift }))], offset),
    };
  }

  const { bottom, factor } = yield* softeningOf(
    viewed((value) => (value - least) / costUnit),
    origins,
  );
  const offset = least + costUnit * bottom.value;
  const { survey: surveyed, sample } = viewed((value) => (factor * (value - offset)) / costUnit);
  return {
    ...{ axes, legs: seen, origins, sample },
    survey: [...surveyed, { y: bottom.y, value: 0 }],
    view: (mixture) =>
      mixture.terms
        .map(({ P, r, c, centre }) => ({
          P: matrix(axes.length, axes.length, (i, j) => P[axes[i]][axes[j]]),
          r: along(r),
          c: c + (mixture.offset - offset) / costUnit,
          centre: along(centre),
        }))
        .map((term) => scaleBowl(term, factor)),
    restore: (terms) => restore(terms, offset),
  };
}
