// `period` after the horizon, and `receding` among obstacles: the robot comes to rest at its goal.
import { readFileSync } from "node:fs";
import test from "ava";
import { bestOf, goal, loadRuntime, obstacleCost } from "../../runtime/index.js";
import { diagonal, matrix } from "../../runtime/core/numerics/matrix.js";
import { assertClose } from "../support/assertions.js";
import { controlEquation, doubleIntegrator, exactBundle } from "../support/bundles.js";
import { closedLoop, quadrotor } from "../support/sampled.js";

const shipped = (name) => readFileSync(`examples/bundles/${name}.msgpack`);

async function run(bundle, cost, start, { seconds = 40, period = 0.05, limits = undefined, ...options } = {}) {
  const runtime = await loadRuntime(bundle, { period, limits });
  const { adopted, message } = await runtime.fit(cost, options);
  if (!adopted) throw new Error(message);
  return closedLoop(runtime, runtime.bundle.equation, start, seconds, period);
}

const planar = controlEquation(
  {
    A: matrix(4, 4, (i, j) => Number(j === i + 2)),
    B: matrix(4, 2, (i, j) => Number(i === j + 2)),
    R: diagonal([1, 1]),
    positions: 2,
    horizon: 2,
  },
  4,
);
const cartPole = controlEquation(
  {
    A: [
      [0, 0, 1, 0],
      [0, 0, 0, 1],
      [0, -1, 0, 0],
      [0, 22, 0, 0],
    ],
    B: [[0], [0], [1], [-2]],
    R: [[1]],
    positions: 1,
    horizon: 3,
  },
  4,
);
const hover = Array(12).fill(0);
const far = { low: [5e5, -3], high: [5e5 + 6, 3] };

const cases = {
  "a soft goal, which the plan stops short of": [controlEquation(), goal([2, 1]), [-2, 0], [2, 1]],
  "a goal passed at speed": [doubleIntegrator(), goal([1, 2], { curvature: 50 }), [-1, 0], [1, 0]],
  "a spring, which must be held": [
    doubleIntegrator({
      A: [
        [0, 1],
        [-9, 0],
      ],
    }),
    goal([1], { curvature: 20 }),
    [0, 0],
    [1, 0],
  ],
  "a pole on a cart": [cartPole, goal([1, 0, 0, 0], { curvature: 100 }), [0, 0.1, 0, 0], [1, 0, 0, 0]],
  "a motor far faster than the tick": [
    doubleIntegrator({
      A: [
        [0, 1],
        [0, -900],
      ],
      B: [[0], [900]],
    }),
    goal([1], { curvature: 9 }),
    [0, 0],
    [1, 0],
  ],
  "two actuators for one axis": [
    doubleIntegrator({
      B: [
        [0, 0],
        [1, 2],
      ],
      R: diagonal([1, 3]),
    }),
    goal([1], { curvature: 9 }),
    [0, 0],
    [1, 0],
  ],
  "an axis that no control reaches": [
    controlEquation({ B: [[1], [0]], R: [[1]] }),
    goal([1, 1], { curvature: 9 }),
    [0, -2],
    [1, -2],
  ],
  "gravity as a constant state": [
    controlEquation(
      {
        A: [
          [0, 1, 0],
          [0, 0, -1],
          [0, 0, 0],
        ],
        B: [[0], [1], [0]],
        R: [[1]],
        positions: 1,
      },
      3,
    ),
    goal([1], { curvature: 50 }),
    [0, 0, 2],
    [1, 0, 2],
  ],
  "a Q that pulls elsewhere": [doubleIntegrator({ Q: diagonal([10, 1]) }), goal([1]), [-1, 0], [1, 0]],
  "a Q and no terminal cost": [doubleIntegrator({ Q: diagonal([1, 0]) }), () => 0, [-1, 0], [0, 0]],
  "a domain far from the origin": [
    doubleIntegrator({ domain: far }),
    goal([5e5 + 1], { curvature: 9 }),
    [5e5 + 4, 0],
    [5e5 + 1, 0],
  ],
  "the nearer of two goals": [
    planar,
    bestOf(goal([2, 0], { curvature: 9 }), goal([-2, 0], { curvature: 90 })),
    [1, 1, 0, 0],
    [2, 0, 0, 0],
  ],
  "a quadrotor": [
    quadrotor({ Q: diagonal(hover), R: diagonal([4, 1e7, 1e7, 1e7]) }),
    goal([1, -1, 0.5], { curvature: 100 }),
    hover,
    [1, -1, 0.5, ...hover.slice(3)],
  ],
};
for (const [name, [equation, cost, start, rest]] of Object.entries<unknown[]>(cases)) {
  test(`it comes to rest: ${name}`, async (t) => {
    const end = (await run(exactBundle(equation), cost, start)).at(-1);
    assertClose(
      t,
      end.map((entry, k) => entry - rest[k]),
      end.map(() => 0),
      1e-4,
    );
  });
}

test("along an axis where g is flat or only slopes, it stops near where it is", async (t) => {
  for (const cost of [goal([1, 0], { curvature: [20, 0] }), ([x, y]) => 10 * (x - 1) ** 2 - y / 4]) {
    const states = await run(exactBundle(planar), cost, [0, 2, 0, 0.5]);
    const [[, y, , speed], end] = [states[40], states.at(-1)];
    assertClose(t, [end[0], end[2], end[3]], [1, 0, 0], 1e-6);
    t.true(end[1] > y && end[1] < y + 3 * speed, `from ${y} to ${end[1]}`);
  }
});

test("for a fitted cost it rests at the minimum, however late", async (t) => {
  const costs = [([x, y]) => 3 * Math.hypot(x - 2, y - 1), ([x, y]) => (Math.hypot(x - 2, y - 1) < 0.3 ? 0 : 20)];
  for (const [n, cost] of costs.entries()) {
    const states = await run(shipped("free2"), cost, [-2, -1], { limits: { speed: 0.3 } });
    assertClose(t, states.at(-1), states.at(-20), 1e-6);
    t.true(Math.hypot(states.at(-1)[0] - 2, states.at(-1)[1] - 1) < [0.05, 0.3][n], `${states.at(-1)}`);
  }
});

test("Gaussians settle in their well", async (t) => {
  const cost = (x) => -2 * Math.exp(-x.reduce((sum, entry) => sum + (entry - 0.3) ** 2, 0) / 4);
  const end = (await run(shipped("paper-hjb8"), cost, Array(8).fill(-0.2), { seconds: 15 })).at(-1);
  assertClose(t, end, Array(8).fill(0.3), 0.05);
});

test("a robot that a limit made late settles within three times the least time", async (t) => {
  for (const [limit, curvature] of [
    [0.3, 100],
    [0.05, 1e6],
  ]) {
    const bundle = exactBundle(doubleIntegrator());
    const states = await run(bundle, goal([2, 0], { curvature }), [-2, 0], { limits: { axes: limit }, seconds: 80 });
    const settled = 0.05 * states.findLastIndex(([x]) => Math.abs(x - 2) > 0.05);
    t.true(settled < 3 * 2 * Math.sqrt(4 / limit), `${settled} s`);
    assertClose(t, states.at(-1), [2, 0], 1e-6);
  }
});

test("a chain of three integrators, which a saturated LQR would lose, settles too", async (t) => {
  const chain = controlEquation({ A: matrix(3, 3, (i, j) => Number(j === i + 1)), B: [[0], [0], [1]], R: [[1]] }, 3);
  const options = { limits: { speed: 0.2 }, seconds: 100 };
  assertClose(
    t,
    (await run(exactBundle(chain), goal([2, 0, 0], { curvature: 1e4 }), [-2, 0, 0], options)).at(-1),
    [2, 0, 0],
    1e-4,
  );
});

for (const [name, curvature, options] of [
  ["obstacles2", 10, { receding: true }],
  ["obstacles2", 1, { receding: true }],
  ["obstacles2", 10, { limits: { speed: 0.4 } }],
  ["obstacles4", 10, { receding: true }],
  ["obstacles4", 1, {}],
] as const) {
  test(`it goes round the pillars to rest: ${name}, curvature ${curvature}, ${JSON.stringify(options)}`, async (t) => {
    const { bundle, dimension } = await loadRuntime(shipped(name));
    const q = obstacleCost(bundle.equation.obstacles);
    const atRest = (position) => [...position, 0, 0].slice(0, dimension);
    // A straight line would cross the middle of a pillar, where q is 12.
    for (const [from, to] of [
      [
        [-2, 0.05],
        [1, 0],
      ],
      [
        [2.3, 2],
        [-0.8, -0.7],
      ],
    ]) {
      const states = await run(bundle, goal(to, { curvature }), atRest(from), { seconds: 25, ...options });
      assertClose(t, states.at(-1), atRest(to), 1e-3);
      t.true(Math.max(...states.map(q)) < 4, `q reached ${Math.max(...states.map(q))}`);
    }
  });
}

test("without a period, the report on a receding plan among obstacles says that it parks short", async (t) => {
  const runtime = await loadRuntime(shipped("obstacles2"));
  const report = await runtime.fit(goal([1, 0], { curvature: 10 }), { receding: true });
  t.like(report, { status: "out-of-range", adopted: true });
  t.regex(report.message, /receding.*parks short.*period/);
  const [x, y] = closedLoop(runtime, runtime.bundle.equation, [-2, 0.05], 20, 0.05).at(-1);
  t.true(Math.hypot(x - 1, y) > 0.3);
});
