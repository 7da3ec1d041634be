// Where constraints come from, what is refused, and what each call does with them.
import { readFileSync } from "node:fs";
import test from "ava";
import { decodeBundle, encodeBundle } from "../../../formats/index.js";
import { unseal } from "../../../formats/container.js";
import { goal, loadOperator, loadRuntime, simulate } from "../../../runtime/index.js";
import { loadProblem } from "../../../trainer/load.js";
import { boxedNumbers, bytesPerCall } from "../../support/allocation.js";
import { assertClose, assertRefuses } from "../../support/assertions.js";
import { exactBundle } from "../../support/bundles.js";
import { folderWith } from "../../support/folder.js";
import { blindBundle, box, disc, LinearPlant, loadBlind, puck, system } from "./plant.js";

const sharp = (point) => goal(point, { curvature: 100 });
const pillar = puck({ obstacles: [disc([0, 0], 0.8)] });
const start = [-2, 0.1, 0, 0];
const kept = {
  control: { low: [-1], high: [2] },
  state: { low: [-Infinity, -0.5], high: [2.5, Infinity] },
  margin: 0.1,
};

test("YAML and JSON can both leave a bound out", async (t) => {
  const rest = '"dynamics": "double-integrator", "domain": { "low": [-3], "high": [3] }, "horizon": 2, "epsilon": 0.01';
  const file = (low, high) =>
    `{ ${rest}, "constraints": { "control": { "low": -1, "high": 2 }, "state": { "low": [${low}, -0.5], "high": [2.5, ${high}] }, "margin": 0.1 } }`;
  const at = folderWith(t, { "a.yaml": file("-.inf", ".inf"), "a.json": file("null", "null") });
  for (const name of ["a.yaml", "a.json"]) t.like((await loadProblem(at(name))).equation, { constraints: kept });
});

test("only a bundle with constraints is version 3, and a frozen one still opens", async (t) => {
  const open = (constraints) => unseal("bundle", 2, encodeBundle(exactBundle(puck({ constraints }))));
  t.notThrows(() => open({}));
  t.throws(() => open({ margin: 0 }), { code: "newer-file" });
  const frozen = readFileSync("test/operator/constrained/fixtures/version-3.msgpack");
  t.like(decodeBundle(frozen).equation, { constraints: kept });
  const runtime = await loadOperator(frozen, { period: 0.05 });
  await runtime.fit(sharp([2, 0]));
  t.true(runtime.path([0, 0]).controls.every(([push]) => push >= -1 && push <= 2));
});

const anyControl = { control: { low: -1, high: 1 } };
const bump = { kind: "bump", centre: [0, 0], width: 1, cost: 1 };
// prettier-ignore
for (const [name, equation, constraints, message] of [
  ["an empty range", puck(), { state: { low: [0, 1, 0, 0], high: 1 } }, /state has an empty range: low\[1\]/],
  ["a list of the wrong length", puck(), { control: { low: [0] } }, /control.low must have 2 entries, not 1/],
  ["NaN", puck(), { control: { high: [1, NaN] } }, /control.high\[1\] must be a number/],
  ["an unknown key", puck(), { states: {} }, /no key "states"/],
  ["a negative margin", puck(), { margin: -1 }, /margin must be a finite number, zero or more/],
  ["a margin round a bump", puck({ obstacles: [bump], constraints: undefined }), { margin: 0 }, /obstacles\[0\], of kind "bump", has no boundary/],
  ["a control that cannot brake", puck(), { control: { low: [-1, 0], high: 1 } }, /cannot be stopped: at rest control\[1\] is 0/],
  ["a least speed", puck(), { state: { low: [null, null, 0.5, null] } }, /cannot be stopped: at rest state\[2\] is 0/],
  ["a spring too stiff to be held in bounds", system([[0, 1], [-4, 0]], [[0], [1]]), { ...anyControl, state: { low: [1, null] } }, /no state within the bounds/],
  ["an unstable mode with no control", system([[0, 0], [0, 0.1]], [[1], [0]]), anyControl, /mode that does not decay/],
  ["an oscillator with no control", system([[0, 0, 0], [0, 0, 1], [0, -1, 0]], [[1], [0], [0]]), anyControl, /mode that does not decay/],
  ["a velocity with no control", system([[0, 0, 0], [0, 0, 1], [0, 0, 0]], [[1], [0], [0]]), anyControl, /drift/],
  ["obstacles that fill the room", puck({ obstacles: [box([-3, -3], [3, 3])] }), puck().constraints, /no room to rest/],
] as const) {
  test(`${name} is refused, with the cause`, (t) => assertRefuses(t, () => loadBlind(equation, { constraints }), "bad-option", message));
}

test("constraints need a period, unless the option removes them, and then so do their calls", async (t) => {
  await assertRefuses(t, () => loadRuntime(blindBundle(pillar)), "bad-option", /need a period/);
  const runtime = await loadRuntime(blindBundle(pillar), { constraints: {} });
  await runtime.fit(sharp([2, 0]));
  t.true(runtime.control(start, 0)[0] > 2);
  t.throws(() => runtime.cancel(), { code: "wrong-kind", message: /constraints/ });
});

test("the option replaces the bundle's constraints as a whole", async (t) => {
  const { bundle } = await loadBlind(pillar, { constraints: { control: { high: 1 } } });
  t.deepEqual(bundle.equation.constraints, { control: { low: [-Infinity, -Infinity], high: [1, 1] } });
});

test("a plan, a fork and `simulate` all keep the constraints, and what could not is refused", async (t) => {
  const [runtime, fork] = await loadBlind(pillar).then((first) => [first, first.fork()]);
  await Promise.all([runtime.fit(sharp([2, 0])), fork.fit(sharp([2, 0]))]);
  const [commands, ...others] = [runtime, runtime.plan, fork].map((controller) => {
    const plant = new LinearPlant(pillar, start);
    const sent = plant.run(controller, 12);
    t.deepEqual(plant.faults, []);
    t.true(plant.distanceTo([2]) < 0.01);
    return sent;
  });
  t.deepEqual(others, [commands, commands]);
  const run = { equation: pillar, start, noise: false, record: true };
  assertClose(
    t,
    simulate(runtime, run).path.controls.flatMap((control) => [...control]),
    commands.slice(0, 100).flat(),
    1e-6,
  );
  t.throws(() => simulate(runtime, { ...run, steps: 50 }), { message: /steps must be 100/ });
  t.throws(() => runtime.controlAll(start, 0), { message: /cannot keep constraints/ });
});

test("`path` foretells the rest of a trip, to where the robot stops", async (t) => {
  const [runtime, plant] = [await loadBlind(pillar), new LinearPlant(pillar, start)];
  await runtime.fit(sharp([2, 0]));
  plant.run(runtime, 1);
  const { controls, states } = runtime.path(plant.state, plant.time);
  t.is(runtime.path(plant.state, plant.time, { steps: 7 }).controls.length, 7);
  assertClose(t, states.at(-1), [2, 0, 0, 0], 0.05);
  assertClose(
    t,
    controls.flatMap((control) => [...control]),
    plant.run(runtime, 0.02 * controls.length).flat(),
    1e-4,
  );
});

test("limits narrow the control further, and the robot still brakes in time", async (t) => {
  const [runtime, plant] = [await loadBlind(pillar, { limits: { speed: 0.5 } }), new LinearPlant(pillar, start)];
  await runtime.fit(sharp([2.7, 0]));
  t.true(plant.run(runtime, 30).every((command) => Math.hypot(...command) <= 0.5));
  t.deepEqual(plant.faults, []);
  t.true(plant.distanceTo([2.7]) < 0.01);
});

test("constraints that are never near leave the plan's control as it is", async (t) => {
  const [free, bound] = await Promise.all(
    [{}, puck().constraints].map((constraints) => loadBlind(puck(), { constraints })),
  );
  await Promise.all([free, bound].map((runtime) => runtime.fit(sharp([0.3, -0.2]))));
  const plant = new LinearPlant(puck(), [0, 0, 0, 0]);
  for (let tick = 0; tick < 100; tick++) {
    const wanted = free.control(plant.state, plant.time);
    assertClose(t, plant.run(bound, 0.02)[0], wanted, 1e-9);
  }
});

test("before its first plan a robot is held, and after `dispose` nothing answers", async (t) => {
  const [runtime, plant] = [await loadBlind(pillar), new LinearPlant(pillar, [-2, 0, 0, 0.5])];
  plant.run(runtime, 8);
  t.true(Math.hypot(...plant.state.slice(2)) < 1e-3 && plant.faults.length === 0);
  await runtime.dispose();
  for (const call of [() => runtime.control(start, 0), () => runtime.progress(start)])
    t.throws(call, { code: "disposed" });
});

test.serial("a filtered tick allocates nothing, whether it plans, brakes or routes", async (t) => {
  const runtime = await loadBlind(pillar);
  await runtime.fit(sharp([2, 0]));
  const states = runtime.path(start, 0, { steps: 500 }).states;
  const [out, times] = [new Float64Array(2), boxedNumbers(500, (n) => 0.02 * n)];
  const loop = () => {
    for (let n = 0; n < 5000; n++) runtime.control(states[n % 500], times[n % 500], out);
  };
  const bytes = await bytesPerCall(loop, 5000, 100);
  t.true(bytes < 1, `${bytes} bytes a call`);
});
