import test from "ava";
import { readFile } from "node:fs/promises";
import { builtCost, missOf, plainCost } from "../../examples/demo/operator/swarm/cost.js";
import { Planner } from "../../examples/demo/operator/swarm/planner.js";
import { startsOf } from "../../examples/demo/operator/swarm/starts.js";
import { Swarm } from "../../examples/demo/operator/swarm/swarm.js";
import { firstTask, withDock, withPaint } from "../../examples/demo/operator/swarm/task.js";
import { spanOf, TICKS, worldOf } from "../../examples/demo/operator/world.js";
import { loadOperator, seededRandom } from "../../runtime/index.js";
import { assertClose } from "../support/assertions.js";
import { controlEquation, doubleIntegrator, exactBundle } from "../support/bundles.js";

const tap = (u: number, v: number) => ({ plane: 0, from: { u, v }, to: { u, v } });

const others = {
  "a floor in millimetres": controlEquation({
    domain: { low: [5e3, -900], high: [9e3, 1100] },
    horizon: 60,
    epsilon: 100,
  }),
  "one position and its velocity": doubleIntegrator(),
  "five axes": controlEquation({}, 5),
  "twelve axes": controlEquation({}, 12),
};

const shipped = ["obstacles2", "obstacles4", "drone6", "free8", "paper-hjb8"];
const cases = [
  ...shipped.map((name) => ({ name, load: () => readFile(`examples/bundles/${name}.msgpack`) })),
  ...Object.entries(others).map(([name, equation]) => ({ name, load: () => exactBundle(equation) })),
];

for (const { name, load } of cases) {
  test(`${name}: the first goal is planned for, and the swarm closes on it`, async (t) => {
    const runtime = await loadOperator(await load());
    const world = worldOf(runtime.bundle);
    const task = firstTask(world);
    t.like(await runtime.fit(builtCost(world, task) ?? plainCost(world, task)), { status: "ok" });
    const swarm = new Swarm(world, { plan: runtime.plan, task });
    for (let tick = 0; tick < TICKS; tick++) swarm.tick();
    const [start, miss, random] = [startsOf(world, task), missOf(world, task), seededRandom(0)];
    const atFirst = Array.from({ length: 50 }, () => miss(start(random))).reduce((a, b) => a + b) / 50;
    const left = swarm.totals.missed / swarm.totals.finished / atFirst;
    // Doing nothing leaves about 1. Gaussian wells are shallow.
    t.true(left < (world.ceiling < Infinity ? 0.6 : 0.15), `${left} of the distance is left`);
  });
}

test("a running cost that the bundle does not hold is left out, and said to be", (t) => {
  const world = worldOf(exactBundle(controlEquation({ obstacles: [{ kind: "external" }] })));
  t.true(world.hasUnknownCost);
  t.deepEqual(world.equation.obstacles, []);
});

test("a dock's curvature follows the variance of the noise", (t) => {
  // 2ε·T³/3 for the position and 2ε·T for the velocity. The sum over 32 steps is within 0.1 % of the integral.
  const { curvature } = worldOf(exactBundle(doubleIntegrator()));
  assertClose(t, [curvature[0] / (3 * 38), curvature[1] / (0.4 * 38)], [1, 1], 1e-3);
});

test("docks cost the same as a plain function and from the helpers", (t) => {
  const world = worldOf(exactBundle(controlEquation({}, 4)));
  const task = withDock(world, firstTask(world), 1, tap(0.2, 0.3));
  const random = seededRandom(0);
  for (let n = 0; n < 20; n++) {
    const x = new Float64Array(4).map(() => random.uniform(-3, 3));
    assertClose(t, plainCost(world, task)(x), builtCost(world, task)(x), 1e-10);
  }
});

test("paint changes the cost where it lies, and leaves the earlier task as it was", (t) => {
  const world = worldOf(exactBundle());
  const bare = firstTask(world);
  const cheap = withPaint(world, bare, "cheap", { plane: 0, from: { u: 0, v: 0.25 }, to: { u: 0.5, v: 0.25 } });
  const both = withPaint(world, cheap, "costly", tap(0.25, 0.25));
  const at = (task, x, y) => plainCost(world, task)(Float64Array.of(x, y));
  t.deepEqual(
    [at(cheap, -1.5, -1.5), at(both, -2.9, -1.5), at(both, ...(bare.docks[0] as [number, number]))],
    [0, 0, 0],
  );
  t.true(at(bare, -1.5, -1.5) > 10 && at(both, -1.5, -1.5) > 4);
  t.true(at(cheap, -6, -1.5) > 10, "paint that touches the edge does not run on past it");
  // The brush's radius is 2 % of the height.
  assertClose(t, missOf(world, cheap)([-1.5, -0.5]), 1 - 0.02 * spanOf(world.equation, 1), 1e-9);
});

test("a fast drag gets its first plan and its last, and skips those between", async (t) => {
  const runtime = await loadOperator(exactBundle());
  const world = worldOf(runtime.bundle);
  const tasks = [0.1, 0.2, 0.3, 0.4].map((u) => withDock(world, firstTask(world), 0, tap(u, 0.5)));
  const seen = [];
  await new Promise((onReport) => {
    const planner = new Planner(runtime, world, { onPlan: ({ task }) => seen.push(task), onReport });
    tasks.forEach((task, n) => planner.request(task, n < 3 ? "draft" : "final"));
  });
  t.deepEqual(seen, [tasks[0], tasks[3]]);
});
