import test from "ava";
import { bestOf, goal, loadRuntime, reach, sum } from "../../runtime/index.js";
import { assertClose, assertRefuses } from "../support/assertions.js";
import { apart, AWAY, HOME, jointsWith, move, rigOf, shipped } from "./support.js";

const arm6 = shipped("arm6");
const loaded = await loadRuntime(arm6);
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
  t.true(commands[0].every((rate) => Math.abs(rate) <= 4 * 0.008));
  t.true(Math.hypot(...commands.at(-1)) < 1e-6 && apart(angles, AWAY) < 1e-6);
  t.true(commands.flatMap((rates) => [...rates]).every((rate) => Math.abs(rate) <= 3.14 + 1e-12));
  t.is(runtime.progress(angles), "arrived");
  t.true(apart(move(runtime, angles.with(5, AWAY[5] + 0.01), 2).angles, AWAY) < 1e-4);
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
    [reach([0.1, 0.55, 0.45]), /"wrist_3" and "lamp" would touch, and overlap by \d+ mm/],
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

test("an arm is blocked while a hand holds it", async (t) => {
  const runtime = await planned(goal(AWAY));
  for (let time = 0; time < 1.2; time += 0.008) runtime.control(HOME, time);
  t.deepEqual([runtime.progress(HOME), runtime.progress(HOME.with(0, 1))], ["blocked", "moving"]);
  t.is(runtime.progress(move(runtime, HOME, 1.2).angles), "moving");
});

const left = [0, -1, 0.5, 0, 0, 0];

test("a goal that is walled off is unreachable once the budget is spent, with `from` or in the ticks", async (t) => {
  const fence = { kind: "box", centre: [0, 0, 0], size: [0.02, 4, 4], orientation: [0, 0, 0, 1] } as const;
  const fenced = await loadRuntime(
    { ...arm6, arm: { ...arm6.arm, cell: [fence], cellPairs: [[7, 0]] } },
    { period: 1 },
  );
  const right = goal([3, -1, 0.5, 0, 0, 0]);
  t.like(await fenced.fit(right, { from: left, timeBudgetMs: 5 }), { status: "out-of-time", adopted: true });
  const report = await fenced.fit(right, { from: left });
  t.regex(`${report.status} ${report.adopted}: ${report.message}`, /^unreachable false: no route .* budget/);
  const words = new Set();
  for (let time = 0; time < 30; time++) {
    t.is(Math.hypot(...fenced.control(left, time)), 0);
    words.add(fenced.progress(left));
  }
  t.deepEqual([...words], ["moving", "blocked", "unreachable"]);
  await fenced.setCell([]);
  fenced.control(left, 30);
  t.is(fenced.progress(left), "moving");
});

test("the same seed gives the same path, whether `fit` or the ticks find it", async (t) => {
  const cost = goal(HOME.with(0, -1).with(1, -0.9).with(2, 1.2));
  const paths = [];
  for (const options of [{ seed: 3, from: HOME }, { seed: 3 }, { seed: 4 }])
    paths.push((await planned(cost, options)).path(HOME));
  t.deepEqual(paths[0], paths[1]);
  t.notDeepEqual(paths[0], paths[2]);
});

test("a goal is taken as given where it can be, and otherwise at a copy a turn away", async (t) => {
  const { runtime, send, finish, plant } = await rigOf({
    joints: jointsWith({ low: -6.28, high: 6.28 }),
    cell: [arm6.arm.cell[0]],
    cellPairs: arm6.arm.spheres.map((_, s) => [s, 0]),
  });
  await send(goal(HOME.with(5, 5)));
  t.true(finish() === "arrived" && apart(plant.state, HOME.with(5, 5)) < 1e-3);
  // The shoulder would have to pass through the table.
  await send(goal(HOME.with(1, 5)));
  t.true(finish() === "arrived" && Math.abs(plant.state[1] - (5 - 2 * Math.PI)) < 1e-3);
  t.deepEqual([plant.faults, runtime.covers(HOME.with(0, 7))], [[], false]);
});

test("a continuous joint goes the short way, however its readings wrap", async (t) => {
  const joints = arm6.arm.joints.with(5, { ...arm6.arm.joints[5], continuous: true });
  const rig = await rigOf({ joints }, HOME.with(5, 3));
  rig.read = () => rig.plant.state.map((angle) => Math.atan2(Math.sin(angle), Math.cos(angle)));
  await rig.send(goal(HOME.with(5, -3 - 4 * Math.PI)));
  t.is(rig.finish(), "arrived");
  assertClose(t, rig.plant.state[5], 2 * Math.PI - 3, 1e-3);
  t.true(rig.plant.faults.length === 0 && rig.runtime.covers(HOME.with(5, 100)));
});

test("only a goal takes a joint past its soft limits", async (t) => {
  const joints = arm6.arm.joints.with(0, { ...arm6.arm.joints[0], high: 2.1, stops: { low: -3.14, high: 2.5 } });
  const { runtime } = await rigOf({ joints });
  const endOf = async (cost) =>
    (await runtime.fit(cost, { from: HOME })).adopted && runtime.path(HOME).states.at(-1)[0];
  assertClose(t, await endOf(goal(HOME.with(0, 2.4))), 2.4, 1e-6);
  t.false(await endOf(goal(HOME.with(0, 2.6))));
  t.true((await endOf(reach(toolAt(HOME.with(0, 2.4)).position))) <= 2.1 + 1e-9);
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
