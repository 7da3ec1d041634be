import test from "ava";
import { bestOf, goal, loadRuntime, quadratic, scale, sum } from "../../../runtime/index.js";
import { assertClose, assertRefuses } from "../../support/assertions.js";
import { controlEquation, exactBundle } from "../../support/bundles.js";
import { accelerated, finish, slicedFit } from "../../support/fits.js";
import { squared } from "../../support/planar-costs.js";

const plane = await loadRuntime(exactBundle());
const fitPlane = await slicedFit(exactBundle());
const exact = { status: "ok", error: 0, terms: 1 };

// The control of ½k|x − a|² with time 1 left is −k(x − a)/(1 + k).
const sizes = [
  { k: 4, offset: 0, tolerance: 1e-8 },
  { k: 1e9, offset: 0, tolerance: 1e-6 },
  { k: 1e-12, offset: 0, tolerance: 1e-8 },
  // The cost itself is rounded to 1e-4.
  { k: 4, offset: 1e12, tolerance: 1e-4 },
];
for (const { k, offset, tolerance } of sizes) {
  test(`a plain quadratic of curvature ${k} and offset ${offset} is found, and exact`, async (t) => {
    const runtime = plane.fork();
    t.like(await runtime.fit((x) => offset + (k / 2) * squared(x, [1.1, -0.3])), exact);
    assertClose(
      t,
      runtime.control([-2, 2], 0).map((entry) => (entry * (1 + k)) / k),
      [3.1, -2.3],
      tolerance,
    );
  });
}

test("linear, constant and gently concave costs are exact too", async (t) => {
  const runtime = plane.fork();
  const cases: [(x: Float64Array) => number, number[]][] = [
    [(x) => x[0] - 2 * x[1], [-1, 2]],
    [() => 7, [0, 0]],
    [(x) => -squared(x, [0, 0]) / 4, [1, 2]],
  ];
  for (const [g, control] of cases) {
    t.like(await runtime.fit(g), exact);
    assertClose(t, runtime.control([1, 2], 0), control, 1e-7);
  }
});

test("a formation with cross terms gives the same θ as a plain function and from the helper", async (t) => {
  const fit = await slicedFit(exactBundle(controlEquation({ domain: { low: [90, 0, -5], high: [110, 1, 5] } }, 3)));
  const helper = quadratic({
    P: [
      [2, 0, -2],
      [0, 0, 0],
      [-2, 0, 2],
    ],
    centre: [100, 0, 0],
  });
  const [plain, built] = [(x: Float64Array) => (x[0] - x[2] - 100) ** 2, helper].map((g) => finish(fit(g)));
  t.like(plain, exact);
  t.like(built, { ...exact, evaluations: 0 });
  assertClose(t, [...plain.theta, plain.offset], [...built.theta, built.offset], 1e-9);
});

test("a goal on the position alone steers a double integrator as the closed form does", async (t) => {
  const runtime = await loadRuntime(exactBundle(accelerated(2)));
  for (const g of [goal([1, 0], { curvature: 6 }), (x: Float64Array) => 3 * squared(x, [1, 0])]) {
    t.like(await runtime.fit(g), exact);
    // −k(p + v − a)/(1 + k/3).
    assertClose(t, runtime.control([0, 1, -1, 0.5], 0), [4, -3], 1e-7);
  }
  await assertRefuses(t, () => runtime.fit(goal([1, 0, 0])), "bad-cost", /4 coordinates .* or 2 .*, not 3/);
});

test("helpers combine with no call of the cost, and a repeated goal counts once", (t) => {
  const docks = bestOf(goal([2, 0]), goal([-2, 0], { offset: 1 }), goal([2, 0]));
  const start = finish(fitPlane(sum(scale(docks, 3), 1e15)));
  t.like(start, { status: "ok", terms: 2, evaluations: 0, offset: 1e15 });
});

test("a tolerance has the tie between two near goals measured and mended", (t) => {
  const start = finish(fitPlane(bestOf(goal([0.3, 0]), goal([-0.3, 0])), { tolerance: 0.02 }));
  t.true(start.status === "ok" && start.evaluations > 0 && start.error > 0 && start.error <= 0.02);
});

test("the least of three plain quadratics is three terms", (t) => {
  const g = (x: Float64Array) => Math.min(4 * squared(x, [2, 0]), 1 + 3 * squared(x, [-2, 1]), 5 * squared(x, [0, -2]));
  t.like(finish(fitPlane(g)), { status: "ok", terms: 3 });
});

const bowl = (x: Float64Array) => squared(x, [1, 1]);
const nearMisses: Record<string, (x: Float64Array) => number> = {
  "a small keep-out": (x) => bowl(x) + (squared(x, [-1, 0.5]) < 0.02 ? 5 : 0),
  "a pin-hole at the goal": (x) => bowl(x) - (bowl(x) < 1e-6 ? 3 : 0),
  "a wall past the domain's edge": (x) => (x[0] > 3.2 ? Infinity : bowl(x)),
  "a faint quartic part": (x) => bowl(x) + 1e-5 * x[0] ** 4,
  "a kink under a huge curvature": (x) => 1e8 * x[1] ** 2 + Math.abs(x[0]),
};
for (const [name, g] of Object.entries(nearMisses)) {
  test(`a quadratic with ${name} is not taken for one`, (t) => {
    t.true(finish(fitPlane(g, { terms: 2, tolerance: 0.5 })).error > 0);
  });
}

test("a cost that pays for running away has no plan, unless the horizon is short", (t) => {
  const hill = (x: Float64Array) => -squared(x, [0, 0]);
  for (const g of [hill, (x: Float64Array) => x[0] ** 3]) t.regex(finish(fitPlane(g)).message, /bound it below/);
  t.like(finish(fitPlane(hill, { span: 0.25 })), exact);
});
