// The guarantee: from rest within the constraints, no plan can make the robot break one.
import test from "ava";
import fc from "fast-check";
import { goal, seededRandom } from "../../../runtime/index.js";
import { matrix, solve } from "../../../runtime/core/numerics/matrix.js";
import { ConstrainedSystem } from "../../../runtime/operator/constrained/constrained.js";
import { Limiter } from "../../../runtime/operator/linear/limiter.js";
import { Sampler } from "../../../runtime/operator/sampled/sampler.js";
import { blindBundle, box, cartPole, disc, LinearPlant, loadBlind, puck, system } from "./plant.js";

const numRuns = Number(process.env.RUNS ?? 30);

/** Dense, with a positive trace and so unstable half of the time, and with lopsided bounds of which some are infinite. */
function randomSystem(random) {
  const [d, m] = [2 + random.index(4), 1 + random.index(2)];
  const A = matrix(d, d, () => 0.8 * random.normal());
  const trace = A.reduce((sum, row, k) => sum + row[k], 0);
  if (random.index(2) && trace < 0.5) A[0][0] += 0.5 - trace;
  const side = (count, sign) =>
    Array.from({ length: count }, () => sign * (random.index(5) ? random.uniform(0.3, 2.5) : Infinity));
  const range = (count) => ({ low: side(count, -1), high: side(count, 1) });
  const [x, y] = [0, 1].map(() => random.uniform(0.3, 0.8));
  const obstacles = [disc([x, -y], 0.25), box([-x - 0.4, -y], [-x, y])];
  const constraints = { control: range(m), state: range(d), margin: 0.05 };
  return system(
    A,
    matrix(d, m, () => random.normal()),
    { positions: 2, obstacles, constraints },
  );
}

/** Holds each of its commands for a while: most far past any bound, and some not even finite. */
function hostileLoop(equation, random, period) {
  const m = equation.R.length;
  let [command, left] = [[], 0];
  const control = (_, out) => {
    if (left-- <= 0) {
      const size = [0.3, 3, 3, 100, 1e300, NaN][random.index(6)];
      [command, left] = [
        Array.from({ length: m }, () => size * random.normal()),
        random.index(Number.isNaN(size) ? 3 : 150),
      ];
    }
    out.set(command);
  };
  const course = {
    feedback: { control },
    offset: new Float64Array(m),
    horizon: 1e6,
    trainedHorizon: 1e6,
    receding: false,
    goals: [],
  };
  const loop = new ConstrainedSystem(equation, new Sampler(blindBundle(equation), period)).loop(
    new Limiter(equation),
    course,
  );
  return { requiredPeriod: period, control: (x, t) => loop.control(x, t) };
}

const atOrigin = (equation) =>
  new LinearPlant(
    equation,
    equation.A.map(() => 0),
  );

test("a hostile plan breaks no constraint of a random system, though it is let close to them", (t) => {
  let close = 0;
  const property = fc.property(fc.nat(), fc.constantFrom(0.02, 0.05, 0.1), (seed, period) => {
    const random = seededRandom(seed);
    const equation = randomSystem(random);
    const plant = atOrigin(equation);
    plant.run(hostileLoop(equation, random, period), 600 * period);
    close += Number(plant.leastSlack < 0.02);
    return plant.faults.length === 0;
  });
  fc.assert(property, { seed: 1, numRuns });
  t.true(close > numRuns / 3, `${close} runs came close`);
});

for (const [name, equation] of Object.entries({
  "a pole on a cart": cartPole(),
  "a puck among obstacles": puck({ obstacles: [disc([1, 1], 0.7), box([-2, -1], [-1.9, 2]), box([0, -3], [1, -1])] }),
})) {
  test(`a hostile plan presses ${name} against its constraints, and no further`, (t) => {
    const plant = atOrigin(equation);
    plant.run(hostileLoop(equation, seededRandom(3), 0.02), 60);
    t.deepEqual(plant.faults.slice(0, 3), []);
    t.true(plant.leastSlack < 0.01, `${plant.leastSlack}`);
  });
}

test("a random system ends at rest at any goal where it may rest", async (t) => {
  const property = fc.asyncProperty(fc.nat(), async (seed) => {
    const random = seededRandom(seed);
    const drawn = randomSystem(random);
    const equation = { ...drawn, constraints: { ...drawn.constraints, margin: undefined } };
    // A control holds the state −A⁻¹Bu. Both are shrunk until they are just within their bounds.
    const control = equation.R.map(() => random.normal());
    const rest = solve(
      equation.A,
      equation.B.map((row) => [-row.reduce((sum, entry, j) => sum + entry * control[j], 0)]),
    ).flat();
    const use = (values, { low, high }) =>
      values.map((entry, k) => Math.max(entry / low[k], entry / high[k], Math.abs(entry) / 3));
    const excess = Math.max(...use(rest, equation.constraints.state), ...use(control, equation.constraints.control));
    const point = rest.map((entry) => (0.95 * entry) / excess);
    const [runtime, plant] = [await loadBlind({ ...equation, obstacles: [] }, { period: 0.05 }), atOrigin(equation)];
    await runtime.fit(goal(point, { curvature: 100 }));
    while (plant.time < 300 && runtime.progress(plant.state) !== "arrived") plant.run(runtime, 2);
    return plant.faults.length === 0 && plant.distanceTo(point) < 0.1;
  });
  await t.notThrowsAsync(fc.assert(property, { seed: 1, numRuns }));
});
