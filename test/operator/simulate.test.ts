import test from "ava";
import { createStepper, differentialDrive, goal, loadRuntime, obstacleCost, simulate } from "../../runtime/index.js";
import { seededRandom } from "../../runtime/core/numerics/random.js";
import { assertClose, assertRefuses } from "../support/assertions.js";
import { controlEquation, doubleIntegrator, exactBundle } from "../support/bundles.js";

const mean = (values: number[]) => values.reduce((a, b) => a + b) / values.length;
const deviation = (values: number[]) => Math.sqrt(mean(values.map((v) => v * v)) - mean(values) ** 2);

test("one long step of a driven oscillator is exact", (t) => {
  const x = [1, 0];
  createStepper(
    doubleIntegrator({
      A: [
        [0, 1],
        [-1, 0],
      ],
    }),
    5,
  ).step(x, [3]);
  assertClose(t, x, [3 - 2 * Math.cos(5), 2 * Math.sin(5)], 1e-13);
});

test("the noise has the covariance 2ε·R⁻¹·dt", (t) => {
  const stepper = createStepper(
    controlEquation({
      epsilon: 0.5,
      R: [
        [2, 1],
        [1, 1],
      ],
    }),
    0.25,
  );
  const random = seededRandom(3);
  const ends = Array.from({ length: 20_000 }, () => [0, 0]);
  for (const x of ends) stepper.step(x, [0, 0], random);
  const moments = [
    [0, 0],
    [0, 1],
    [1, 1],
  ].map(([i, j]) => mean(ends.map((x) => x[i] * x[j])));
  // Four standard errors of the largest.
  assertClose(t, moments, [0.25, -0.25, 0.5], 0.02);
});

test("the costs of a run without noise are the integrals that they claim to be", (t) => {
  const equation = controlEquation({ R: [[3]], Q: [[6]], horizon: 2 }, 1);
  const controller = { control: (_x: Float64Array, _t: number, out: Float64Array) => void out.fill(1) };
  const run = simulate(controller, { equation, start: [0], noise: false, running: (x) => x[0], cost: (x) => 5 * x[0] });
  // The trapezoid rule is off by 1e-4 on the quadratic.
  assertClose(
    t,
    [run.effort, run.running, run.terminal, run.cost, run.girsanov, ...run.end],
    [3, 10, 10, 23, 0, 2],
    1e-4,
  );
});

test("the optimal controller pays the value, and the Girsanov term finds the value from a worse one", async (t) => {
  const equation = doubleIntegrator({
    R: [[2]],
    Q: [
      [0.5, 0],
      [0, 0],
    ],
    epsilon: 0.3,
  });
  const runtime = await loadRuntime(exactBundle(equation));
  const [cost, start, random] = [goal([1, 0], { curvature: 3 }), [-1, 0.5], seededRandom(4)];
  await runtime.fit(cost);
  const value = runtime.value(start, 0);
  const runs = (count: number) =>
    Array.from({ length: count }, () => simulate(runtime, { equation, start, cost, random, steps: 100 }));

  const optimal = runs(200);
  const steadied = optimal.map((run) => run.cost + run.girsanov);
  // Each tolerance is about four standard errors.
  assertClose(t, mean(steadied), value, 0.005);
  t.true(deviation(steadied) < deviation(optimal.map((run) => run.cost)) / 10);

  runtime.setLimits({ speed: 0.1 });
  const limited = runs(1500).map((run) => run.cost + run.girsanov);
  t.true(mean(limited) > 1.04 * value, `${mean(limited)} against ${value}`);
  assertClose(t, -0.6 * Math.log(mean(limited.map((total) => Math.exp(-total / 0.6)))), value, 0.015);
});

test("a seed fixes a run, and wrong arguments are named", async (t) => {
  const [idle, equation] = [{ control: () => [0, 0] }, controlEquation()];
  const end = (seed: number) => simulate(idle, { equation, start: [0, 0], seed }).end;
  t.deepEqual(end(1), end(1));
  t.notDeepEqual(end(1), end(2));
  await assertRefuses(t, () => simulate(idle, { equation, start: [0] }), "bad-input", /start must be a list of 2/);
  await assertRefuses(t, () => simulate(idle, { equation, start: [0, 0], from: 1 }), "bad-option", /before until/);
  await assertRefuses(
    t,
    () => simulate({ control: () => [NaN, 0] }, { equation, start: [0, 0] }),
    "bad-input",
    /control\[0\]/,
  );
  await assertRefuses(t, () => createStepper(equation, 0), "bad-input", /dt must be a positive/);
});

test("each kind of obstacle has its documented shape, and reads only the position", async (t) => {
  const bump = { kind: "bump", centre: [1, 0], width: 0.5, cost: 4 } as const;
  const disc = { kind: "disc", centre: [1, 0], radius: 2, edge: 0.4, cost: 6 } as const;
  const box = { kind: "box", low: [0, 0], high: [2, 1], edge: 2, cost: 32 } as const;
  const grid = {
    kind: "grid",
    low: [0, 0],
    high: [1, 4],
    shape: [2, 3],
    values: Float32Array.of(0, 1, 2, 10, 11, 16),
  } as const;
  const along = (cost: (x: number[]) => number, points: number[][]) => points.map((x) => cost([...x, 99]));

  assertClose(
    t,
    along(obstacleCost([bump, disc]), [
      [1, 0],
      [1, 0.5],
    ]),
    [10, 6 + 4 * Math.exp(-0.5)],
    1e-14,
  );
  assertClose(
    t,
    along(obstacleCost([disc]), [
      [2.8, 0],
      [1, 2],
      [1, -2.2],
    ]),
    [6, 3, 0],
    1e-14,
  );
  assertClose(
    t,
    along(obstacleCost([box]), [
      [1, 0.5],
      [2, 0.5],
      [2.3, 1.4],
      [-1, 0],
    ]),
    [27, 16, 5, 0],
    1e-14,
  );
  assertClose(
    t,
    along(obstacleCost([{ ...box, edge: 0 }]), [
      [1, 0.5],
      [2, 1],
      [2.01, 1],
    ]),
    [32, 32, 0],
    0,
  );
  assertClose(
    t,
    along(obstacleCost([grid]), [
      [0, 2],
      [0.5, 3],
      [1, 4],
      [7, 9],
      [-1, 1],
    ]),
    [1, 7.5, 16, 16, 0.5],
    1e-14,
  );
  await assertRefuses(t, () => obstacleCost([{ kind: "external" }]), "bad-input", /running/);
});

test("a differential drive gives the point ahead the velocity asked for, or its direction at a limit", async (t) => {
  const [heading, lookAhead] = [2.2, 0.25];
  const velocityOf = ({ linear, angular }: { linear: number; angular: number }) => [
    linear * Math.cos(heading) - lookAhead * angular * Math.sin(heading),
    linear * Math.sin(heading) + lookAhead * angular * Math.cos(heading),
  ];
  assertClose(t, velocityOf(differentialDrive([3, -1], heading, { lookAhead })), [3, -1], 1e-14);
  for (const limit of [{ maxLinear: 0.5 }, { maxAngular: 0.5 }]) {
    const twist = differentialDrive([3, -1], heading, { lookAhead, ...limit });
    const [east, north] = velocityOf(twist);
    assertClose(t, Math.abs("maxLinear" in limit ? twist.linear : twist.angular), 0.5, 1e-14);
    assertClose(t, Math.atan2(north, east), Math.atan2(-1, 3), 1e-14);
  }
  await assertRefuses(t, () => differentialDrive([1, 0], NaN, { lookAhead }), "bad-input", /heading/);
  await assertRefuses(t, () => differentialDrive([1, 0], 0, {} as never), "bad-option", /lookAhead/);
});

test("a wrong argument is named, and never becomes a cost of NaN", async (t) => {
  const bump = { kind: "bump", centre: [0, 0], width: 1, cost: 1 };
  await assertRefuses(t, () => obstacleCost([bump])([0]), "bad-input", /x must be a position/);
  await assertRefuses(t, () => obstacleCost({ obstacles: [bump] }), "bad-input", /obstacles must be a list/);
  const equation = controlEquation({}, 2);
  const run = (options) => () => simulate({ control: () => [0, 0] }, { equation, start: [0, 0], ...options });
  await assertRefuses(t, run({ equation: { equation } }), "bad-input", /equation must be/);
  await assertRefuses(t, run({ cost: () => undefined }), "bad-cost", /not undefined at/);
  await assertRefuses(t, run({ running: () => NaN }), "bad-cost", /NaN on the way/);
  t.is(run({ cost: () => Infinity })().cost, Infinity);
});
