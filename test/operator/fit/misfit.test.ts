import test from "ava";
import fc from "fast-check";
import type { Sliced } from "../../../runtime/core/numerics/slices.js";
import { aboutZero } from "../../../runtime/core/costs/bowl.js";
import { matrix, multiply, transpose } from "../../../runtime/core/numerics/matrix.js";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import {
  batchOf,
  levelsIn,
  loadSimdMisfit,
  type MisfitKernel,
  momentCount,
  packTerms,
  placeOf,
  plainMisfit,
  runPass,
  TILE,
} from "../../../runtime/operator/soft-min/fit/misfit.js";
import { trainedRange } from "../../../runtime/operator/soft-min/fit/range.js";
import { misfitOver, Preconditioner, supportsOf } from "../../../runtime/operator/soft-min/fit/refine.js";
import { indices, Samples } from "../../../runtime/operator/soft-min/fit/samples.js";
import { bowlOf, type Term, termAt } from "../../../runtime/operator/soft-min/fit/term.js";
import { describeTerm } from "../../../runtime/operator/soft-min/row.js";
import { assertClose } from "../../support/assertions.js";
import { randomCorrection } from "../../support/bundles.js";
import { finish } from "../../support/fits.js";
import { gradientError } from "../../support/gradient-check.js";

const simd = (await loadSimdMisfit()) as MisfitKernel;

function problem(seed: number, dimension: number, count: number, size: number) {
  const random = seededRandom(seed);
  const vector = () => new Float64Array(dimension).map(() => random.uniform(-1, 1));
  const terms = Array.from({ length: count }, (): Term => {
    const root = matrix(dimension, dimension, () => random.normal());
    return {
      P: Float64Array.from(multiply(root, transpose(root)).flat()),
      r: vector(),
      c: random.normal(),
      centre: vector(),
    };
  });
  const [points, samples] = [Array.from({ length: size }, vector), new Samples(dimension, () => 0)];
  for (const y of points) samples.push(y);
  const [bare, batch] = [0, 1].map(() => batchOf(samples, indices([0, size])));
  points.forEach((_, n) =>
    [2 * random.normal(), random.uniform(0, 6), random.uniform()].forEach((entry, k) => {
      batch.tiles[placeOf(n, dimension) + (dimension + k) * TILE] = entry;
    }),
  );
  return { terms, points, bare, batch };
}

for (const [name, kernel] of Object.entries({ plain: plainMisfit, simd })) {
  test(`the ${name} kernel's soft minimum is the definition's, in slices or not`, (t) => {
    const { terms, points, bare } = problem(1, 3, 5, 70);
    const want = points.map((y) => -Math.log(terms.reduce((sum, term) => sum + Math.exp(-termAt(term, y)), 0)));
    // Points and results are float32.
    for (const pace of [1, 1e9]) assertClose(t, finish(levelsIn({ ...kernel, pace }, terms, bare)), want, 1e-5);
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
        const { terms, batch } = problem(seed, dimension, count, samples);
        const [want, got] = [plainMisfit, simd].map((kernel) => {
          const out = new Float64Array(count * momentCount(dimension));
          return [finish(runPass(kernel, { batch, terms: packTerms(terms, dimension), sums, out })), ...out];
        });
        // Sums of up to 90 float32 products, of terms as large as 50.
        assertClose(t, got, want, 2e-4);
      },
    ),
    { seed: 1, numRuns: 60 },
  );
});

function preconditioned(dimension: number) {
  const { terms, points, batch } = problem(2, dimension, 3, 50);
  const identity = new Float64Array(dimension ** 2).map((_, n) => Number(n % (dimension + 1) === 0));
  const supports = finish(supportsOf(terms, { kernel: plainMisfit, batch }, identity));
  const parts = terms.map((term, k) => new Preconditioner(term, supports[k]));
  return { terms, points, batch, parts };
}

test("a preconditioner's start stands for the term that it was made from", (t) => {
  const { terms, points, parts } = preconditioned(3);
  for (const part of parts) part.move(part.start, 0);
  const values = (list: Term[]) => list.flatMap((term) => points.map((y) => termAt(term, y)));
  // It lifts a curvature of under 1e-4 to that.
  assertClose(t, values(parts.map(({ term }) => term)), values(terms), 2e-3);
});

for (const dimension of [1, 2, 4]) {
  test(`the preconditioned gradient matches differences in ${dimension}-D`, (t) => {
    const [{ batch, parts }, random] = [preconditioned(dimension), seededRandom(3)];
    const objective = misfitOver(parts, { kernel: plainMisfit, batch });
    const x = Float64Array.from(
      parts.flatMap(({ start }) => [...start]),
      (entry) => entry + random.normal(),
    );
    const value = (at: Float64Array, gradient = at.slice()) => finish(objective(at, gradient) as Sliced<number>);
    const gradient = x.slice();
    value(x, gradient);
    // The plain kernel computes in float64.
    t.true(gradientError(value, x, gradient) < 1e-6);
  });
}

test("a term that is confined to the trained range lies inside it, and is lower nowhere", (t) => {
  const correction = randomCorrection(seededRandom(1), 2, [2], 1);
  const range = trainedRange(correction, { low: new Array(99).fill(-0.1), high: new Array(99).fill(0.1) }, [0, 1]);
  const { terms, points } = problem(4, 2, 40, 30);
  t.true(terms.some((term) => range.confine(term) !== term));
  for (const term of terms) {
    const confined = range.confine(term);
    const mean = describeTerm(aboutZero(bowlOf(confined, 2, [0, 1])), correction.reference).slice(0, 2);
    t.true(mean.every((entry) => Math.abs(entry) <= 0.1));
    t.true(points.every((y) => termAt(confined, y) >= termAt(term, y) - 1e-9));
  }
});
