// Under constraints a robot ends at rest at its goal, or as near as they allow, and one that starts outside comes back.
import { readFileSync } from "node:fs";
import test from "ava";
import { bestOf, goal, loadOperator } from "../../../runtime/index.js";
import { both, box, cartPole, disc, LinearPlant, loadBlind, puck, system } from "./plant.js";

const sharp = (point) => goal(point, { curvature: 100 });
const control = (low, high) => ({ constraints: { control: { low, high } } });
const pocket = [box([0, -1.5], [0.1, 1.5]), box([-1.5, 1.4], [0, 1.5]), box([-1.5, -1.5], [0, -1.4])];
const door = [box([0, -3], [0.1, 1.7]), box([0, 2.05], [0.1, 3])];
const wall = [box([0, -3], [0.1, 3])];

// prettier-ignore
const cases = {
  "out of a pocket": { equation: puck({ obstacles: pocket }), start: [-1, 0, 0, 0], cost: sharp([2, 0]), end: [2, 0] },
  "through a narrow door": { equation: puck({ obstacles: door }), start: [-2, -2, 0, 0], cost: sharp([2, -2]), end: [2, -2] },
  "along a bound that it starts on": { equation: puck(), start: [-2, 2.8, 0, 0], cost: sharp([2, 4]), end: [2, 2.8], moved: true },
  "beside the obstacle that holds its goal": { equation: puck({ obstacles: [disc([1, 0], 0.5)] }), start: [-2, 0, 0, 0], cost: sharp([1.2, 0]), end: [1.6, 0], moved: true },
  "at the worse of two goals, where the better is far out of bounds": {
    equation: puck(), start: [0, 0, 0, 0], cost: bestOf(sharp([4, 0]), goal([-1, 0], { curvature: 100, offset: 20 })), end: [-1, 0],
  },
  "where it is, along an axis on which the cost is flat": { equation: puck(), start: [-2, 1, 0, 0], cost: goal([2, 0], { curvature: [100, 0] }), end: [2, 1] },
  "with a receding plan": { equation: puck({ obstacles: [disc([0, 0], 1)] }), start: [-2, 0, 0, 0], cost: sharp([2, 0]), options: { receding: true }, end: [2, 0] },
  "with a pole that starts beside the end of its track": { equation: cartPole(), start: [1.499, 0, 0, 0], cost: sharp([-1]), end: [-1] },
  "as far as its force can stretch a spring": {
    equation: system([[0, 1], [-4, 0]], [[0], [1]], control([-1], [6])), start: [0, 0], cost: sharp([2.5]), end: [1.5], moved: true,
  },
  "at a set point that a one-sided control must hold": {
    equation: system([[-1]], [[1]], { Q: [[5]], ...control([0], [3]) }), start: [0.2], cost: () => 0, options: { setPoint: [2] }, end: [2],
  },
  "with two thrusters that can only push": {
    equation: system([[0, 1], [0, 0]], [[0, 0], [1, -2]], control([0, 0], [1, 1])), start: [-2, 0], cost: sharp([2, 0]), end: [2],
  },
  "with gravity written as a state": {
    equation: system([[0, 1, 0], [0, 0, -1], [0, 0, 0]], [[0], [1], [0]], control([0], [3])), start: [2, 0, 2], cost: sharp([-1]), end: [-1, 0, 2],
  },
  "with an axis that no control reaches": {
    equation: system([[0, 0], [0, 0]], [[1], [0]], control([-1], [1])), start: [-2, 1], cost: sharp([2, 2]), end: [2, 1],
  },
  "as a chain of three integrators": {
    equation: system([[0, 1, 0], [0, 0, 1], [0, 0, 0]], [[0], [0], [1]], control([-0.2], [0.3])), start: [-2, 0, 0], cost: sharp([2, 0, 0]), end: [2],
  },
  "at the bound, for a fitted cost whose sharp minimum is past it": {
    equation: puck(), start: [-2, 1, 0, 0], cost: ([x, y]) => 20 * Math.hypot(x - 3, y + 2), end: [2.8, -2], moved: true,
  },
  "with 10¹⁷ written for no bound": { equation: puck(control([-1e17, -1], [1e17, 1])), start: [-2, 0, 0, 0], cost: sharp([2, 1]), end: [2, 1] },
  "when it may hardly reverse": {
    equation: puck({ constraints: { control: both([1, 1]), state: { low: [-3, -3, -0.02, -1], high: [3, 3, 1, 1] } } }), start: [-2, 0, 0, 0], cost: sharp([2, 1]), end: [2, 1],
  },
  "with no bound on its control": { equation: puck({ constraints: { state: both([3, 3, 0.5, 0.5]) } }), start: [-2, 0, 0, 0], cost: sharp([2, 1]), end: [2, 1] },
};

for (const [name, { equation, start, cost, options, end, moved = false }] of Object.entries<Record<string, never>>(
  cases,
)) {
  test(`it comes to rest ${name}`, async (t) => {
    const [runtime, plant] = [await loadBlind(equation), new LinearPlant(equation, start)];
    const report = await runtime.fit(cost, options);
    plant.run(runtime, 30);
    t.deepEqual(plant.faults.slice(0, 3), []);
    t.true(plant.distanceTo(end) < 0.01, `${plant.state}`);
    t.is(runtime.progress(plant.state), "arrived");
    t.is(report.moved !== undefined && plant.distanceTo(report.moved[0].to) < 0.01, moved);
    t.is(/goal is moved/.test(report.message), moved);
  });
}

// prettier-ignore
for (const [name, obstacles, end, mayEnter, told = obstacles] of [
  ["goes round one", [disc([0, 0], 1)], [2, 0], false],
  ["goes round a bump", [disc([0, 0], 0.9)], [2, 0], false, [{ kind: "bump", centre: [0, 0], width: 0.5, cost: 1 }]],
  ["goes round one to a goal on its rim", [disc([0, 0], 1)], [1.06, 0], false],
  ["goes out of a pocket", pocket, [2, 0], false],
  ["enters one that holds its goal", [disc([1, 0], 1)], [1, 0], true],
  ["crosses one that bars the way", [box([0, -9], [0.1, 9])], [2, 1], true],
  ["ignores one that covers everything", [disc([0, 0], 9)], [2, 1], true],
] as const) {
  test(`among obstacles that are only costs, a late robot ${name}`, async (t) => {
    const equation = puck({ obstacles, ...control([-1, -1], [1, 1]) });
    const runtime = await loadBlind({ ...equation, obstacles: told });
    const plant = new LinearPlant({ ...equation, constraints: { ...equation.constraints, margin: 0 } }, [-1.3, 0, 0, 0]);
    await runtime.fit(sharp(end));
    plant.time = equation.horizon;
    plant.run(runtime, 40);
    t.deepEqual([runtime.progress(plant.state), runtime.violations(plant.state)], ["arrived", []]);
    t.true(plant.distanceTo(end) < 0.01, `${plant.state}`);
    t.is(plant.leastSlack < 0, mayEnter);
  });
}

test("a goal behind a wall is unreachable, and the robot rests at the wall", async (t) => {
  const equation = puck({ obstacles: wall });
  const [runtime, plant] = [await loadBlind(equation), new LinearPlant(equation, [-2, -2, 0, 0])];
  await runtime.fit(sharp([2, 1]));
  t.is(runtime.progress(plant.state), "unreachable");
  plant.run(runtime, 20);
  t.deepEqual(plant.faults, []);
  t.true(plant.distanceTo([-0.1, 1]) < 0.25, `${plant.state}`);
  t.is(runtime.progress(plant.state), "unreachable");
});

// prettier-ignore
for (const [name, equation, start, violation] of [
  ["past a bound", puck(), [4, 0, 0, 0], { kind: "state", index: 0 }],
  ["too fast", puck(), [-2, 0, 0, 2.5], { kind: "state", index: 3 }],
  ["at the centre of a disc", puck({ obstacles: [disc([2, 2], 0.2), disc([-1, 0], 0.6)] }), [-1, 0, 0, 0], { kind: "obstacle", index: 1 }],
  ["in a box whose nearest face is out of bounds", puck({ obstacles: [box([-2.9, -1], [-1, 1])] }), [-2.7, 0, 0, 0], { kind: "obstacle", index: 0 }],
  ["with a pole, far off its track", cartPole(), [-4, 0, 0, 0], { kind: "state", index: 0 }],
] as const) {
  test(`a robot that starts ${name} is reported, steered back, and then keeps its constraints`, async (t) => {
    const [runtime, plant] = [await loadBlind(equation), new LinearPlant(equation, [...start])];
    await runtime.fit(sharp([1, 0, 0, 0]));
    t.like(runtime.violations(start), [{ ...violation, by: -plant.slack }]);
    t.is(runtime.progress(start), "blocked");
    plant.run(runtime, 8);
    t.deepEqual(plant.faults.splice(0).filter((fault) => fault.startsWith("control")), []);
    plant.run(runtime, 12);
    t.deepEqual([plant.faults, runtime.violations(plant.state)], [[], []]);
    t.true(plant.distanceTo([1]) < 0.01, `${plant.state}`);
  });
}

test("a steady force that the model lacks leaves no offset, and a shove is recovered from", async (t) => {
  const equation = puck({ obstacles: [disc([0, 0], 0.5)] });
  const [runtime, plant] = [await loadBlind(equation), new LinearPlant(equation, [-2, 0.1, 0, 0])];
  await runtime.fit(sharp([2, 0]));
  plant.run(runtime, 15, [0.3, -0.4]);
  t.true(plant.leastSlack > -0.02 && plant.distanceTo([2]) < 1e-3, `${plant.leastSlack}, ${plant.state}`);
  plant.state = [-2, -1, 1, 0];
  plant.run(runtime, 15, [0.3, -0.4]);
  t.true(plant.leastSlack > -0.02 && plant.distanceTo([2]) < 1e-3, `${plant.leastSlack}, ${plant.state}`);
});

test("a robot that is held still is blocked", async (t) => {
  const runtime = await loadBlind(puck());
  await runtime.fit(sharp([2, 0]));
  for (let tick = 0; tick < 1500; tick++) runtime.control([-2, 0, 0, 0], 0.02 * tick);
  t.is(runtime.progress([-2, 0, 0, 0]), "blocked");
});

const well = (x) => -2 * Math.exp(-x.reduce((sum, entry) => sum + (entry - 0.3) ** 2, 0) / 4);
const eight = (value) => Array(8).fill(value);

// prettier-ignore
for (const [name, constraints, cost, start, end] of [
  ["obstacles4", { control: { low: -2, high: 2 }, state: { high: [null, null, 0.8, 0.8] } }, goal([1, 0], { curvature: 10 }), [-2, 0.05, 0, 0], [1, 0]],
  ["free2", { control: { low: -0.5, high: 0.5 } }, ([x, y]) => 3 * Math.hypot(x - 2, y - 1), [-2, -1], [2, 1]],
  ["paper-hjb8", { state: { high: [0, ...eight(null).slice(1)] } }, well, eight(-0.2), eight(0.3).with(0, 0)],
] as const) {
  test(`the shipped ${name} keeps constraints that are given at load, and comes to rest`, async (t) => {
    const runtime = await loadOperator(readFileSync(`examples/bundles/${name}.msgpack`), { period: 0.02, constraints });
    const plant = new LinearPlant(runtime.bundle.equation, [...start]);
    await runtime.fit(cost);
    plant.run(runtime, 20);
    t.deepEqual(plant.faults.slice(0, 3), []);
    t.true(plant.distanceTo(end) < 0.06, `${plant.state}`);
    t.is(runtime.progress(plant.state), "arrived");
  });
}
