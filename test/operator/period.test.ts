// `period` until the horizon: the control that is optimal when held.
import { readFileSync } from "node:fs";
import test from "ava";
import { bestOf, goal, loadRuntime, quadratic, simulate } from "../../runtime/index.js";
import { diagonal, identity, matrix, multiply, scaled, transpose } from "../../runtime/core/numerics/matrix.js";
import { seededRandom } from "../../runtime/core/numerics/random.js";
import { assertClose, assertRefuses } from "../support/assertions.js";
import { controlEquation, doubleIntegrator, exactBundle } from "../support/bundles.js";
import { batchOptimum, closedLoop, quadrotor } from "../support/sampled.js";

const shipped = (name, options) => loadRuntime(readFileSync(`examples/bundles/${name}.msgpack`), options);

test("for any A, B, Q and R, the control is the first of the best held sequence", async (t) => {
  const random = seededRandom(1);
  const normal = (rows, columns) => matrix(rows, columns, () => random.normal());
  const square = (size) => ((root) => multiply(root, transpose(root)))(normal(size, size));
  for (const [d, m, weight] of [
    [1, 1, 1],
    [2, 1, 0],
    [2, 3, 1],
    [3, 1, 100],
    [3, 2, 1],
    [4, 2, 1e4],
  ]) {
    const domain = { low: Array(d).fill(-1), high: Array.from({ length: d }, (_, k) => 2 + k) };
    const [Q, R] = [scaled(square(d), weight), square(m)];
    const equation = controlEquation({ A: normal(d, d), B: normal(d, m), Q, R, domain, horizon: 1.5 }, d);
    const [P, [target, start], period] = [scaled(square(d), 50), normal(2, d), 0.25];
    const runtime = await loadRuntime(exactBundle(equation), { period });
    const best = (ticks) => batchOptimum(equation, { P, goal: target, start, ticks, period });
    await runtime.fit(quadratic({ P, centre: target }));
    // The tolerance is the reference's own error of quadrature.
    for (const ticks of [6, 2, 1]) assertClose(t, runtime.control(start, 1.5 - ticks * period), best(ticks), 1e-4);
    assertClose(t, runtime.control(start, 0.3), best(5), 1e-4);
    await runtime.fit(quadratic({ P, centre: target }), { receding: true, horizon: 1 });
    assertClose(t, runtime.control(start, 99), best(4), 1e-4);
  }
});

test("a single integrator's control is the continuous one, which is already optimal when held", async (t) => {
  const equation = controlEquation();
  const runtime = await loadRuntime(exactBundle(equation), { period: 0.25 });
  await runtime.fit(goal([2, 0], { curvature: 50 }));
  for (const ticks of [4, 1]) {
    const best = batchOptimum(equation, { P: diagonal([50, 50]), goal: [2, 0], start: [-1, 1], ticks, period: 0.25 });
    assertClose(t, runtime.control([-1, 1], 1 - ticks / 4), best, 1e-7);
  }
});

test("a quadrotor that diverges at 20 Hz without `period` hovers with it", async (t) => {
  const [equation, zeros] = [quadrotor(), Array(12).fill(0)];
  const start = zeros.with(0, 1).with(2, -0.5).with(3, 0.2);
  const fly = async (period, seconds) => {
    const runtime = await loadRuntime(exactBundle(equation), { period });
    t.is((await runtime.fit(goal(zeros), { receding: true })).status, "ok");
    return Math.hypot(...closedLoop(runtime, equation, start, seconds, 0.05).at(-1));
  };
  t.true((await fly(undefined, 0.5)) > 1e3);
  t.true((await fly(0.05, 8)) < 1e-3);
});

for (const curvature of [1e2, 1e5, 1e8]) {
  test(`a goal of curvature ${curvature} is reached on time and held, whatever the phase of the ticks`, async (t) => {
    const chain = { A: matrix(4, 4, (i, j) => Number(j === i + 1)), B: [[0], [0], [0], [10]], R: [[1]], positions: 1 };
    for (const equation of [controlEquation({}, 1), doubleIntegrator(), controlEquation(chain, 4)]) {
      const runtime = await loadRuntime(exactBundle(equation), { period: 0.06 });
      t.true((await runtime.fit(goal([1], { curvature }))).adopted);
      const zeros = equation.A.map(() => 0);
      const states = closedLoop(runtime, equation, zeros, 30, 0.06);
      t.true(Math.abs(states[17][0] - 1) < 5 / curvature + 1e-9, `${states[17]}`);
      assertClose(t, states.at(-1), zeros.with(0, 1), 1e-6);
    }
  });
}

test("of two sharp goals, each robot is steered as if its own were the only one", async (t) => {
  const equation = doubleIntegrator({ epsilon: 0.01 });
  const runtime = await loadRuntime(exactBundle(equation), { period: 0.1 });
  await runtime.fit(bestOf(goal([2, 0], { curvature: 1e4 }), goal([-2, 0], { curvature: 300 })));
  for (const [side, curvature] of [
    [1, 1e4],
    [-1, 300],
  ]) {
    const start = [side, 0.3];
    const best = batchOptimum(equation, {
      P: scaled(identity(2), curvature),
      goal: [2 * side, 0],
      start,
      ticks: 3,
      period: 0.1,
    });
    assertClose(t, runtime.control(start, 0.7), best, 1e-6);
    assertClose(t, runtime.controlAll([0, 0, ...start], 0.7)[1], best, 1e-6);
  }
});

test("among obstacles, a long period costs little more than a short one", async (t) => {
  const cost = goal([2, 0.2], { curvature: 30 });
  const paid = async (steps, period) => {
    const runtime = await shipped("obstacles4", { period });
    await runtime.fit(cost);
    const { equation } = runtime.bundle;
    let [held, due] = [undefined, 0];
    const control = (x, time) => (due++ % (200 / steps) === 0 ? (held = runtime.control(x, time)) : held);
    return simulate({ control }, { equation, start: [-2, 0.3, 0, 0], cost, noise: false }).cost;
  };
  const continuous = await paid(200, undefined);
  assertClose(t, (await paid(200, 0.01)) / continuous, 1, 0.005);
  assertClose(t, (await paid(20, 0.1)) / continuous, 1, 0.03);
});

test("a path takes one step a tick, and forks and batches keep the period", async (t) => {
  const equation = doubleIntegrator();
  const runtime = (await loadRuntime(exactBundle(equation), { period: 0.125 })).fork();
  const [{ plan }] = await runtime.startAll([{ P: [9, 0, 0, 0], r: [0, 0], c: [0] }]);
  const { controls } = plan.path([1, 0], 0.5);
  t.is(controls.length, 4);
  assertClose(
    t,
    controls[0],
    batchOptimum(equation, { P: diagonal([9, 0]), goal: [0, 0], start: [1, 0], ticks: 4, period: 0.125 }),
    1e-7,
  );
});

test("a period that does not suit the plan is refused, and the last plan stays", async (t) => {
  const bundle = exactBundle(doubleIntegrator());
  for (const period of [2, 1e-9]) {
    await assertRefuses(t, () => loadRuntime(bundle, { period }), "bad-option", /period must be in \[0.000001, 1\]/);
  }
  await assertRefuses(t, () => shipped("paper-heat10", { period: 0.01 }), "not-a-control-problem", /^period/);
  const runtime = await loadRuntime(bundle, { period: 0.1 });
  await runtime.fit(goal([1]));
  const { plan } = runtime;
  await assertRefuses(t, () => runtime.fit(goal([2]), { horizon: 0.05 }), "bad-option", /at least the period/);
  t.is(runtime.plan, plan);
  for (const time of [0, 9]) await assertRefuses(t, () => runtime.control([1e200, 0], time), "bad-input", /overflows/);
  const fast = await loadRuntime(bundle, { period: 1e-6 });
  const three = bestOf(goal([1]), goal([2]), goal([-1]));
  await assertRefuses(t, () => fast.fit(three), "over-limit", /longer period/);
});
