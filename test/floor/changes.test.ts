// A floor that changes under the robot: patches, scans, speed limits and new goals.
import test from "ava";
import { goal, loadRuntime, seededRandom } from "../../runtime/index.js";
import { SimulatedRobot } from "../../runtime/floor/maps/index.js";
import { assertRefuses } from "../support/assertions.js";
import {
  apart,
  cart,
  drive,
  fill,
  floorOf,
  NORTH_DOOR,
  omni,
  robotAt,
  runtimeOn,
  SOUTH_DOOR,
  twoRooms,
} from "./support.js";

test("a closed door gives a detour, two give a stop, and an opened one is used", async (t) => {
  const grid = twoRooms();
  const runtime = await runtimeOn(grid, [8, 1.5]);
  const robot = robotAt(runtime, [1, 1.5]);
  await drive(runtime, robot, grid, 1);
  await runtime.updateMap(fill(grid, SOUTH_DOOR, 100));
  await drive(runtime, robot, grid, 2);
  t.true(robot.state[1] > 2.5);
  await runtime.updateMap(fill(grid, NORTH_DOOR, 100));
  t.is(await drive(runtime, robot, grid, 3), "unreachable");
  t.is(robot.speed, 0);
  await runtime.updateMap(fill(grid, SOUTH_DOOR, 0));
  t.is(await drive(runtime, robot, grid), "arrived");
});

test("the very next tick brakes for a patch, before any new plan", async (t) => {
  const grid = floorOf(20, 2);
  const runtime = await runtimeOn(grid, [19, 1]);
  const robot = robotAt(runtime, [1, 1]);
  await drive(runtime, robot, grid, 3);
  // Braking takes 1.125 m, and the radius is 0.22 m.
  const wall = Math.ceil((robot.state[0] + 1.36) / 0.05) * 0.05;
  const planned = runtime.updateMap(fill(grid, [wall, 0, wall + 0.05, 2], 100));
  for (let tick = 0; tick < 60; tick++) {
    robot.obey(runtime.control(robot.state, robot.time));
    t.true(robot.gapOn(grid) > 0 && robot.speed < 1.46);
    t.not(runtime.progress(robot.state), "arrived");
  }
  await planned;
  t.is(runtime.progress(robot.state), "unreachable");
});

test("patches that come faster than plans do not starve the route", async (t) => {
  const grid = floorOf(50, 50);
  const runtime = await runtimeOn(grid, [49, 25]);
  let patches = 0;
  let isFresh = false;
  runtime.updateMap(fill(grid, [25, 0, 25.1, 49], 100)).then(() => (isFresh = true));
  for (; !isFresh && patches < 5000; patches++) {
    runtime.updateMap(fill(grid, [5, 5, 5.5, 5.5], patches % 2 ? 0 : 100));
    await new Promise(setImmediate);
  }
  t.true(isFresh && patches > 1, `after ${patches} patches`);
  t.true(runtime.value([20, 25], 0) > 55 / 1.5);
});

test("forks share the map, whichever of them changes it", async (t) => {
  const first = await loadRuntime(cart);
  const second = first.fork();
  const grid = twoRooms();
  const loading = first.setMap(grid);
  const closing = second.updateMap(fill(twoRooms(), NORTH_DOOR, 100));
  grid.data.fill(100);
  await Promise.all([loading, closing, first.fit(goal([8, 1.5])), second.fit(goal([8, 5.5]))]);
  t.true(second.value([2, 5.5], 0) > 9 / 1.5, "a patch for a map that is still loading is kept");
  await first.updateMap(fill(twoRooms(), SOUTH_DOOR, 100));
  t.deepEqual([first.value([2, 2], 0), second.value([2, 2], 0)], [Infinity, Infinity]);
});

for (const bundle of [cart, omni]) {
  test(`${bundle.name} gets out of its margin, and out of an obstacle that has appeared at its edge`, async (t) => {
    for (const gap of [0.02, 0.002, -0.05]) {
      for (let heading = 0; heading < 6; heading += Math.PI / 4) {
        const runtime = await runtimeOn(floorOf(6, 4, [[0, 0, 3, 1]]), [5, 0.6], { bundle });
        const robot = robotAt(runtime, [1, 1.22 + gap, heading]);
        while (robot.time < 20 && runtime.progress(robot.state) !== "arrived") {
          robot.obey(runtime.control(robot.state, robot.time));
          if (robot.state[0] < 3 && robot.state[1] < 1.22 + gap - 0.002) t.fail("it went nearer");
        }
        t.true(robot.time < 20, `from a gap of ${gap} at ${heading}`);
      }
    }
  });
}

function scanOf(grid, [x, y, heading], rays = 360) {
  const ranges = Array.from({ length: rays }, (_, k) => {
    const [dx, dy] = [Math.cos(heading + (2 * Math.PI * k) / rays), Math.sin(heading + (2 * Math.PI * k) / rays)];
    for (let range = 0; range < 4; range += 0.01) {
      const [column, row] = [x + range * dx, y + range * dy].map((entry) => Math.floor(entry / grid.resolution));
      if (column < 0 || column >= grid.width || grid.data[row * grid.width + column] !== 0) return range;
    }
    return Infinity;
  });
  return { pose: [x, y, heading], ranges, angleMin: 0, angleIncrement: (2 * Math.PI) / rays, rangeMax: 4 };
}

test("with no map, a robot explores its way out of a dead end and through poles", async (t) => {
  const random = seededRandom(5);
  const poles = Array.from({ length: 14 }, () => [random.uniform(8, 12), random.uniform(0, 7.8)]);
  const trap = [
    [6, 1.5, 6.1, 6.5],
    [3, 1.5, 6, 1.6],
    [3, 6.4, 6, 6.5],
  ];
  const grid = floorOf(14, 8, [...trap, ...poles.map(([x, y]) => [x, y, x + 0.2, y + 0.2])]);
  const runtime = await loadRuntime(cart);
  await runtime.setMap({ ...grid, data: grid.data.map(() => -1) }, { unknown: "free" });
  await runtime.fit(goal([13, 4]));
  const robot = robotAt(runtime, [1, 4]);
  const look = () => robot.ticks % 4 === 0 && runtime.addScan(scanOf(grid, robot.state));
  t.is(await drive(runtime, robot, grid, 40, look), "arrived");
});

test("a scan clears what scans marked and what was unknown, but no mapped wall", async (t) => {
  const [world, known] = [floorOf(6, 4, [[3, 1.5, 3.2, 2.5]]), floorOf(6, 4, [[1, 3, 2, 3.1]])];
  fill(known, [1, 0.8, 2, 1.2], -1);
  const runtime = await runtimeOn(known);
  const isSolid = (place) => runtime.clearance(place) < -0.15;
  t.deepEqual(
    [
      [3.02, 2],
      [1.5, 1],
      [1.5, 3.05],
    ].map(isSolid),
    [false, true, true],
  );
  await runtime.addScan(scanOf(world, [1.5, 2, 0.3], 720));
  t.deepEqual(
    [
      [3.02, 2],
      [1.5, 1],
      [1.5, 3.05],
    ].map(isSolid),
    [true, false, true],
  );
  await runtime.addScan({ ...scanOf(world, [1.5, 2, 0]), ranges: Array(360).fill(NaN) });
  t.true(isSolid([3.02, 2]), "NaN is no reading");
  await runtime.addScan(scanOf(floorOf(6, 4), [1.5, 2, 0.3], 720));
  t.false(isSolid([3.02, 2]));
});

test("a wrong patch, scan or mover is refused, and changes nothing", async (t) => {
  const runtime = await runtimeOn(twoRooms(), [8, 1.5]);
  const patch = fill(twoRooms(), SOUTH_DOOR, 100);
  const scan = { pose: [3, 1.5, 0], ranges: [0.5, 0.5], angleMin: 0, angleIncrement: 0.1, rangeMax: 4 };
  const mover = { position: [3.6, 1.5], velocity: [0, 0], radius: 0.3 };
  const answers = () => [
    runtime.value([3, 1.5], 0),
    runtime.clearance([4.9, 1.2]),
    ...runtime.control([3, 1.5, 0, 1, 0], 0),
  ];
  const before = answers();
  const refusals = [
    [() => runtime.updateMap({ ...patch, data: [...patch.data].with(39, NaN) }), "bad-map", /data\[39\].*NaN/],
    [() => runtime.updateMap({ ...patch, data: new Uint8Array(40).fill(255) }), "bad-map", /−1 for unknown, not 255/],
    [() => runtime.updateMap({ ...patch, width: 3 }), "bad-map", /60 cells, not 40/],
    [() => runtime.updateMap({ ...patch, y: 130 }), "bad-map", /runs off the map/],
    [() => runtime.updateMap({ ...patch, x: 4.95 }), "bad-map", /x must be a whole number of cells/],
    [() => runtime.updateMap(null), "bad-map", /patch must be/],
    [() => runtime.addScan({ ...scan, pose: [3, NaN, 0] }), "bad-map", /pose/],
    [() => runtime.addScan({ ...scan, pose: [30, 1, 0] }), "bad-map", /off the map/],
    [() => runtime.addScan({ ...scan, ranges: [0.5, "far"] }), "bad-map", /ranges\[1\]/],
    [() => runtime.addScan({ ...scan, rangeMin: 5 }), "bad-map", /rangeMin/],
    [() => runtime.setMovers([mover, { ...mover, velocity: [NaN, 0] }]), "bad-input", /mover 1: velocity\[0\]/],
    [() => runtime.setMovers([mover, { ...mover, position: [1, 2, 3] }]), "bad-input", /mover 1: position/],
    [() => runtime.setMovers([{ ...mover, radius: -1 }]), "bad-input", /mover 0: radius/],
    [() => runtime.setMovers([mover, { ...mover, position: [500, 0] }]), "bad-input", /off the map/],
    [() => runtime.setMovers(Array(10_001).fill(mover)), "over-limit", /10000/],
    [() => runtime.setLimits({ speed: -1 }), "bad-option", /speed/],
  ];
  for (const [call, code, message] of refusals) await assertRefuses(t, call, code, message);
  t.deepEqual(answers(), before);
});

for (const bundle of [cart, omni]) {
  test(`${bundle.name} obeys a speed limit within its deceleration, pauses at 0, and goes on`, async (t) => {
    const grid = floorOf(20, 8);
    const runtime = await runtimeOn(grid, [16, 6], { bundle });
    const robot = robotAt(runtime, [1, 2]);
    await drive(runtime, robot, grid, 3);
    runtime.setLimits({ speed: 0.5 });
    await drive(runtime, robot, grid, 1);
    t.is(await drive(runtime, robot, grid, 8, () => t.true(robot.speed < 0.5 + 1e-9)), "moving");
    t.true(robot.speed > 0.45);
    runtime.setLimits({ speed: 0 });
    t.is(await drive(runtime, robot, grid, 0.55), "paused");
    t.deepEqual([...robot.state.slice(-2)], [0, 0]);
    runtime.setLimits({});
    t.is(await drive(runtime, robot, grid), "arrived");
  });
}

test("late commands, noisy poses, uneven ticks and a new goal: it arrives, with no touch and no jolt", async (t) => {
  for (const [seed, delay] of [0.1, 0.17, 0.3].entries()) {
    const [grid, random] = [twoRooms(), seededRandom(seed)];
    const runtime = await runtimeOn(grid, [9, 6], { delay });
    // The base is simulated every 10 ms, and takes each command as it falls due.
    const robot = new SimulatedRobot({ ...cart.robot, period: 0.01 }, [1, 1, 2]);
    const sent = [{ due: -1, command: [0, 0] }];
    let [nextTick, hasNewGoal] = [0, false];
    while (robot.time < 25) {
      if (robot.time >= 3.5 && !hasNewGoal) hasNewGoal = (await runtime.fit(goal([8, 1]))).adopted;
      if (robot.time >= nextTick) {
        const seen = robot.state.map((entry, k) => entry + (k < 3 ? 0.01 * random.normal() : 0));
        const command = runtime.control(seen, robot.time);
        // One period's acceleration, and as much again for a tick that came early.
        if (Math.abs(command[0] - sent.at(-1).command[0]) > 0.1) t.fail(`a jolt at ${robot.time} s`);
        sent.push({ due: robot.time + delay, command });
        nextTick = robot.time + random.uniform(0.025, 0.075);
      }
      robot.obey(sent.findLast(({ due }) => due <= robot.time + 1e-9).command);
      if (robot.gapOn(grid, 0.01) < 0) t.fail(`a touch at ${robot.time} s`);
    }
    t.true(apart(robot.state, [8, 1]) < 0.1 && robot.speed < 0.02, `with a delay of ${delay}: ${robot.state}`);
  }
});

test("one very late tick costs little time, and ticks that are all late are safe", async (t) => {
  const timeWith = async (periodsAfter) => {
    const [grid, robot] = [twoRooms(), new SimulatedRobot(cart.robot, [1, 3.5])];
    const runtime = await runtimeOn(grid, [9.6, 3.5]);
    for (let tick = 0; robot.time < 40 && runtime.progress(robot.state) !== "arrived"; tick++) {
      const command = runtime.control(robot.state, robot.time);
      for (let held = 0; held < periodsAfter(tick); held++) robot.obey(command);
      if (robot.gapOn(grid) < 0) t.fail(`a touch at ${robot.time} s`);
    }
    return robot.time;
  };
  const onTime = await timeWith(() => 1);
  t.true((await timeWith((tick) => (tick === 10 ? 6 : 1))) < 1.2 * onTime);
  for (const periods of [2, 3]) t.true((await timeWith(() => periods)) < 40);
});
