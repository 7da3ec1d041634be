import test from "ava";
import { bestOf, goal, loadRuntime, seededRandom, sum } from "../../runtime/index.js";
import { pursuitBundle, randomTrips } from "../../trainer/floor/scenarios/trips.js";
import { driveTrips, figuresOf } from "../../trainer/floor/evaluation/closed-loop.js";
import { assertClose, assertRefuses } from "../support/assertions.js";
import { apart, cart, drive, fill, floorOf, omni, robotAt, runtimeOn, shipped, twoRooms } from "./support.js";

async function endOf(cost, from = [1, 3.5], grid = twoRooms()) {
  const runtime = await runtimeOn(grid);
  const report = await runtime.fit(cost);
  const robot = robotAt(runtime, from);
  return { report, says: await drive(runtime, robot, grid), end: robot.state, runtime };
}

for (const bundle of [cart, omni]) {
  test(`${bundle.name} arrives on unseen floors, sooner and more smoothly than pursuit`, async (t) => {
    const suite = await randomTrips(bundle.robot, { goals: 10, starts: 3, random: seededRandom(77) });
    const figures = async (driver) => figuresOf(await driveTrips(driver, suite), suite);
    const [learned, pursuit] = [await figures(bundle), await figures(pursuitBundle("pursuit", bundle.robot))];
    for (const each of [learned, pursuit]) t.like(each, { trips: 30, arrived: 30, touched: 0 });
    t.true(learned.seconds < 0.97 * pursuit.seconds);
    t.true(learned.roughness < 0.6 * pursuit.roughness);
  });
}

test("on open floor, the value is the distance over the top speed, plus the goal's offset", async (t) => {
  const runtime = await runtimeOn(floorOf(20, 20));
  await runtime.fit(goal([10, 10], { offset: 2 }));
  for (let angle = 0; angle < 6.3; angle += 0.37) {
    // First-order marching overestimates a diagonal by up to about 2 % at this range.
    assertClose(t, runtime.value([10 + 8 * Math.cos(angle), 10 + 8 * Math.sin(angle)], 0), 2 + 8 / 1.5, 0.02);
  }
  assertClose(t, runtime.value([10, 10, 0, 0, 0], 0), 2, 1e-9);
});

test("a pose is reached, and held", async (t) => {
  const { says, end, runtime } = await endOf(goal([8, 3, 2.5]));
  t.is(says, "arrived");
  t.true(apart(end, [8, 3]) < 0.05);
  t.true(Math.cos(end[2] - 2.5) > Math.cos(0.05));
  t.deepEqual([...runtime.control([end[0], end[1], 2.5, 0, 0], 99)], [0, 0]);
});

test("of several goals, the robot takes the one with the least travel time plus offset", async (t) => {
  const [behindWall, near] = [
    [5.6, 3.5],
    [2, 3.5],
  ];
  const from = [4.5, 3.5];
  t.true(apart((await endOf(bestOf(goal(behindWall), goal(near)), from)).end, near) < 0.05);
  t.true(apart((await endOf(bestOf(goal(behindWall), goal(near, { offset: 9 })), from)).end, behindWall) < 0.05);
  t.true(apart((await endOf(bestOf(goal(behindWall), sum(goal(near), 9)), from)).end, behindWall) < 0.05);
});

test("a function is minimised together with the travel time", async (t) => {
  const steep = await endOf((x) => 5 * apart(x, [8.03, 3.02]));
  t.is(steep.says, "arrived");
  t.true(apart(steep.end, [8.03, 3.02]) < 0.05);
  t.true(steep.report.evaluations > 1000);
  // The slope of 0.2·d² equals that of the travel time, 1 / 1.5, at d = 1.67.
  const shallow = await endOf((x) => 0.2 * apart(x, [9, 3.5]) ** 2, [1, 3.5], floorOf(10, 7));
  t.is(shallow.says, "arrived");
  t.true(Math.abs(apart(shallow.end, [9, 3.5]) - 1.67) < 0.15);
  t.true(apart((await endOf(() => 3)).end, [1, 3.5]) < 0.1, "a constant is not worth moving for");
  t.true((await endOf(([x]) => (x > 7 ? 0 : Infinity))).end[0] > 7.02, "it stops well inside a region");
  t.true(apart((await endOf(bestOf(goal([2, 6]), ([x]) => (x > 7 ? 0 : Infinity)))).end, [2, 6]) < 0.05);
});

test("a goal where the robot does not fit moves close by, and the report says so", async (t) => {
  const { report, says, end } = await endOf(goal([4.95, 3.5]));
  t.like(report, { status: "ok", adopted: true });
  t.regex(report.message, /does not fit at \[4.95, 3.5\].*moved to \[4.7, 3.5\]/);
  t.is(says, "arrived");
  t.true(apart(end, report.moved[0].to) < 0.05);
});

test("a goal deep in a wall, off the map or forbidden everywhere is unreachable, and the robot stays put", async (t) => {
  for (const cost of [goal([8, 3.5]), goal([-3, 2]), goal([1e160, 0]), () => Infinity]) {
    const { report, says, end } = await endOf(cost, [1, 3.5], floorOf(10, 7, [[6, 1, 10, 6]]));
    t.like(report, { status: "unreachable", adopted: true });
    t.is(says, "unreachable");
    t.deepEqual([...end], [1, 3.5, 0, 0, 0]);
  }
});

test("with `from`, a goal in a closed room is unreachable, and `requireOk` keeps the old one", async (t) => {
  const runtime = await runtimeOn(floorOf(10, 7, [[5, 0, 5.1, 7]]), [2, 2]);
  const report = await runtime.fit(goal([8, 3]), { from: [1, 1], requireOk: true });
  t.like(report, { status: "unreachable", adopted: false });
  t.regex(report.message, /no route.*\[1, 1\]/);
  t.is(runtime.progress([2, 2, 0, 0, 0]), "arrived");
});

test("every gap with 7 cm to spare on each side is driven through, and no narrower than the robot is tried", async (t) => {
  for (const [resolution, low] of [
    [0.02, 2],
    [0.02, 2.06],
    [0.05, 2.05],
    [0.1, 2],
    [0.2, 2],
  ]) {
    for (const [width, want] of [
      [0.6, "arrived"],
      [0.4, "unreachable"],
    ]) {
      const grid = floorOf(6, 4, [[2.6, 0, 3.4, 4]], resolution);
      fill(grid, [2.6, low, 3.4, low + width], 0);
      t.is((await endOf(goal([5, 1]), [2, 0.6], grid)).says, want, `${width} m at ${resolution} m a cell`);
    }
  }
});

test("unknown cells are solid unless the user says otherwise", async (t) => {
  const grid = floorOf(6, 4);
  fill(grid, [3, 0, 3.2, 4], -1);
  const runtime = await runtimeOn(grid, [5, 2]);
  t.is(runtime.value([1, 2], 0), Infinity);
  await runtime.setMap(grid, { unknown: "free" });
  assertClose(t, runtime.value([1, 2], 0), 4 / 1.5, 0.02);
});

test("a turned map in UTM coordinates gives the same trip", async (t) => {
  const [cos, sin] = [Math.cos(0.7), Math.sin(0.7)];
  const placed = ([x, y]) => [5e5 + cos * x - sin * y, 4e6 + sin * x + cos * y];
  const plain = (await runtimeOn(twoRooms(), [8.03, 3.03])).path([1.03, 3.52, 0, 0, 0]);
  const turned = await runtimeOn({ ...twoRooms(), origin: [5e5, 4e6, 0.7] }, placed([8.03, 3.03]));
  const { states } = turned.path([...placed([1.03, 3.52]), 0.7, 0, 0]);
  t.is(states.length, plain.states.length);
  t.true(states.every((state, k) => apart(state, placed(plain.states[k])) < 1e-3));
});

test("the path is the trip that the robot then drives, with or without SIMD", async (t) => {
  const grid = twoRooms();
  const { times, states, controls } = (await runtimeOn(grid, [8, 3])).path([1, 3.5, 2, 0, 0], 7);
  const plain = await runtimeOn(grid, [8, 3], { simd: false });
  const robot = robotAt(plain, [1, 3.5, 2]);
  // The twins round differently in float32.
  await drive(plain, robot, grid, 3, () => assertClose(t, robot.state, states[robot.ticks], 1e-3));
  t.deepEqual([times[0], controls.length], [7, states.length - 1]);
  t.true(apart(states.at(-1), [8, 3]) < 0.08);
  t.is(plain.path([1, 3.5], 0, { steps: 10 }).states.length, 11);
});

test("a larger radius needs no training, and takes the wider door", async (t) => {
  const grid = twoRooms();
  fill(grid, [5, 4.5, 5.1, 6.2], 0);
  const { states } = (await runtimeOn(grid, [8, 1.5], { radius: 0.55 })).path([2, 1.5]);
  t.true(states.find(([x]) => x > 5)[1] > 5);
  t.true(apart(states.at(-1), [8, 1.5]) < 0.08);
});

test("cancel brings the robot to rest within its limits", async (t) => {
  const grid = floorOf(20, 4);
  const runtime = await runtimeOn(grid, [19, 2]);
  const robot = robotAt(runtime, [1, 2]);
  await drive(runtime, robot, grid, 3);
  t.true(robot.speed > 1.4);
  const pending = runtime.fit(goal([1, 1]));
  runtime.cancel();
  t.is((await pending).status, "aborted");
  t.is(await drive(runtime, robot, grid, 1.55), "idle");
  t.is(robot.speed, 0);
});

test("planning gives the event loop turns, and the latest fit wins", async (t) => {
  const runtime = await runtimeOn(floorOf(60, 60));
  let turns = 0;
  const timer = setInterval(() => turns++, 0);
  const reports = await Promise.all([runtime.fit(goal([1, 1])), runtime.fit((x) => apart(x, [50, 50]))]);
  clearInterval(timer);
  t.deepEqual(
    reports.map(({ status }) => status),
    ["superseded", "ok"],
  );
  t.true(turns > 1);
  t.is((await runtime.fit(goal([1, 1]), { signal: AbortSignal.abort() })).status, "aborted");
  t.true(runtime.value([50, 50], 0) < 0.1);
});

test("misuse names its cause", async (t) => {
  const [bare, ready, free] = [
    await loadRuntime(cart),
    await runtimeOn(twoRooms()),
    await loadRuntime(shipped("free2")),
  ];
  const holonomic = await runtimeOn(twoRooms(), undefined, { bundle: omni });
  const refusals = [
    [() => bare.fit(goal([0, 0])), "no-map", /setMap/],
    [() => bare.control([0, 0, 0, 0, 0], 0), "no-map", /setMap/],
    [() => ready.value([1, 1], 0), "no-plan", /fit/],
    [() => ready.control([1, 1], 0), "bad-input", /list of 5/],
    [() => ready.control([1, NaN, 0, 0, 0], 0), "bad-input", /x\[1\]/],
    [() => ready.control([1, 1, 0, 0, 0], NaN), "bad-input", /^t must/],
    [() => ready.fit(goal([1])), "bad-cost", /\[x, y\] or \[x, y, heading\]/],
    [() => ready.fit(() => NaN), "bad-cost", /NaN/],
    [() => ready.fit(goal([1, 1]), { horizon: 2 }), "bad-option", /no option "horizon"/],
    [() => holonomic.fit(goal([1, 1, 1])), "bad-cost", /no heading/],
    [() => ready.gradient([1, 1], 0), "wrong-kind", /gradient.*robot on a floor/],
    [() => ready.start({}), "wrong-kind", /start/],
    [() => free.setMap(twoRooms()), "wrong-kind", /setMap.*linear system/],
    [() => loadRuntime(shipped("free2"), { radius: 1 }), "wrong-kind", /radius/],
    [() => loadRuntime(cart, { delay: 150 }), "bad-option", /delay must be at most/],
    [() => ready.setMap({ ...twoRooms(), resolution: 0 }), "bad-map", /resolution/],
    [() => ready.setMap({ ...twoRooms(), height: 3 }), "bad-map", /200 × 3 = 600 cells/],
    [() => ready.setMap({ ...twoRooms(), width: 1e5, height: 1e5 }), "over-limit", /at most 134217728 cells/],
    [() => ready.setMap({ ...twoRooms(), resolution: 1e-4 }), "over-limit", /cells must be at least/],
    [() => ready.dispose().then(() => ready.control([1, 1, 0, 0, 0], 0)), "disposed", /disposed/],
  ];
  for (const [call, code, message] of refusals) await assertRefuses(t, call, code, message);
});
