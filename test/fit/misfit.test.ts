import test from "ava";
import fc from "fast-check";
import type { Sliced } from "../../runtime/numerics/slices.js";
import { type Bowl, bowlAt } from "../../runtime/model/costs/bowl.js";
import { Chart } from "../../runtime/planners/soft-min/fit/chart.js";
import { loadSimdMisfit } from "../../runtime/planners/soft-min/fit/misfit-simd.js";
import {
  batchOf,
  type MisfitKernel,
  momentCount,
  packTerms,
  plainMisfit,
  runPass,
  softMinAt,
} from "../../runtime/planners/soft-min/fit/misfit.js";
import { trainedRange } from "../../runtime/planners/soft-min/fit/range.js";
import { type Lesson, misfitOver, supportsOf } from "../../runtime/planners/soft-min/fit/refine.js";
import { sliding } from "../../runtime/planners/soft-min/fit/warm.js";
import { identity, matrix, multiply, transpose } from "../../runtime/numerics/matrix.js";
import { seededRandom } from "../../runtime/numerics/random.js";
import { assertClose } from "../support/assertions.js";
import { randomCorrection } from "../support/bundles.js";
import { finish } from "../support/fits.js";
import { gradientError } from "../support/gradient-check.js";

const simd = (await loadSimdMisfit()) as MisfitKernel;

function problem(seed: number, dimension: number, count: number, samples: number) {
  const random = seededRandom(seed);
  const vector = () => Array.from({ length: dimension }, () => random.uniform(-1, 1));
  const terms = Array.from({ length: count }, (): Bowl => {
    const root = matrix(dimension, dimension, () => random.normal());
    return { P: multiply(root, transpose(root)), r: vector(), c: random.normal(), centre: vector() };
  });
  const targets = Array.from({ length: samples }, () => ({
    y: vector(),
    target: 2 * random.normal(),
    ceiling: random.uniform(0, 6),
    weight: random.uniform(),
  }));
  const lesson: Lesson = { kernel: plainMisfit, targets, batch: batchOf(targets), precision: identity(dimension) };
  return { terms, lesson };
}

for (const [name, kernel] of Object.entries({ plain: plainMisfit, simd })) {
  test(`the ${name} kernel's soft minimum is the definition's, in slices or not`, (t) => {
    const { terms, lesson } = problem(1, 3, 5, 70);
    const want = lesson.targets.map(
      ({ y }) => -Math.log(terms.reduce((sum, term) => sum + Math.exp(-bowlAt(term, y)), 0)),
    );
    // Points and results are float32.
    for (const pace of [1, 1e9])
      assertClose(t, finish(softMinAt({ ...kernel, pace }, terms, lesson.targets)), want, 1e-5);
  });
}

test("the SIMD kernel's loss and sums match its plain twin's, for any size", (t) => {
  const size = (max: number) => fc.integer({ min: 1, max });
  fc.assert(
    fc.property(
      fc.nat(),
      size(9),
      size(12),
      size(90),
      fc.constantFrom("gradient" as const, "shares" as const),
      (seed, dimension, count, samples, sums) => {
        const { terms, lesson } = problem(seed, dimension, count, samples);
        const [want, got] = [plainMisfit, simd].map((kernel) => {
          const out = new Float64Array(count * momentCount(dimension));
          return [finish(runPass(kernel, { batch: lesson.batch, terms: packTerms(terms), sums, out })), ...out];
        });
        // Sums of up to 90 float32 products, of terms as large as 50.
        assertClose(t, got, want, 2e-4);
      },
    ),
    { seed: 1, numRuns: 60 },
  );
});

function errorOf(objective: (x: Float64Array, gradient: Float64Array) => unknown, x: Float64Array) {
  const value = (at: Float64Array, gradient = at.slice()) => finish(objective(at, gradient) as Sliced<number>);
  const gradient = x.slice();
  value(x, gradient);
  return gradientError(value, x, gradient);
}

function charted(dimension: number) {
  const { terms, lesson } = problem(2, dimension, 3, 50);
  const supports = finish(supportsOf(terms, lesson));
  const charts = terms.map((term, k) => new Chart(term, supports[k]));
  return { terms, lesson, charts, start: Float64Array.from(charts.flatMap((chart) => chart.start)) };
}

test("a chart's start stands for the term that it was made from", (t) => {
  const { terms, lesson, charts, start } = charted(3);
  const values = (bowls: Bowl[]) => bowls.flatMap((bowl) => lesson.targets.map(({ y }) => bowlAt(bowl, y)));
  // A chart lifts a curvature of under 1e-4 to that.
  assertClose(t, values(misfitOver(charts, lesson).termsAt(start)), values(terms), 2e-3);
});

for (const dimension of [1, 2, 4]) {
  test(`the gradients in charts, of the range's penalty and of a slide match differences in ${dimension}-D`, (t) => {
    const { terms, lesson, charts, start } = charted(dimension);
    const random = seededRandom(3);
    const x = start.map((entry) => entry + random.normal());
    const tight = { low: new Array(99).fill(-0.04), high: new Array(99).fill(0.04) };
    const range = trainedRange(randomCorrection(random, dimension, [2], 1), tight, [...terms[0].r.keys()]);
    t.true(misfitOver(charts, lesson).termsAt(x).some(range.pressed));
    // The plain kernel computes in float64.
    t.true(errorOf(misfitOver(charts, lesson).objective, x) < 1e-6);
    t.true(errorOf(misfitOver(charts, { ...lesson, range }).objective, x) < 1e-6);
    t.true(errorOf(sliding(terms, lesson).objective, x.slice(0, dimension + 1)) < 1e-6);
  });
}
