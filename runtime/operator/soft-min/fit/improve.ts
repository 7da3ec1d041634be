// From one plan to the next: add terms where the error is, fit them all, and repair what they then underestimate.
import { added, inverseDefinite } from "../../../core/numerics/dense.js";
import type { Random } from "../../../core/numerics/random.js";
import { pacer, type Sliced } from "../../../core/numerics/slices.js";
import type { Context } from "./estimate.js";
import { type Batch, batchOf, column, joinBatches, levelsIn, placeOf, TILE } from "./misfit.js";
import { clearOf } from "./place.js";
import { refine, type Support, supportsOf } from "./refine.js";
import { indices, type Samples } from "./samples.js";
import { lowestPoint, type Term, termAbout, termAt, termOver } from "./term.js";
import { TUNING } from "./tuning.js";

/** Gives each sample its target, ceiling and weight. `handicaps` are the soft minimum of the reference origins. */
function setTargets(
  { dimension, tiles }: Batch,
  { values, typical }: Samples,
  chosen: Int32Array,
  handicaps: Float64Array,
  margin: number,
): void {
  for (let i = 0; i < chosen.length; i++) {
    // The cost at which the point would be `margin` worse than a typical ending, for the origin that likes it best.
    const ceiling = margin + Math.max(-handicaps[i], typical[chosen[i]]);
    const above = values[chosen[i]] - ceiling;
    const at = placeOf(i, dimension) + dimension * TILE;
    tiles[at] = Math.min(values[chosen[i]], ceiling) - Math.log(1 + Math.exp(-Math.abs(above)));
    tiles[at + TILE] = ceiling;
    tiles[at + 2 * TILE] = 1 + TUNING.strayWeight * Math.min(30, Math.max(0, above));
  }
}

/** What the terms are fitted to: the cost where some origin's paths may end, and only "high enough" elsewhere. */
function* trainingBatch(
  chosen: Int32Array,
  references: readonly Term[],
  { samples, kernel, effort }: Context,
): Sliced<Batch> {
  const batch = batchOf(samples, chosen);
  setTargets(batch, samples, chosen, yield* levelsIn(kernel, references, batch), effort.margin);
  // A new record, since the kernel keeps a copy of the last one that it saw.
  return { ...batch };
}

/** Evenly spaced samples of a batch, with the plan at each and how far that is above its target. */
type Residuals = Record<"points" | "levels" | "gaps", Float64Array>;

function residualsOf({ dimension, count, tiles }: Batch): Residuals {
  // An odd stride, since neighbours are mirror images.
  const stride = Math.floor(count / TUNING.pursuitSamples) | 1;
  const size = Math.ceil(count / stride);
  const [points, levels, gaps] = [size * dimension, size, size].map((length) => new Float64Array(length));
  for (let j = 0; j < size; j++) {
    let at = placeOf(j * stride, dimension);
    for (let k = 0; k < dimension; k++, at += TILE) points[j * dimension + k] = tiles[at];
    levels[j] = tiles[at + 3 * TILE];
    gaps[j] = Math.max(-3, Math.min(3, levels[j] - tiles[at]));
  }
  return { points, levels, gaps };
}

/** A sample at which the plan is too high, with odds that grow with the gap. −1 if there is none. */
function drawGap(gaps: Float64Array, random: Random): number {
  let total = 0;
  for (let j = 0; j < gaps.length; j++) if (gaps[j] > 0) total += (gaps[j] * gaps[j]) / (1 + gaps[j]);
  total *= random.uniform();
  for (let j = 0; j < gaps.length; j++)
    if (gaps[j] > 0 && (total -= (gaps[j] * gaps[j]) / (1 + gaps[j])) <= 0) return j;
  return -1;
}

/** Writes how far a term would lower the plan at each sample, and returns the least-squares multiple of that and its gain. */
function match(term: Term, { points, levels, gaps }: Residuals, effects: Float64Array): { step: number; gain: number } {
  let along = 0;
  let square = 1e-12;
  termOver(term, points, effects);
  for (let j = 0; j < gaps.length; j++) {
    const lead = levels[j] - effects[j];
    effects[j] = lead > -5 ? Math.min(10, Math.log(1 + Math.exp(lead))) : 0;
    along += effects[j] * gaps[j];
    square += effects[j] * effects[j];
  }
  return { step: Math.max(0.2, Math.min(1, along / square)), gain: along / Math.sqrt(square) };
}

/**
 * Matching pursuit for up to `count` more terms. Each is the best of a few narrower copies of the terms that rule where
 * the plan is too high. Where it is too low, the optimiser then has the freedom to draw back.
 */
function* splitTerms(
  terms: readonly Term[],
  supports: readonly Support[],
  batch: Batch,
  count: number,
  random: Random,
): Sliced<Term[]> {
  const { dimension } = batch;
  const residuals = residualsOf(batch);
  const { points, levels, gaps } = residuals;
  const precisions = supports.map(({ covariance }) => inverseDefinite(covariance, dimension));
  const [found, due] = [[] as Term[], pacer()];
  // In many dimensions so few samples cannot tell the tries apart.
  const scratch = Array.from({ length: dimension > 3 ? 1 : TUNING.pursuitTries }, () => gaps.slice());
  while (found.length < count) {
    let best: { term: Term; gain: number; step: number; effects: Float64Array } | undefined;
    for (const effects of scratch) {
      const j = drawGap(gaps, random);
      if (j < 0) break;
      const y = points.slice(j * dimension, (j + 1) * dimension);
      const values = terms.map((term) => termAt(term, y));
      const parent = Math.max(0, values.indexOf(Math.min(...values)));
      // A deeper term must be narrower, or it would undercut its parent far and wide. Axes multiply the narrowing.
      const narrowing =
        TUNING.narrowing * Math.min(1, (2 / dimension) ** 3) * 4 ** random.uniform(-1, 1) * (1 + gaps[j]);
      const P = added(terms[parent].P, precisions[parent], narrowing);
      const term = { centre: y, P, r: termAbout(terms[parent], y).r, c: levels[j] - Math.log(Math.expm1(gaps[j])) };
      const { step, gain } = match(term, residuals, effects);
      const c = Math.min(
        term.c - Math.log(step),
        levels[j] - Math.log(Math.min(0.2, TUNING.leastShare * dimension ** 2)),
      );
      if (!(best && best.gain > gain)) best = { term: { ...term, c }, gain, step, effects };
    }
    if (!best) break;
    found.push(best.term);
    gaps.set(added(gaps, best.effects, -best.step));
    if (due()) yield;
  }
  return found;
}

/** Calls the cost where each term is lowest, and raises those that promise too much. It returns those samples too. */
function* repairUnderestimates(
  terms: readonly Term[],
  references: readonly Term[],
  context: Context,
): Sliced<{ terms: Term[]; probes: Batch }> {
  const { samples } = context;
  const [[metric], from] = [context.origins.precisions, samples.count];
  for (const term of terms) for (const spring of TUNING.probeSprings) samples.push(lowestPoint(term, metric, spring));
  yield* samples.evaluate();
  const probes = yield* trainingBatch(indices([from, samples.count]), references, context);
  const [targets, floor] = [column(probes, samples.dimension), samples.values[samples.lowest()] - 1];
  const repaired = terms.map((given) => {
    const term = clearOf(given, samples.points, targets, from, metric);
    // A spike between the samples may be deeper than the cost is anywhere.
    const depth = floor - termAt(term, lowestPoint(term, metric, 1));
    return depth > 0 ? { ...term, c: term.c + depth } : term;
  });
  return { terms: repaired, probes };
}

/** Without needles, which answer for a sample or two and cost the solver many steps; unless there is nothing else. */
function resolvable(terms: readonly Term[], precision: Float64Array): readonly Term[] {
  const limit = TUNING.sharpest * Math.max(...precision);
  const kept = terms.filter(({ P }) => Math.max(...P) < limit);
  return kept.length > 0 ? kept : terms;
}

/** What one round fits, and with how many terms at most. */
export interface Round {
  readonly chosen: Int32Array;
  readonly references: readonly Term[];
  readonly terms: number;
}

export function* improve(given: readonly Term[], round: Round, context: Context): Sliced<readonly Term[]> {
  const { kernel, range, effort, origins, random } = context;
  let batch = yield* trainingBatch(round.chosen, round.references, context);
  /** The terms that answer for the most samples, and none that answers for next to nothing. */
  function* strongest(list: readonly Term[]): Sliced<{ terms: Term[]; supports: Support[] }> {
    const all = range ? list.map(range.confine) : list;
    const supports = yield* supportsOf(all, { kernel, batch }, origins.precisions[0]);
    const order = all.map((_, k) => k).sort((a, b) => supports[b].mass - supports[a].mass);
    const kept = order.slice(0, round.terms).filter((k, rank) => rank === 0 || supports[k].mass >= TUNING.idleMass);
    return { terms: kept.map((k) => all[k]), supports: kept.map((k) => supports[k]) };
  }
  let { terms, supports } = yield* strongest(given);
  if (terms.length < round.terms) {
    yield* levelsIn(kernel, terms, batch);
    ({ terms, supports } = yield* strongest([
      ...terms,
      ...(yield* splitTerms(terms, supports, batch, round.terms - terms.length, random)),
    ]));
  }
  for (let run = 1; ; run++) {
    const fitted = yield* refine(terms, supports, { kernel, batch }, effort.iterations);
    const repair = yield* repairUnderestimates(fitted, round.references, context);
    const changed = repair.terms.some((term, k) => term !== fitted[k]);
    if (run >= TUNING.runs + Number(changed)) return resolvable(repair.terms, origins.precisions[0]);
    if (changed) batch = joinBatches(batch, repair.probes);
    ({ terms, supports } = yield* strongest(repair.terms));
  }
}
