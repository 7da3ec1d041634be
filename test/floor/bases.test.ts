// Motors and localisers that are less than ideal, docking, and limits at run time.
import { readFileSync } from "node:fs";
import test from "ava";
import { decodeBundle, encodeBundle } from "../../formats/index.js";
import { goal, loadFloor, seededRandom } from "../../runtime/index.js";
import { SimulatedRobot } from "../../runtime/floor/maps/index.js";
import { resolveRobot } from "../../trainer/floor/problem.js";
import { assertRefuses } from "../support/assertions.js";
import { apart, cart, drive, floorOf, omni, robotAt, runtimeOn, twoRooms } from "./support.js";

/** Drives while the runtime says "moving". `act` is what the motors make of a command, and `see` is what is measured. */
function run(
  runtime,
  robot,
  grid,
  { act = (command) => command, see = (state) => state, each = () => undefined } = {},
) {
  while (robot.time < 60 && runtime.progress(see(robot.state)) === "moving") {
    robot.obey(act(runtime.control(see(robot.state), robot.time)));
    if (robot.gapOn(grid, 0.01) < 0) return "touched";
    each();
  }
  return runtime.progress(see(robot.state));
}

const deadBands = {
  together:
    (band) =>
    ([v, w]) =>
      Math.abs(v) < band.speed && Math.abs(w) < band.turnRate ? [0, 0] : [v, w],
  apart:
    (band) =>
    ([v, w]) => [Math.abs(v) < band.speed ? 0 : v, Math.abs(w) < band.turnRate ? 0 : w],
};

for (const [kind, actOf] of Object.entries(deadBands)) {
  test(`with a dead band on the velocities ${kind}, it reaches a pose if told, and says "blocked" if not`, async (t) => {
    for (const deadBand of [
      { speed: 0.05, turnRate: 0.2 },
      { speed: 0.12, turnRate: 0.4 },
    ]) {
      const ending = async (options) => {
        const runtime = await runtimeOn(twoRooms(), [8, 3, 2], options);
        return run(runtime, robotAt(runtime, [1, 3, 3]), twoRooms(), { act: actOf(deadBand) });
      };
      t.deepEqual([await ending({ deadBand }), await ending({})], ["arrived", "blocked"]);
    }
  });
}

test("a holonomic robot with a dead band sets off and arrives", async (t) => {
  const runtime = await runtimeOn(twoRooms(), [8, 3], { bundle: omni, deadBand: { speed: 0.1 } });
  const act = (command) => (Math.hypot(...command) < 0.1 ? [0, 0] : command);
  t.is(run(runtime, robotAt(runtime, [1, 3]), twoRooms(), { act }), "arrived");
});

test("a heading that is 0.1 rad off touches nothing, and costs little time", async (t) => {
  const grid = floorOf(12, 6, [
    [3, 0, 3.2, 4],
    [6, 0.7, 9, 6],
  ]);
  const times = [];
  for (const error of [0, 0.1, -0.1]) {
    const runtime = await runtimeOn(grid, [11, 5, 1]);
    const robot = robotAt(runtime, [1, 1]);
    t.is(run(runtime, robot, grid, { see: (state) => state.with(2, state[2] + error) }), "arrived");
    times.push(robot.time);
  }
  t.true(Math.max(...times) < 1.15 * times[0], `${times}`);
});

test("the allowance for the heading slows it in an aisle with 8 cm to spare", async (t) => {
  const grid = floorOf(16, 4, [
    [4, 0, 12, 1.7],
    [4, 2.3, 12, 4],
  ]);
  const fastest = async (options) => {
    const runtime = await runtimeOn(grid, [15, 2], { bundle: { ...cart, policy: undefined }, ...options });
    const robot = robotAt(runtime, [1, 2]);
    let most = 0;
    const each = () => void (most = robot.state[0] > 4 && robot.state[0] < 11 ? Math.max(most, robot.speed) : most);
    t.is(run(runtime, robot, grid, { each }), "arrived");
    return most;
  };
  t.true((await fastest({})) < 1.3 && (await fastest({ headingError: 0 })) > 1.45);
});

for (const bundle of [cart, omni]) {
  test(`${bundle.name} docks within 3 mm, from far and near, and stays there`, async (t) => {
    const [grid, dock] = [floorOf(6, 4), bundle === cart ? [5.7, 2, 0] : [5.7, 2]];
    for (const pose of [
      [1, 1, 0],
      [5.68, 2.02, 2],
      [5, 3, -1],
      [5.71, 2, 0],
    ]) {
      const runtime = await runtimeOn(grid, undefined, { bundle });
      await runtime.fit(goal(dock), { within: { distance: 0.003, heading: 0.005 } });
      const robot = robotAt(runtime, pose);
      t.is(run(runtime, robot, grid), "arrived", `from ${pose}`);
      for (let tick = 0; tick < 20; tick++) robot.obey(runtime.control(robot.state, robot.time));
      t.true(apart(robot.state, dock) <= 0.003 && (bundle === omni || Math.abs(Math.sin(robot.state[2])) <= 0.005));
    }
  });
}

test("a loose tolerance lasts for one goal", async (t) => {
  const runtime = await runtimeOn(floorOf(6, 4));
  await runtime.fit(goal([3, 2, 0]), { within: { distance: 0.5, heading: 1 } });
  t.is(runtime.progress([2.6, 2, 0.9, 0, 0]), "arrived");
  await runtime.fit(goal([3, 2, 0]));
  t.is(runtime.progress([2.6, 2, 0.9, 0, 0]), "moving");
});

test("limits on reverse and on turning are kept, with no training", async (t) => {
  for (const limits of [{ reverse: 0 }, { reverse: 0.1, turnRate: 1.4 }, { turnRate: 0.3 }]) {
    for (const place of [
      [8, 3, 2],
      [1.6, 3],
    ]) {
      const runtime = (await runtimeOn(twoRooms(), undefined, { limits })).fork();
      await runtime.fit(goal(place));
      t.deepEqual(runtime.limits, limits);
      const robot = new SimulatedRobot({ ...cart.robot, ...limits }, [2, 3]);
      t.deepEqual([run(runtime, robot, twoRooms()), robot.excesses], ["arrived", 0], JSON.stringify(limits));
    }
  }
});

test("a robot with wheels is written in version 3, opens from its frozen file, and keeps their limit", async (t) => {
  const bundle = decodeBundle(readFileSync("test/floor/fixtures/version-3-wheels.msgpack"));
  t.deepEqual([bundle.robot.wheels, encodeBundle(bundle)[22]], [{ track: 0.4, speed: 1 }, 3]);
  const runtime = await runtimeOn(twoRooms(), [8, 3], { bundle });
  t.is(await drive(runtime, robotAt(runtime, [1, 3, 2]), twoRooms()), "arrived");
});

test("the simulator counts a command past any limit", (t) => {
  const robot = { ...cart.robot, lateralAcceleration: 1, wheels: { track: 0.4, speed: 1.55 } };
  const excesses = (velocity, command) => {
    const body = new SimulatedRobot(robot, [0, 0]);
    body.state.set(velocity, 3);
    body.obey(command);
    return body.excesses;
  };
  for (const velocity of [
    [1.51, 0],
    [-0.31, 0],
    [0, 1.91],
    [1, 1.01],
    [1.5, 0.3],
  ])
    t.is(excesses(velocity, velocity), 1);
  t.deepEqual(
    [
      [0.051, 0],
      [0, 0.18],
      [0.05, 0.175],
    ].map((command) => excesses([0, 0], command)),
    [1, 1, 0],
  );
});

test("a wrong option for the base names its cause", async (t) => {
  const [runtime, holonomic] = [await runtimeOn(twoRooms()), await loadFloor(omni)];
  const refusals = [
    [() => loadFloor(cart, { deadBand: { linear: 0.1 } }), "bad-option", /deadBand must be \{ speed, turnRate \}/],
    [() => loadFloor(cart, { deadBand: { turnRate: 12 } }), "bad-option", /deadBand.turnRate must be below/],
    [() => loadFloor(cart, { headingError: 5 }), "bad-option", /radians/],
    [() => runtime.fit(goal([1, 1]), { within: { distance: 0 } }), "bad-option", /within/],
    [() => runtime.setLimits({ turnRate: 0 }), "bad-option", /turnRate/],
    [() => holonomic.setLimits({ reverse: 0 }), "bad-option", /no heading/],
    [() => resolveRobot({ ...cart.robot, wheels: { track: 400, speed: 1 } }), "bad-problem", /track.*metres/],
    [() => resolveRobot({ ...omni.robot, wheels: { track: 0.4, speed: 1 } }), "bad-problem", /wheels/],
  ];
  for (const [call, code, message] of refusals) await assertRefuses(t, call, code, message);
});

test("a robot whose delay is overstated does not dither before a pillar", async (t) => {
  const pillars = [1.7, 2.8, 3.9].flatMap((x) => [1.7, 2.8, 3.9].map((y) => [x - 0.17, y - 0.17, x + 0.17, y + 0.17]));
  const [grid, random] = [floorOf(5.6, 5.6, pillars), seededRandom(1)];
  const runtime = await runtimeOn(grid, undefined, { delay: 0.1 });
  const anyPlace = () => [0, 1].map(() => 1.15 + 1.1 * random.index(4) + random.uniform(-0.1, 0.1));
  let longest = 0;
  for (let trip = 0; trip < 60; trip++) {
    const robot = robotAt(runtime, [...anyPlace(), random.uniform(-3, 3)]);
    await runtime.fit(goal(anyPlace()));
    let since = 0;
    const says = await drive(runtime, robot, grid, 30, () => {
      const crawls = robot.speed < 0.2 && Math.abs(robot.state[4]) < 0.4 && runtime.value(robot.state) > 0.3;
      if (!crawls) since = robot.time;
      longest = Math.max(longest, robot.time - since);
    });
    t.is(says, "arrived");
  }
  t.true(longest < 1, `${longest} s`);
});
