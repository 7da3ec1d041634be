// Moves every term at once to lower the misfit.
import type { Matrix } from "../../../../formats/bundle.js";
import type { Sliced } from "../../../numerics/slices.js";
import type { Bowl } from "../../../model/costs/bowl.js";
import { add, inverse } from "../../../numerics/matrix.js";
import { minimise, type Objective } from "../../../numerics/lbfgs.js";
import { Chart, type Support, supportOf, unpackTerm } from "./chart.js";
import { type Batch, type MisfitKernel, momentCount, packTerms, runPass, type Target } from "./misfit.js";
import type { TrainedRange } from "./range.js";

export interface Lesson {
  readonly kernel: MisfitKernel;
  readonly targets: readonly Target[];
  /** The targets, as the kernel reads them. */
  readonly batch: Batch;
  /** The precision of the noise over a long leg. No term's endings spread wider than that noise. */
  readonly precision: Matrix;
  readonly range?: TrainedRange;
}

/** A term is dropped if it answers for less than this many samples. */
const IDLE_MASS = 0.02;

/** Views of `count` equal parts. */
function split(whole: Float64Array, count: number): Float64Array[] {
  const size = whole.length / count;
  return Array.from({ length: count }, (_, k) => whole.subarray(k * size, (k + 1) * size));
}

export function* supportsOf(terms: readonly Bowl[], { kernel, batch, precision }: Lesson): Sliced<Support[]> {
  const out = new Float64Array(terms.length * momentCount(batch.dimension));
  yield* runPass(kernel, { batch, terms: packTerms(terms), sums: "shares", out });
  return split(out, terms.length).map((moments, k) =>
    supportOf(moments, terms[k].centre, inverse(add(terms[k].P, precision))),
  );
}

/** The misfit as a function of every chart's parameters, and the terms that parameters stand for. */
export function misfitOver(
  charts: readonly Chart[],
  { kernel, batch, range }: Lesson,
): { objective: Objective; termsAt(x: Float64Array): Bowl[] } {
  const { dimension } = batch;
  const size = charts.length * momentCount(dimension);
  const [parameters, slopes, out] = [0, 0, 0].map(() => new Float64Array(size));
  const terms = new Float64Array(size + charts.length * dimension);
  const [ownParameters, ownSlopes, ownSums, ownTerms] = [parameters, slopes, out, terms].map((whole) =>
    split(whole, charts.length),
  );
  const pack = (x: Float64Array): void => {
    parameters.set(x);
    charts.forEach((chart, k) => chart.pack(ownParameters[k], ownTerms[k]));
  };
  return {
    *objective(x, gradient) {
      pack(x);
      let loss = yield* runPass(kernel, { batch, terms, sums: "gradient", out: out.fill(0) });
      charts.forEach((chart, k) => {
        if (range) loss += range.penalty(unpackTerm(ownTerms[k], dimension), ownSums[k]);
        chart.pullBack(ownSums[k], ownSlopes[k]);
      });
      gradient.set(slopes);
      return loss;
    },
    termsAt(x) {
      pack(x);
      return ownTerms.map((packed) => unpackTerm(packed, dimension));
    },
  };
}

/** Up to `most` terms: those that answer for the most samples, and none that answers for next to nothing. */
export function* strongest(terms: readonly Bowl[], most: number, lesson: Lesson): Sliced<readonly Bowl[]> {
  const supports = yield* supportsOf(terms, lesson);
  const order = terms.map((_, k) => k).sort((a, b) => supports[b].mass - supports[a].mass);
  return order
    .slice(0, most)
    .filter((k, rank) => rank === 0 || supports[k].mass >= IDLE_MASS)
    .map((k) => terms[k]);
}

/** Drops the terms that answer for next to nothing, and takes L-BFGS steps with the rest. */
export function* refine(terms: readonly Bowl[], lesson: Lesson, iterations: number): Sliced<readonly Bowl[]> {
  const supports = yield* supportsOf(terms, lesson);
  const least = Math.min(IDLE_MASS, Math.max(...supports.map(({ mass }) => mass)));
  const charts: Chart[] = [];
  for (const [k, term] of terms.entries()) {
    if (supports[k].mass >= least) charts.push(new Chart(term, supports[k]));
    yield;
  }
  if (charts.length === 0) return terms;
  const { objective, termsAt } = misfitOver(charts, lesson);
  const start = Float64Array.from(charts.flatMap((chart) => chart.start));
  const { x, value } = yield* minimise({ objective, start, iterations, tolerance: 0.01, memory: 12 });
  return Number.isFinite(value) ? termsAt(x) : terms;
}
