import test from "ava";
import type { Start } from "../../../runtime/operator/ansatz.js";
import { layoutOf } from "../../../runtime/operator/soft-min/row.js";
import { goal, loadRuntime, seededRandom, sum } from "../../../runtime/index.js";
import { diagonal } from "../../../runtime/core/numerics/matrix.js";
import { assertClose, assertRefuses } from "../../support/assertions.js";
import {
  controlEquation,
  correctedBundle,
  doubleIntegrator,
  exactBundle,
  randomCorrection,
} from "../../support/bundles.js";
import { finish, slicedFit } from "../../support/fits.js";
import { distance, planarCosts, squared } from "../../support/planar-costs.js";
import { planarControlError, planarOptimum } from "../../support/quadrature.js";

const fit = await slicedFit(exactBundle());
const cone = planarCosts.distance([1, 0]);
const ring = planarCosts.ring([0, 0]);

// A bundle with obstacles, trained on terms whose descriptor mean is within 1.15 of the centre.
const correction = randomCorrection(seededRandom(1), 2, [2], 1);
const { descriptor, width } = layoutOf(2, correction);
const bounds = (sign: number) =>
  Array.from({ length: width }, (_, n) => sign * (n === descriptor || n === descriptor + 1 ? 1.15 : Infinity));
const fitTrained = await slicedFit({
  ...correctedBundle(controlEquation(), correction, [0, 0, 0]),
  range: { low: bounds(-1), high: bounds(1) },
});
const inside = ({ theta }: Start) => theta.every((entry, n) => Math.abs(entry) <= bounds(1)[n % width]);

test("a seed fixes the result, even when another fit runs in between and a third is abandoned", (t) => {
  const alone = finish(fit(cone));
  const [first, second, abandoned] = [fit(cone), fit(ring), fit(ring)];
  let slice = first.next();
  for (let n = 0; !slice.done; n++, slice = first.next())
    for (const other of n < 30 ? [second, abandoned] : [second]) other.next();
  t.deepEqual(slice.value, alone);
  t.notDeepEqual(finish(fit(cone, { random: seededRandom(2) })).theta, alone.theta);
});

test("too few terms is a poor fit that says so", (t) => {
  const { status, message, terms, error } = finish(fit(ring, { terms: 2 }));
  t.true(status === "poor-fit" && terms <= 2 && error > 0.25);
  t.regex(message, /error is \d+ % with \d terms.*allow more terms/);
});

test("a tolerance is met, and a loose one is cheaper", (t) => {
  const [loose, tight] = [0.3, 0.01].map((tolerance) => finish(fit(cone, { tolerance })));
  t.true(loose.status === "ok" && loose.error <= 0.3 && tight.status === "ok" && tight.error <= 0.01);
  t.true(loose.evaluations < tight.evaluations && loose.terms < tight.terms);
});

test("a small region and a short horizon need less of the cost", (t) => {
  const region = { low: [1.3, -0.1], high: [1.7, 0.1] };
  t.like(finish(fit(ring, { terms: 2, region, span: 0.2 })), { status: "ok" });
});

test("a cost with too much detail is a poor fit", (t) => {
  const { status, error } = finish(fit((x) => 3 * ((Math.floor(3 * x[0]) + Math.floor(3 * x[1])) & 1)));
  t.true(status === "poor-fit" && error > 0.25);
});

test("a target too small to find is reported, and a goal beside it finds it", async (t) => {
  const pin = (x: Float64Array) => (distance(x, [1.234, 0.567]) < 1e-3 ? 0 : 30);
  t.regex(finish(fit(pin)).message, /was 30 at all 40000 points/);
  t.like(finish(fit((x) => x[0] ** 2 + Infinity)), { status: "poor-fit" });
  const runtime = await loadRuntime(exactBundle());
  t.like(await runtime.fit(sum(pin, goal([1.234, 0.567], { curvature: 0.01 }))), { status: "ok" });
  assertClose(t, runtime.control([0, 0], 0), [1.234, 0.567], 0.01);
});

test("a bad value that only the numerical fit meets still names its point", async (t) => {
  const g = (x: Float64Array) => (distance(x, [1, 0]) < 0.03 ? NaN : cone(x));
  await assertRefuses(t, () => finish(fit(g)), "bad-cost", /not NaN at x = \[(0\.9|1\.0)\d*, -?0\.0/);
});

/** A cost that takes 2 ms, as far as the fit can tell, for calls in a range. */
function slowBetween(from: number, to: number, cost = ring) {
  const counted = {
    calls: 0,
    g(x: Float64Array) {
      if (++counted.calls > from && counted.calls <= to)
        for (const end = performance.now() + 2; performance.now() < end;);
      return cost(x);
    },
  };
  return counted;
}

test("a slow cost is paused after every call", (t) => {
  for (const from of [0, 3500]) {
    const [cost, pauses] = [slowBetween(from, from + 40), new Set<number>()];
    for (const slices = fit(cost.g); cost.calls <= from + 40; slices.next()) pauses.add(cost.calls);
    // The first few may pass while the clock is not being read.
    t.true(Array.from({ length: 30 }, (_, n) => from + 10 + n).every((calls) => pauses.has(calls)));
  }
});

test("a budget ends the fit with the plan that it has", (t) => {
  const stopped = (calls: number) => {
    const cost = slowBetween(calls - 20, calls + 20);
    return finish(fit(cost.g, { tolerance: 0.01, outOfTime: () => cost.calls >= calls }));
  };
  const [early, late] = [stopped(100), stopped(12_000)];
  t.like(early, { status: "out-of-time", evaluations: 100, terms: 1 });
  t.true(early.theta.every((entry) => entry === 0));
  t.like(late, { status: "out-of-time", evaluations: 12_000 });
  t.true(late.error < 0.25 && late.terms > 4);
});

test("warm starts follow a moving cost with fewer calls, and no loss of accuracy", async (t) => {
  const runtime = await loadRuntime(exactBundle());
  const at = (step: number) => planarCosts.Manhattan([0.12 * step - 0.6, 0.04 * step]);
  const cold = await runtime.fit(at(0));
  let calls = 0;
  for (let step = 1; step <= 10; step++) calls += (await runtime.fit(at(step), { warmStart: true })).evaluations;
  t.true(calls / 10 < 0.75 * cold.evaluations);
  t.true(planarControlError((x, time) => runtime.control(x, time), planarOptimum(at(10), 0.1), seededRandom(1)) < 0.03);
});

test("a warm start notices a new goal, and survives an unrelated cost", async (t) => {
  const runtime = await loadRuntime(exactBundle());
  const second = (x: Float64Array) => Math.min(cone(x), 20 * distance(x, [-2, 2]));
  for (const g of [cone, second, ring]) {
    t.like(await runtime.fit(g, { warmStart: true }), { status: "ok" });
    const error = planarControlError((x, time) => runtime.control(x, time), planarOptimum(g, 0.1), seededRandom(1));
    t.true(error < 0.03, `${error}`);
  }
});

test("with a correction, terms are few and inside the trained range", (t) => {
  for (const g of [planarCosts["well and hill"]([1, 1], [0, 0]), planarCosts.distance([3, 0]), ring]) {
    const start = finish(fitTrained(g));
    t.true(start.status === "ok" && inside(start) && start.terms <= 16);
  }
  t.like(finish(fitTrained(goal([3, -3], { curvature: 5 }))), { status: "ok", evaluations: 0 });
});

test("with a correction, a goal far past the edge is out of range", (t) => {
  for (const g of [goal([6, 0], { curvature: 5 }), (x: Float64Array) => 5 * Math.sqrt(1 + squared(x, [6, 0]))]) {
    const start = finish(fitTrained(g));
    t.true(start.status === "out-of-range" && inside(start));
    t.regex(start.message, /move the goal inside the domain/);
  }
});

test("a wrapper changes neither the plan nor the status", (t) => {
  const target = (x: Float64Array) => (distance(x, [1, 1]) < 0.04 ? 0 : 10);
  for (const g of [target, () => 3]) {
    const [bare, wrapped] = [g, (...all: [Float64Array]) => g(...all)].map((cost) => finish(fit(cost)));
    t.is(bare.status, "ok");
    t.deepEqual(wrapped, bare);
  }
});

for (const calls of [400, 3600]) {
  test(`a fit that is cut short after ${calls} calls already heads for a distance's goal`, async (t) => {
    const counted = slowBetween(calls - 20, calls, cone);
    const start = finish(fit(counted.g, { outOfTime: () => counted.calls >= calls }));
    t.like(start, { status: "out-of-time", error: 1 });
    // On [−3, 3]² with 2ε = 0.2.
    const rows = Array.from({ length: start.terms }, (_, k) => [...start.theta.subarray(7 * k, 7 * k + 7)]);
    const block = (from: number, to: number, unit: number) =>
      rows.flatMap((row) => row.slice(from, to).map((entry) => entry * unit));
    const runtime = await loadRuntime(exactBundle());
    await runtime.start({ P: block(0, 4, 0.2 / 9), r: block(4, 6, 0.2 / 3), c: block(6, 7, 0.2) });
    const error = planarControlError((x, time) => runtime.control(x, time), planarOptimum(cone, 0.1), seededRandom(1));
    t.true(error < 0.25, `${error}`);
  });
}

test("an absurd goal or scale gets a status and a finite θ", (t) => {
  const far = [1e3, 1e20, 1e70, 1e160, 1e300].map((x) => goal([x, 0]));
  for (const g of far) {
    const { status, theta } = finish(fitTrained(g));
    t.true(status !== "ok" && theta.every(Number.isFinite));
  }
  for (const g of [...far, (x: Float64Array) => 1e300 * cone(x), (x: Float64Array) => distance(x, [1e160, 0])]) {
    t.true(finish(fit(g)).theta.every(Number.isFinite));
  }
});

test("on fast or unstable dynamics the cost is called only at finite points", async (t) => {
  const finite = (g: (x: Float64Array) => number) => (x: Float64Array) => (x.every(Number.isFinite) ? g(x) : NaN);
  const Q = diagonal([10, 1]);
  const fast = doubleIntegrator({
    B: [[0], [300]],
    Q,
    horizon: 60,
    epsilon: 0.01,
    domain: { low: [-1, -1], high: [1, 1] },
  });
  t.like(await (await loadRuntime(exactBundle(fast))).fit(finite((x) => squared(x, [0, 0]))), {
    status: "ok",
    error: 0,
  });
  t.like(finish((await slicedFit(exactBundle(fast)))(finite(cone))), { status: "ok" });
  const unstable = await slicedFit(exactBundle(controlEquation({ A: diagonal([900, 900]) })));
  t.regex(finish(unstable(finite(cone))).message, /overflows within the horizon/);
});
