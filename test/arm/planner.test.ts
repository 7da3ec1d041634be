import { getHeapSpaceStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import test from "ava";
import { bestOf, goal, loadRuntime, reach, sum } from "../../runtime/index.js";
import { driveSuite, figuresOf, straightBundle } from "../../trainer/arm/evaluation/moves.js";
import { drawArmSuite } from "../../trainer/arm/evaluation/scenarios.js";
import { assertClose, assertRefuses } from "../support/assertions.js";
import { apart, move, shipped } from "./support.js";

const arm6 = shipped("arm6");
const loaded = await loadRuntime(arm6);
const [HOME, AWAY] = [
  [2, -1.5, 0.5, -1.5, 0, 0],
  [-2.6, -1, 0.8, 0.5, 1, 2],
];
const POINT = [0.4, -0.3, 0.3];
const toolAt = (angles) => loaded.posture(angles).tool;

async function planned(cost, options = {}) {
  const runtime = loaded.fork();
  const { status, message } = await runtime.fit(cost, options);
  if (status !== "ok") throw new Error(message);
  return runtime;
}

test("a move starts and ends at rest, finishes on its goal, and holds it", async (t) => {
  const runtime = await planned(goal(AWAY));
  t.is(runtime.progress(HOME), "moving");
  const { angles, commands } = move(runtime, HOME);
  t.is(Math.hypot(...commands[0]), 0);
  t.true(Math.hypot(...commands.at(-1)) < 1e-6 && apart(angles, AWAY) < 1e-6);
  t.true(commands.flatMap((rates) => [...rates]).every((rate) => Math.abs(rate) <= 3.14 + 1e-12));
  t.is(runtime.progress(angles), "arrived");
  t.true(runtime.control(angles.with(5, AWAY[5] + 0.01), 100)[5] < -0.05);
  assertClose(t, runtime.value(HOME, 0), apart(HOME, AWAY), 1e-12);

  const path = runtime.path(HOME, 0, { steps: 20 });
  t.deepEqual([path.times.length, path.controls.length, [...path.states[0]]], [21, 20, HOME]);
  t.true(apart(path.states[20], AWAY) < 1e-3);
});

test("reach puts the tool on a point, in an orientation if one is given, and leaves a joint alone that has no say", async (t) => {
  const { angles } = move(await planned(reach(POINT)), HOME);
  t.true(apart(toolAt(angles).position, POINT) < 1e-4);
  t.true(Math.abs(angles[5] - HOME[5]) < 0.2);

  const down = [1, 0, 0, 0];
  const { position, orientation } = toolAt(move(await planned(reach(POINT, { orientation: down })), HOME).angles);
  t.true(apart(position, POINT) < 1e-4 && apart(orientation.map(Math.abs), down) < 1e-3);
});

test("with `from`, a small move of the tool is a small move of the joints", async (t) => {
  const [x, y, z] = toolAt(HOME).position;
  t.true(move(await planned(reach([x, y, z - 0.01]), { from: HOME }), HOME, 2).length < 0.15);
});

test("any function is taken to a clear pose where it is least", async (t) => {
  const { angles } = move(await planned((q) => 1e-3 * apart(toolAt(q).position, POINT) ** 2 + 7), HOME);
  t.true(apart(toolAt(angles).position, POINT) < 0.01);

  const runtime = loaded.fork();
  t.like(await runtime.fit((q) => toolAt(q).position[2]), { status: "poor-fit", adopted: true });
  // The table is at −0.02, and the tool's sphere has a radius of 0.06.
  const height = toolAt(move(runtime, HOME).angles).position[2];
  t.true(height > 0.05 && height < 0.09, `${height}`);
  t.like(await runtime.fit(() => 3, { requireOk: true }), { status: "poor-fit", adopted: false });
  t.like(await runtime.fit(() => Infinity), { status: "unreachable", adopted: false });
});

test("bestOf weighs offsets as radians of travel, and passes over what is unreachable", async (t) => {
  const near = HOME.with(0, 1);
  const ending = async (offset) =>
    move(await planned(bestOf(goal(near, { offset }), goal(AWAY), reach([3, 0, 0]))), HOME).angles;
  const saving = apart(HOME, AWAY) - 1;
  t.true(apart(await ending(saving - 2), near) < 1e-3);
  t.true(apart(await ending(saving + 2), AWAY) < 1e-3);
});

test("a goal's curvature of 0 leaves a joint free", async (t) => {
  const { angles } = move(await planned(goal([1, 0, 0, 0, 0, 0], { curvature: [1, 0, 0, 0, 0, 0] })), HOME, 3);
  t.true(Math.abs(angles[0] - 1) < 1e-3 && apart(angles.with(0, 2), HOME) < 0.5);
});

test("what is out of reach or in the cell is unreachable, says why, and leaves the last plan in force", async (t) => {
  const runtime = await planned(goal(AWAY));
  const cases = [
    [reach([0, 0, 2]), /0\.8\d m out of reach/],
    [reach([0.1, 0.55, 0.45]), /would touch/],
    [reach([0, 0, 1.05], { orientation: [1, 0, 0, 0] }), /out of reach in that orientation/],
    [goal(HOME.with(1, 0)), /upper_arm_joint ranges from -2\.6 to -0\.2/],
    [goal([0, -0.3, 0, 0, 0, 0]), /would touch/],
  ] as const;
  for (const [cost, message] of cases) {
    const report = await runtime.fit(cost);
    t.like(report, { status: "unreachable", adopted: false });
    t.regex(report.message, message);
  }
  t.is(runtime.progress(AWAY), "arrived");
});

test("an arm is blocked while a wall or a hand holds it", async (t) => {
  const runtime = await planned(goal(AWAY));
  for (let time = 0; time < 1.2; time += 0.008) runtime.control(HOME, time);
  t.deepEqual([runtime.progress(HOME), runtime.progress(HOME.with(0, 1))], ["blocked", "moving"]);
  t.is(runtime.progress(move(runtime, HOME, 1.2).angles), "moving");

  // A fence that the plan was never trained on, and that no route passes.
  const fence = { kind: "box", centre: [0, 0, 0], size: [0.02, 4, 4], orientation: [0, 0, 0, 1] } as const;
  const fenced = await loadRuntime({ ...arm6, arm: { ...arm6.arm, cell: [fence], cellPairs: [[7, 0]] } });
  const [left, right] = [
    [0, -1, 0.5, 0, 0, 0],
    [3, -1, 0.5, 0, 0, 0],
  ];
  await fenced.fit(goal(right));
  const { angles } = move(fenced, left, 10);
  t.is(fenced.progress(angles), "blocked");
  t.true(fenced.posture(angles).tool.position[0] < -0.07);
});

test("a goal that is walled in is not ok", async (t) => {
  const [x, y, z] = toolAt(HOME).position;
  const cell = [0, 1, 2].flatMap((k) =>
    [-1, 1].map((side) => ({
      kind: "plane" as const,
      point: [x, y, z].map((at) => at + 0.1 * side),
      normal: [0, 0, 0].with(k, -side),
    })),
  );
  const runtime = await loadRuntime({
    ...arm6,
    arm: { ...arm6.arm, cell, cellPairs: cell.map((_, n) => [7, n] as const) },
  });
  const { status, message } = await runtime.fit(goal(HOME));
  t.regex(`${status}: ${message}`, /^poor-fit: .*no way into it/);
});

test("a new plan in mid-move begins from the last command, and arrives", async (t) => {
  const runtime = await planned(goal(AWAY));
  const { angles, commands } = move(runtime, HOME, 0.6);
  await runtime.fit(goal(HOME));
  const next = move(runtime, angles);
  t.true(Math.hypot(...commands.at(-1)) > 2);
  t.true(apart(next.commands[0], commands.at(-1)) < 0.1 && apart(next.angles, HOME) < 1e-3);
});

test("limits slow a move without blocking it, and a longer period still arrives", async (t) => {
  const runtime = await loadRuntime(arm6, { limits: { speed: 0.02, axes: 0.015 } });
  await runtime.fit(goal(AWAY));
  const { angles, commands } = move(runtime, HOME, 2);
  t.true(commands.every((rates) => Math.hypot(...rates) < 0.0201 && rates.every((rate) => Math.abs(rate) < 0.01501)));
  t.is(runtime.progress(angles), "moving");

  const slow = await loadRuntime(arm6, { period: 0.2, simd: false });
  await slow.fit(goal(AWAY));
  t.true(apart(slow.path(HOME).states.at(-1), AWAY) < 1e-3);
});

test("the latest fit wins, and a fit can be aborted, cut short or disposed of", async (t) => {
  const runtime = loaded.fork();
  t.is(runtime.progress(HOME), "idle");
  const reports = await Promise.all([
    runtime.fit(reach(POINT)),
    runtime.fit(goal(AWAY)),
    runtime.fit(goal(HOME), { signal: AbortSignal.abort() }),
  ]);
  t.deepEqual(
    reports.map(({ status }) => status),
    ["superseded", "ok", "aborted"],
  );
  t.is((await runtime.fit(reach(POINT), { timeBudgetMs: 0 })).status, "out-of-time");
  const pending = runtime.fit(reach(POINT));
  await runtime.dispose();
  t.like(await pending, { status: "aborted", adopted: false });
  await assertRefuses(t, () => runtime.control(HOME, 0), "disposed", /disposed/);
});

test("misuse is named", async (t) => {
  const [runtime, free] = [await planned(goal(AWAY)), await loadRuntime(shipped("free2"))];
  await assertRefuses(t, () => loaded.control(HOME, 0), "no-plan", /await fit/);
  await assertRefuses(t, () => runtime.control(HOME.with(2, NaN), 0), "bad-input", /x\[2\]/);
  await assertRefuses(t, () => runtime.control(HOME, NaN), "bad-input", /^t must/);
  await assertRefuses(t, () => runtime.fit(goal(POINT)), "bad-cost", /6 coordinates.*use reach/);
  await assertRefuses(t, () => runtime.fit(goal(AWAY), { receding: true }), "bad-option", /an arm's fit has no option/);
  await assertRefuses(t, () => runtime.fit(sum(reach(POINT), 1)), "bad-cost", /alone or within bestOf/);
  await assertRefuses(t, () => runtime.gradient(HOME, 0), "wrong-kind", /an arm/);
  await assertRefuses(t, () => free.fit(reach(POINT)), "bad-cost", /reach is for an arm/);
  await assertRefuses(t, () => free.posture([0, 0]), "wrong-kind", /posture/);
  await assertRefuses(t, () => reach(POINT, { orientation: [0, 0, 3, 0] }), "bad-cost", /of length 1/);
});

for (const name of ["arm6", "arm7"]) {
  test(`${name} arrives where a straight line is blocked, and neither touches`, async (t) => {
    const stored = shipped(name);
    const bundle = { ...stored, arm: { ...stored.arm, period: 0.025 } };
    const suite = drawArmSuite(bundle.arm, { seed: 7, goals: 240, starts: 1 });
    const { moves } = await driveSuite(straightBundle(bundle), suite, "joints");
    const hard = suite.filter((_, n) => !moves[n].arrived);
    const ours = figuresOf((await driveSuite(bundle, hard, "joints")).moves);
    t.true(hard.length >= 6 && ours.arrived >= 0.8 * hard.length, JSON.stringify(ours));
    t.deepEqual([ours.touched, figuresOf(moves).touched], [0, 0]);
  });
}

test("arm7 takes its tool from one bay of the shelf to the other", async (t) => {
  const runtime = await loadRuntime(shipped("arm7"));
  let angles = new Float64Array(7);
  for (const point of [
    [0.75, 0.1, 0.3],
    [0.75, 0.1, 0.65],
    [0.7, -0.2, 0.3],
  ]) {
    await runtime.fit(reach(point), { from: angles });
    ({ angles } = move(runtime, angles));
    t.true(apart(runtime.posture(angles).tool.position, point) < 1e-3);
  }
});

test.serial("control(x, t, out) allocates nothing, near contacts too", async (t) => {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const young = () => getHeapSpaceStatistics().find((space) => space.space_name === "new_space").space_used_size;
  const runtime = await loadRuntime(shipped("arm7"));
  await runtime.fit(reach([0.75, 0.1, 0.3]));
  const [x, out, calls] = [new Float64Array(7), new Float64Array(7), 1000];
  const loop = () => {
    x.fill(0);
    for (let n = 0; n < calls; n++) {
      runtime.control(x, 0.008 * n, out);
      for (let j = 0; j < 7; j++) x[j] += 0.008 * out[j];
    }
  };
  let bytes = Infinity;
  // Until V8 has optimised a function, every number in it is an allocation.
  for (let round = 0; round < 200 && bytes >= 4; round++, await new Promise((resolve) => setTimeout(resolve, 1))) {
    collect();
    const before = young();
    loop();
    bytes = Math.abs(young() - before) / calls;
  }
  // The least allocation is 12 bytes; what is left is the measurement's own.
  t.true(bytes < 4, `${bytes} bytes a call`);
});
