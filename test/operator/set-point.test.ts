import { readFileSync } from "node:fs";
import test from "ava";
import { differentialDrive, goal, loadRuntime, simulate } from "../../runtime/index.js";
import { diagonal } from "../../runtime/core/numerics/matrix.js";
import { assertClose, assertRefuses } from "../support/assertions.js";
import { controlEquation, doubleIntegrator, exactBundle } from "../support/bundles.js";
import { batchOptimum, closedLoop } from "../support/sampled.js";

/** Holding it at x takes a control of 2x. */
const spring = doubleIntegrator({
  A: [
    [0, 1],
    [-4, -0.5],
  ],
  B: [[0], [2]],
  R: [[0.5]],
  Q: [
    [10, 1],
    [1, 2],
  ],
});

test("a plan about a set point is the plan about the origin, moved there", async (t) => {
  const [moved, plain] = [await loadRuntime(exactBundle(spring)), await loadRuntime(exactBundle(spring))];
  await moved.fit(goal([2, 0], { curvature: 3 }), { setPoint: [1.5] });
  await plain.fit(goal([0.5, 0], { curvature: 3 }));
  for (const time of [0, 0.6, 1]) {
    assertClose(t, moved.value([1, 1], time), plain.value([-0.5, 1], time), 1e-7);
    assertClose(t, moved.control([1, 1], time)[0], plain.control([-0.5, 1], time)[0] + 3, 1e-7);
  }
  for (const { relative } of await moved.residual({ points: 16 })) t.true(relative < 1e-4);
  const run = (runtime, options) => simulate(runtime, { equation: spring, seed: 1, ...options });
  const [there, here] = [run(moved, { start: [1, 1], setPoint: [1.5] }), run(plain, { start: [-0.5, 1] })];
  assertClose(t, [there.cost, there.girsanov, there.end[0] - 1.5], [here.cost, here.girsanov, here.end[0]], 1e-6);
});

test("with a period it is the best held control, and rests at the set point", async (t) => {
  const runtime = await loadRuntime(exactBundle(spring), { period: 0.2 });
  const about = { setPoint: [1.5, 0], holding: [3], start: [1, 1], ticks: 5, period: 0.2 };
  await runtime.fit(() => 0, { setPoint: about.setPoint });
  assertClose(
    t,
    runtime.control([1, 1], 0),
    batchOptimum(spring, { ...about, P: diagonal([0, 0]), goal: [0, 0] }),
    1e-5,
  );
  assertClose(t, closedLoop(runtime, spring, [0, 0], 10, 0.2).at(-1), [1.5, 0], 1e-6);
});

test("a set point need not be at rest: a cart with drag cruises at the speed asked for", async (t) => {
  const cart = doubleIntegrator({
    A: [
      [0, 1],
      [0, -1],
    ],
    Q: diagonal([0, 5]),
  });
  for (const period of [undefined, 0.05]) {
    const runtime = await loadRuntime(exactBundle(cart), { period });
    await runtime.fit(() => 0, { setPoint: [0, 1], receding: true });
    assertClose(t, closedLoop(runtime, cart, [0, 0], 10, 0.05).at(-1)[1], 1, 1e-6);
  }
});

test("a fitted cost is sampled where the set point leads, not near the origin", async (t) => {
  const bundle = exactBundle(controlEquation({ Q: [[400]] }, 1));
  const [moved, plain] = [await loadRuntime(bundle), await loadRuntime(bundle)];
  const cost = (x) => Math.sin(5 * x) + Math.abs(x - 0.1);
  t.is((await moved.fit(([x]) => cost(x - 2), { setPoint: [2] })).status, "ok");
  await plain.fit(([x]) => cost(x));
  assertClose(t, moved.control([2.05], 0.97), plain.control([0.05], 0.97), 0.03);
});

test("a wrong set point is refused, and so is one that a learned field cannot take", async (t) => {
  const runtime = await loadRuntime(exactBundle(spring));
  for (const setPoint of [
    [1, 2, 3],
    [NaN, 0],
  ]) {
    await assertRefuses(
      t,
      () => runtime.fit(goal([1]), { setPoint }),
      "bad-option",
      /setPoint must be 2 finite numbers/,
    );
  }
  const learned = await loadRuntime(readFileSync("examples/bundles/obstacles2.msgpack"));
  t.is((await learned.fit(goal([1, 0]), { setPoint: [1, 0] })).status, "ok", "Q is 0, so nothing changes");
  const equation = { ...learned.bundle.equation, Q: diagonal([1, 1]) };
  const pulled = await loadRuntime({ ...learned.bundle, equation });
  await assertRefuses(
    t,
    () => pulled.fit(goal([1, 0]), { setPoint: [1, 0] }),
    "bad-option",
    /learned for Q about the origin/,
  );
});

test("a limit of 0 stops the robot, or one axis of it", async (t) => {
  for (const period of [undefined, 0.05]) {
    const runtime = await loadRuntime(exactBundle(), { period, limits: { speed: 0 } });
    await runtime.fit(goal([2, 1], { curvature: 5 }));
    for (const x of [
      [0, 0],
      [2, 1],
    ])
      for (const time of [0, 5]) assertClose(t, runtime.control(x, time), [0, 0], 0);
    runtime.setLimits({ axes: [1, 0] });
    assertClose(t, closedLoop(runtime, runtime.bundle.equation, [0, 0], 30, 0.05).at(-1), [2, 0], 1e-6);
    await assertRefuses(t, () => runtime.setLimits({ speed: -1 }), "bad-option", /speed must be zero or more/);
  }
  for (const velocity of [
    [1, 1],
    [0, 0],
  ]) {
    const { linear, angular } = differentialDrive(velocity, 0, { lookAhead: 0.1, maxLinear: 0, maxAngular: 0 });
    assertClose(t, [linear, angular], [0, 0], 0);
  }
});
