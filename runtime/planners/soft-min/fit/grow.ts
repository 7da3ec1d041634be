// Adds terms where the plan is too high. Where it is too low, the optimiser then has the freedom to draw back.
import type { Sliced } from "../../../numerics/slices.js";
import { type Bowl, bowlAt, recentred } from "../../../model/costs/bowl.js";
import { add, inverse, scaled } from "../../../numerics/matrix.js";
import type { Random } from "../../../numerics/random.js";
import { softMinAt, type Target } from "./misfit.js";
import { type Lesson, supportsOf } from "./refine.js";
import { softMin } from "./targets.js";

/** Buds tried for each new term, and about how many samples they are compared on. */
const [BUDS, JURY] = [3, 768];
/** A new term takes at least this share at its centre. With less, the optimiser would hardly feel it. */
const LEAST_SHARE = 0.2;

/** A narrower copy of the term that rules at a sample, deep enough to close the gap there. */
interface Bud {
  readonly term: Bowl;
  /** The plan at the bud's centre. */
  readonly level: number;
  /** How far the bud would lower the plan at each juror. */
  readonly effects: Float64Array;
}

function effectsOf(term: Bowl, jury: readonly Target[], levels: Float64Array): Float64Array {
  const effects = new Float64Array(jury.length);
  for (let j = 0; j < jury.length; j++) {
    const lead = Math.min(levels[j], jury[j].ceiling) - bowlAt(term, jury[j].y);
    if (lead > -6) effects[j] = Math.min(10, Math.log1p(Math.exp(lead)));
  }
  return effects;
}

/** Matching pursuit: takes the bud whose effects best match the gaps that are left, and lowers those gaps. */
function takeBest(buds: Bud[], gaps: Float64Array): Bowl {
  let best = { index: 0, gain: -Infinity, step: 1 };
  buds.forEach(({ effects }, index) => {
    let along = 0;
    let square = 1e-12;
    for (let j = 0; j < gaps.length; j++) {
      along += effects[j] * gaps[j];
      square += effects[j] * effects[j];
    }
    const gain = along / Math.sqrt(square);
    if (gain > best.gain) best = { index, gain, step: Math.max(0.2, Math.min(1, along / square)) };
  });
  const [{ term, level, effects }] = buds.splice(best.index, 1);
  for (let j = 0; j < gaps.length; j++) gaps[j] -= best.step * effects[j];
  return { ...term, c: Math.min(term.c - Math.log(best.step), level - Math.log(LEAST_SHARE)) };
}

/** Up to `count` more terms. */
export function* grow(terms: readonly Bowl[], count: number, lesson: Lesson, random: Random): Sliced<Bowl[]> {
  const { targets } = lesson;
  const levels = yield* softMinAt(lesson.kernel, terms, targets);
  const gaps = targets.map(({ ceiling, target }, n) => softMin(levels[n], ceiling) - target);
  let total = 0;
  const odds = gaps.map((gap) => (total += gap > 0 ? (gap * gap) / (1 + gap) : 0));
  if (!(total > 0 && total < Infinity)) return [];
  const supports = yield* supportsOf(terms, lesson);
  // An odd stride, since neighbours are mirror images.
  const stride = Math.floor(targets.length / JURY) | 1;
  const sits = (_: unknown, n: number): boolean => n % stride === 0;
  const [jury, juryLevels] = [targets.filter(sits), levels.filter(sits)];

  const buds: Bud[] = [];
  while (buds.length < BUDS * count) {
    const ticket = random.uniform(0, total);
    const n = odds.findIndex((sum) => sum >= ticket);
    const { y } = targets[n];
    const values = terms.map((term) => bowlAt(term, y));
    const parent = Math.max(0, values.indexOf(Math.min(...values)));
    // A deeper bud must be narrower, or it would undercut its parent far and wide.
    const narrowing = (4 / y.length) * 4 ** random.uniform(-1, 1) * (1 + gaps[n]);
    const term = {
      ...recentred(terms[parent], y),
      P: add(terms[parent].P, scaled(inverse(supports[parent].covariance), narrowing)),
      c: Math.min(levels[n], targets[n].ceiling) - Math.log(Math.expm1(Math.min(gaps[n], 30))),
    };
    buds.push({ term, level: levels[n], effects: effectsOf(term, jury, juryLevels) });
    yield;
  }
  const left = Float64Array.from(gaps.filter(sits), (gap) => Math.max(-3, Math.min(3, gap)));
  const chosen: Bowl[] = [];
  while (chosen.length < count) {
    chosen.push(takeBest(buds, left));
    yield;
  }
  return chosen;
}
