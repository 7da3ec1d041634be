// Adds terms where the plan is too high. Where it is too low, the optimiser then has the freedom to draw back.
import type { Sliced } from "../../ansatz/ansatz.js";
import { type Bowl, bowlAt, plus, recentred } from "../../costs/bowl.js";
import { add, apply, dot, inverse, matrix, scaled } from "../../matrix.js";
import { eigen } from "../eigen.js";
import type { Matrix } from "../../../formats/bundle.js";
import type { Random } from "../../random.js";
import { softMinAt } from "./misfit.js";
import { type Lesson, supportsOf } from "./refine.js";
import { softMin } from "./targets.js";
import { T } from "./tune.js";

/** How far above the cost a plan must be, in units of w, to have missed something there. */
export const UNEXPLAINED = 1.5;

export const explained = (terms: readonly Bowl[], y: readonly number[], value: number): boolean =>
  terms.some((term) => bowlAt(term, y) < value + UNEXPLAINED);

/** The term, with just enough curvature added along its slope that it stays above the floor. */
export function grounded(term: Bowl, floor: number): Bowl {
  const { P, r, c } = term;
  const drop = dot(r, apply(inverse(P), r));
  const extra = 1 / (2 * Math.max(c - floor, 0) + 1) - 1 / drop;
  return extra > 0 ? { ...term, P: matrix(r.length, r.length, (i, j) => P[i][j] + extra * r[i] * r[j]) } : term;
}

export function probePoints({ P, r, centre }: Bowl, precision: Matrix): number[][] {
  const tethered = add(P, scaled(precision, 0.03));
  const bottom = plus(centre, apply(inverse(tethered), r), -1);
  const { values, vectors } = eigen(tethered);
  const points = [bottom, plus(centre, plus(bottom, centre, -1), 0.5)];
  const k = values.indexOf(Math.min(...values));
  for (const step of [-2, -0.8, 0.8, 2]) points.push(plus(bottom, vectors[k], step / Math.sqrt(values[k])));
  return points;
}

/** Candidates drawn for each new term, and the samples that they are compared on. */
const [CANDIDATES, JURY] = [T.cands ?? 4, T.jury ?? 1024];

/** A narrower copy of the term that rules at y, with the depth that would close the gap there. */
function bud(parent: Bowl, sharpness: number[][], y: readonly number[], level: number, gap: number): Bowl {
  const { r } = recentred(parent, y);
  return { P: add(parent.P, sharpness), r, c: level - Math.log(Math.expm1(Math.min(gap, 30))), centre: y };
}

/** Up to `count` more terms, chosen greedily from buds at samples that the plan overshoots. */
export function* grow(terms: readonly Bowl[], count: number, lesson: Lesson, random: Random): Sliced<Bowl[]> {
  const { targets } = lesson;
  const levels = yield* softMinAt(lesson.kernel, terms, targets);
  const gaps = targets.map(({ ceiling, target }, n) => softMin(levels[n], ceiling) - target);
  const supports = yield* supportsOf(terms, lesson);
  let total = 0;
  const odds = gaps.map((gap) => (total += gap > 0 ? (gap * gap) / (1 + gap) : 0));
  if (!(total > 0)) return [];
  const jury = Array.from({ length: JURY }, (_, n) => Math.floor((n * targets.length) / JURY));
  const jurors = jury.map((n) => targets[n]);
  const candidates: { term: Bowl; effects: number[] }[] = [];
  for (let c = 0; c < count * CANDIDATES; c++) {
    const ticket = random.uniform(0, total);
    const n = odds.findIndex((sum) => sum >= ticket);
    const { y } = targets[n];
    const values = terms.map((term) => bowlAt(term, y));
    const k = values.indexOf(Math.min(...values));
    const narrowing = ((T.narrow ?? 4) / y.length) * (T.nr ?? 4) ** random.uniform(-1, 1);
    const term = bud(
      terms[k],
      scaled(inverse(supports[k].covariance), narrowing * (1 + gaps[n])),
      y,
      levels[n],
      gaps[n],
    );
    // How far the bud would lower the plan at each juror.
    const effects = jurors.map((juror, j) => {
      const lead = Math.min(levels[jury[j]], juror.ceiling) - bowlAt(term, juror.y);
      return lead < -8 ? 0 : Math.min(10, Math.log1p(Math.exp(lead)));
    });
    candidates.push({ term, effects });
    yield;
  }
  const left = jury.map((n) => Math.max(-3, Math.min(3, gaps[n])));
  const chosen: Bowl[] = [];
  while (chosen.length < count) {
    const scores = candidates.map(({ effects }) => {
      let [along, square] = [0, 1e-12];
      for (let j = 0; j < JURY; j++) {
        along += effects[j] * left[j];
        square += effects[j] * effects[j];
      }
      return { gain: along / Math.sqrt(square), step: Math.max(0.2, Math.min(1, along / square)) };
    });
    const best = scores.reduce((top, { gain }, c) => (gain > scores[top].gain ? c : top), 0);
    const [{ term, effects }] = candidates.splice(best, 1);
    const { step } = scores[best];
    effects.forEach((effect, j) => (left[j] -= step * effect));
    chosen.push({ ...term, c: term.c - Math.log(step) });
    yield;
  }
  return chosen;
}
