import test from "ava";
import fc from "fast-check";
import { plainReader, type Reader } from "../../runtime/operator/soft-min/evaluation/plain.js";
import { layoutOf } from "../../runtime/operator/soft-min/row.js";
import { loadSimdReaders } from "../../runtime/operator/soft-min/evaluation/simd.js";
import { loadRuntime } from "../../runtime/index.js";
import { type Random, seededRandom } from "../../runtime/core/numerics/random.js";
import { assertClose, assertRefuses } from "../support/assertions.js";
import { controlEquation, correctedBundle, exactBundle, randomCorrection } from "../support/bundles.js";
import { gradientError } from "../support/gradient-check.js";

/** Three segments of random quartics, with each P symmetric. */
function randomTrajectory(random: Random, d: number, width: number, terms: number, spread: number) {
  const segments = [0, 1, 2].map(() => {
    const segment = Float64Array.from({ length: 5 * terms * width }, () => 0.3 * random.normal());
    for (let row = 0; row < segment.length; row += width) {
      for (let i = 0; i < d; i++) for (let j = 0; j < i; j++) segment[row + i * d + j] = segment[row + j * d + i];
      segment[row + d * d + d] *= spread;
    }
    return segment;
  });
  return { size: terms * width, times: Float64Array.of(0, 0.1, 0.55, 1), segments };
}

test("the SIMD reader matches its twin, with plans of any shape taking turns in one workspace", async (t) => {
  const size = (max: number) => fc.integer({ min: 1, max });
  const cases = fc.record({
    seed: fc.nat(),
    d: size(9),
    terms: fc.array(size(40), { minLength: 2, maxLength: 3 }),
    layers: fc.option(fc.array(size(50), { minLength: 1, maxLength: 3 }), { freq: 3 }),
    branches: size(5),
    spread: fc.constantFrom(1, 300),
  });
  const property = fc.asyncProperty(cases, async ({ seed, d, terms, layers, branches, spread }) => {
    const random = seededRandom(seed);
    const shape = { dimension: d, correction: layers ? randomCorrection(random, d, layers, branches) : undefined };
    const simdReader = await loadSimdReaders(shape);
    if (!simdReader) return false;
    const plans = terms.map((count) => {
      const trajectory = randomTrajectory(random, d, layoutOf(d, shape.correction).width, count, spread);
      return { fast: simdReader(trajectory), plain: plainReader(shape, trajectory) };
    });
    return Array.from({ length: 12 }).every(() => {
      const y = Float64Array.from({ length: d }, () => random.uniform(-1.2, 1.2));
      const fade = [0, 0.3, 1][random.index(3)];
      const s = [0, 0.55, 1, random.uniform()][random.index(4)];
      const answer = (read: Reader) => {
        const probe = { y, nearest: y.map((entry) => 0.8 * entry), fade, s, w: NaN, slope: new Float64Array(d) };
        read(probe);
        return [probe.w, ...probe.slope];
      };
      const { fast, plain } = plans[random.index(plans.length)];
      const [got, want] = [answer(fast), answer(plain)];
      // The correction is float32 through up to three layers; the quadratics are float64.
      const tolerance = (layers && fade ? 1e-4 : 1e-11) * Math.max(1, Math.hypot(...want.slice(1)));
      return want.every((entry, k) => Math.abs(got[k] - entry) < tolerance);
    });
  });
  await t.notThrowsAsync(fc.assert(property, { seed: 1, numRuns: 120 }));
});

const random = seededRandom(5);
const correction = randomCorrection(random, 2, [10, 7], 3);
const zRate = Array.from({ length: 3 * 8 }, () => random.normal());
const corrected = correctedBundle(controlEquation(), correction, zRate);
const bowls = { P: [2, 0.5, 0.5, 1, 1, 0, 0, 3], r: [-1, 0, 1, 0.5], c: [0, 0.2] };

/** δ, straight from its definition. */
function correctionAt(x: number[], s: number) {
  const features = correction.features.reduce(
    (input, { activation, weights, bias }) =>
      Array.from(bias, (b, j) =>
        Math[activation](input.reduce((sum, v, i) => sum + v * weights[i * bias.length + j], b)),
      ),
    x.map((entry) => entry / 3),
  );
  const levels = [0, 1, 2].map((k) => [...features, 1].reduce((sum, v, f) => sum + s * zRate[8 * k + f] * v, 0));
  return -Math.log(levels.reduce((sum, level) => sum + Math.exp(-level), 0) / 3);
}

for (const simd of [true, false]) {
  const twin = simd ? "SIMD" : "plain";
  const started = async (bundle = corrected) => {
    const runtime = await loadRuntime(bundle, { simd });
    await runtime.start(bowls, { solver: { tolerance: 1e-6 } });
    return runtime;
  };

  test(`${twin}: the correction adds 2ε·δ inside the domain and nothing far outside it`, async (t) => {
    const [runtime, free] = [await started(), await started(exactBundle())];
    const added = (x: number[]) => runtime.value(x, 0.4) - free.value(x, 0.4);
    // A float32 field, integrated to 1e-6, on values of order 10.
    assertClose(t, added([0.7, -2]), 0.2 * correctionAt([0.7, -2], 0.6), 1e-4);
    assertClose(t, added([3.375, 1]), 0.1 * correctionAt([3, 1], 0.6), 1e-4);
    assertClose(t, added([1, -3.75]), 0, 1e-4);
    assertClose(t, runtime.control([40, 1], 0.4), free.control([40, 1], 0.4), 1e-4);
    t.deepEqual(
      [
        [3, -3],
        [3.01, 0],
        [0, -4],
      ].map((x) => runtime.covers(x)),
      [true, false, false],
    );
  });

  test(`${twin}: the correction's share of the control fades without a jump or an outward push`, async (t) => {
    const [runtime, free] = [await started(), await started(exactBundle())];
    const [one, bare] = [runtime.fork(), free.fork()];
    for (const each of [one, bare])
      await each.start({ P: [1, 0, 0, 1], r: [0, 0], c: [0] }, { solver: { tolerance: 1e-6 } });
    const added = (x0: number) => one.control([x0, 1], 0).map((entry, k) => entry - bare.control([x0, 1], 0)[k]);
    t.true(Math.hypot(...added(3)) > 0.01);
    for (const [x0, share] of [
      [3.0001, 1],
      [3.375, 0.5],
      [3.7499, 0],
    ]) {
      assertClose(
        t,
        added(x0),
        added(3).map((entry) => share * entry),
        1e-5,
      );
    }
  });

  test(`${twin}: the gradient matches finite differences of the value`, async (t) => {
    for (const bundle of [corrected, exactBundle()]) {
      const runtime = await started(bundle);
      for (const x of [
        [0.1, 0.2],
        [-2, 1.5],
        [0.3, -2.9],
      ]) {
        // A step wide enough for float32 leaves a truncation error of this size.
        t.true(gradientError((y) => runtime.value(y, 0.2), x, runtime.gradient(x, 0.2), 2e-3) < 5e-4);
      }
    }
  });

  test(`${twin}: a huge state gets a finite answer or an error, and spoils no later query`, async (t) => {
    const runtime = await started();
    const before = runtime.control([1, 1], 0);
    t.true(runtime.control([1e100, -1e60], 0).every(Number.isFinite));
    await assertRefuses(t, () => runtime.control([1e300, -1e300], 0), "bad-input", /far outside the domain/);
    t.deepEqual(runtime.control([1, 1], 0), before);
  });
}

test("start uses the symmetric part of P, and keeps a large constant from costing precision", async (t) => {
  const runtime = await loadRuntime(exactBundle());
  await runtime.start(bowls);
  const [control, value] = [runtime.control([0.1, 0.3], 0), runtime.value([0.1, 0.3], 0)];
  await runtime.start({ ...bowls, P: [2, 1, 0, 1, 1, -4, 4, 3], c: [1e6, 1e6 + 0.2] });
  // Adding 1e6 rounds each c by 1e-10.
  assertClose(t, runtime.control([0.1, 0.3], 0), control, 1e-8);
  assertClose(t, runtime.value([0.1, 0.3], 0) - 1e6, value, 1e-8);
});

test("start reports a term outside the trained range, and names a wrong block", async (t) => {
  // 45 in unit coordinates is a curvature of 1.
  const range = { ...corrected.range, high: corrected.range.high.with(3, 45) };
  const runtime = await loadRuntime({ ...corrected, range });
  const report = await runtime.start(bowls);
  t.like(report, { status: "out-of-range", adopted: true });
  t.regex(report.message, /term 1 /);
  t.like(await runtime.start({ P: [1, 0, 0, 1], r: [0, 0], c: [0] }), { status: "ok" });

  await assertRefuses(t, () => runtime.start({ ...bowls, r: [1] }), "bad-input", /r must be a list of 4/);
  await assertRefuses(t, () => runtime.start({ ...bowls, c: [0, NaN] }), "bad-input", /c\[1\] .* NaN/);
  await assertRefuses(t, () => runtime.start({ ...bowls, w: [1] }), "bad-input", /no block "w"/);
  await assertRefuses(t, () => runtime.start({ P: [], r: [], c: [] }), "bad-input", /^c must/);
  await assertRefuses(t, () => runtime.start({ P: [-9, 0, 0, 1], r: [0, 0], c: [0] }), "bad-input", /convex/);
});
