// The C is held to the TypeScript: each steers its own copy of a system, and the two runs must agree.
import { readFileSync } from "node:fs";
import { decodeBundle } from "../../formats/codec.js";
import { bestOf, goal, loadOperator, seededRandom } from "../../runtime/index.js";
import {
  add,
  apply,
  identity,
  matrix,
  multiply,
  scaled,
  solve,
  transpose,
} from "../../runtime/core/numerics/matrix.js";
import { blindBundle, both, box, cartPole, disc, LinearPlant, puck, system } from "../operator/constrained/plant.js";
import { correctedBundle, exactBundle, randomCorrection } from "../support/bundles.js";
import { chipFor } from "./compile.js";
import { testWith } from "./tools.js";

const SEEDS = Number(process.env.SEEDS ?? 4);

const distance = (a, b) => Math.hypot(...a.map((entry, k) => entry - b[k]));
const vector = (size, entry) => Array.from({ length: size }, (_, k) => entry(k));

/** The chip always has a filter, and so is like a runtime that has constraints, even if none of them is finite. */
async function pairFor(t, bundle, period) {
  const constraints = bundle.equation.constraints ?? { control: {} };
  const runtime = await loadOperator(bundle, { period, constraints });
  return { runtime, chip: await chipFor(t, bundle, period), period };
}

/** `push` acts on both plants beside the command. `error` is the commands' relative difference, not squared. */
async function compare(t, { runtime, chip, period }, { goals, start, seconds, push = undefined }) {
  const report = await runtime.fit(bestOf(...goals.map(({ point, ...options }) => goal(point, options))));
  t.deepEqual([report.status, chip.fit(goals).status], ["ok", "ok"]);
  const [ours, theirs] = [0, 1].map(() => new LinearPlant(runtime.bundle.equation, start));
  const compiled = { requiredPeriod: period, control: (x, time) => chip.control(x, time).u };
  const [sent, expected] = [ours.run(compiled, seconds, push), theirs.run(runtime, seconds, push)];
  const error = distance(sent.flat(), expected.flat()) / Math.hypot(...expected.flat());
  return { error, apart: distance(ours.state, theirs.state), faults: ours.faults.slice(0, 3), plant: ours };
}

/** Dense, often unstable, off centre, and with full Q and R. It may have more controls than states. */
function randomSystem(random, changes = {}) {
  const [d, m] = [2 + random.index(4), 1 + random.index(3)];
  const normal = (rows, columns) => matrix(rows, columns, () => 0.8 * random.normal());
  const square = (root) => multiply(root, transpose(root));
  return system(normal(d, d), normal(d, m), {
    Q: square(normal(d, 1 + random.index(d))),
    R: add(square(normal(m, m)), scaled(identity(m), 0.3)),
    domain: { low: vector(d, () => random.uniform(-4, -2)), high: vector(d, () => random.uniform(2, 4)) },
    horizon: random.uniform(1, 3),
    epsilon: 10 ** random.uniform(-2.5, -1),
    positions: 2,
    ...changes,
  });
}

/** Far enough apart that the runtime does not merge them. */
const randomGoals = (random, d, count) =>
  vector(count, (n) => ({
    point: vector(d, (k) => (k === 0 ? 1.5 * (n - 1) : 0) + random.uniform(-0.3, 0.3)),
    curvature: 10 ** random.uniform(1, 3),
    offset: 100 + random.uniform(0, 0.5),
  }));

for (let seed = 1; seed <= SEEDS; seed++) {
  testWith(["cc"], `random system ${seed} gets the runtime's commands, before the horizon and after`, async (t) => {
    const random = seededRandom(seed);
    const equation = randomSystem(random);
    const pair = await pairFor(t, exactBundle(equation), [0.02, 0.004, 0.05, 0.11][seed % 4]);
    for (const count of [1, 3]) {
      const [d, seconds] = [equation.A.length, equation.horizon + 1];
      const trip = { goals: randomGoals(random, d, count), start: vector(d, () => random.uniform(-1, 1)), seconds };
      t.true((await compare(t, pair, trip)).error < 1e-3);
    }
  });

  testWith(["cc"], `random system ${seed} with a random correction gets the runtime's commands`, async (t) => {
    const random = seededRandom(100 + seed);
    const equation = randomSystem(random, { obstacles: [disc([1, 1], 0.3)], epsilon: 0.1 });
    const d = equation.A.length;
    const correction = randomCorrection(random, d, [9, 17], 3);
    const bundle = correctedBundle(
      equation,
      correction,
      vector(3 * 18, () => random.normal()),
    );
    const pair = await pairFor(t, bundle, 0.01);
    for (const count of [1, 3]) {
      // The second start is beyond the domain, where the correction fades.
      const start = vector(d, (k) => (k === 0 && count > 1 ? 1.15 * equation.domain.high[0] : random.uniform(-1, 1)));
      const trip = { goals: randomGoals(random, d, count), start, seconds: equation.horizon };
      t.true((await compare(t, pair, trip)).error < 5e-3);
    }
  });

  testWith(["cc"], `random system ${seed} keeps its constraints, and ends where the runtime's does`, async (t) => {
    const random = seededRandom(200 + seed);
    const drawn = randomSystem(random, { obstacles: [disc([0.6, -0.5], 0.25), box([-0.9, -0.4], [-0.5, 0.4])] });
    const [d, m] = [drawn.A.length, drawn.R.length];
    const side = (size, sign) => vector(size, () => sign * (random.index(5) ? random.uniform(0.3, 2.5) : Infinity));
    const range = (size) => ({ low: side(size, -1), high: side(size, 1) });
    const equation = { ...drawn, constraints: { control: range(m), state: range(d), margin: 0.05 } };
    const pair = await pairFor(t, blindBundle(equation), 0.05);
    for (const count of [1, 2]) {
      // States at which a control holds the system, which the constraints may well forbid.
      const goals = vector(count, (n) => {
        const held = solve(
          equation.A,
          transpose([
            apply(
              equation.B,
              vector(m, () => random.normal()),
            ),
          ]),
        ).flat();
        return { point: held.map((entry) => ((2 - n) * entry) / Math.hypot(...held)), curvature: 100 };
      });
      const { faults, apart } = await compare(t, pair, { goals, start: vector(d, () => 0), seconds: 40 });
      t.deepEqual(faults, []);
      t.true(apart < 0.02, `${apart}`);
    }
  });
}

const walled = puck({ obstacles: [box([-0.2, -3], [0.2, 1.5]), disc([1.5, 1], 0.5)] });
// The third state is gravity, which no control changes.
const lifted = system(
  [
    [0, 1, 0],
    [0, 0, -1],
    [0, 0, 0],
  ],
  [[0], [1], [0]],
  { constraints: { control: both([3]) } },
);

for (const [name, equation, start, end, push] of [
  ["a puck is routed round a wall that its plan ignores", walled, [-2, -2, 0, 0], [2, -2, 0, 0]],
  ["a puck that starts in an obstacle is steered out", walled, [1.4, 1, 0, 0], [2, -2, 0, 0]],
  ["a steady push on a puck is cancelled", puck(), [-2, 1, 0, 0], [2, 0, 0, 0], [0.2, -0.3]],
  ["a pole stays up while its cart crosses", cartPole(), [-1, 0, 0, 0], [1, 0, 0, 0]],
  ["a lift holds its weight", lifted, [-1, 0, 1], [2, 0, 1]],
] as const) {
  testWith(["cc"], `${name}, as by the runtime`, async (t) => {
    const pair = await pairFor(t, blindBundle(equation), 0.02);
    const trip = { goals: [{ point: end, curvature: 200 }], start, seconds: 25, push };
    const { error, faults, plant } = await compare(t, pair, trip);
    t.true(error < 0.02, `${error}`);
    t.true(plant.distanceTo(end) < 0.01, `${plant.state}`);
    if (new LinearPlant(equation, [...start]).slack > 0 && !push) t.deepEqual(faults, []);
  });
}

testWith(["cc"], "with no constraints, a late puck goes round a soft obstacle, as by the runtime", async (t) => {
  const equation = puck({ obstacles: [disc([0, 0], 1)], constraints: undefined });
  const { runtime, chip } = await pairFor(t, blindBundle(equation), 0.02);
  await runtime.fit(goal([2, 0, 0, 0], { curvature: 200 }));
  chip.fit([{ point: [2, 0, 0, 0], curvature: 200 }]);
  const compiled = { requiredPeriod: 0.02, control: (x, time) => chip.control(x, time).u };
  const [ours, theirs] = [compiled, runtime].map((controller) => {
    const plant = new LinearPlant({ ...equation, constraints: { margin: 0 } }, [-2, 0.1, 0, 0]);
    plant.time = equation.horizon;
    const commands = plant.run(controller, 15).flat();
    t.deepEqual([plant.faults.slice(0, 3), plant.distanceTo([2]) < 0.01], [[], true]);
    return commands;
  });
  t.true(distance(ours, theirs) < 0.02 * Math.hypot(...theirs));
});

testWith(["cc"], "the sharpest goal that is taken loses little to single precision", async (t) => {
  const pair = await pairFor(t, exactBundle(puck({ constraints: undefined })), 0.02);
  const trip = { goals: [{ point: [2, 1, 0, 0], curvature: 2e6 }], start: [-2, 0, 1, 0], seconds: 2 };
  t.true((await compare(t, pair, trip)).error < 1e-2);
});

for (const name of ["obstacles2", "drone6"]) {
  testWith(["cc"], `the learned ${name} gets the runtime's commands`, async (t) => {
    const bundle = decodeBundle(readFileSync(`examples/bundles/${name}.msgpack`));
    const [pair, random] = [await pairFor(t, bundle, 0.01), seededRandom(1)];
    const { A, positions, horizon } = pair.runtime.bundle.equation;
    const place = (x) => vector(A.length, (k) => (k === 0 ? x : k < positions ? random.uniform(-2, 2) : 0));
    for (const count of [1, 1, 2, 3]) {
      const goals = vector(count, () => ({ point: place(2.3), curvature: random.uniform(4, 20) }));
      const { error, apart } = await compare(t, pair, { goals, start: place(-2.3), seconds: horizon });
      // Between goals that nearly tie, the least difference changes when the robot decides.
      t.true(apart < 0.02 && (count > 1 || error < 0.02), `${error}, ${apart}`);
    }
  });
}
