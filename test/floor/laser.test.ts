// What the robot makes of its laser: marks, tracks, and ground that it has not seen.
import test from "ava";
import { goal } from "../../runtime/index.js";
import { SimulatedLaser, Walker } from "../../runtime/floor/maps/index.js";
import { assertClose, assertRefuses } from "../support/assertions.js";
import { apart, drive, fill, floorOf, NORTH_DOOR, robotAt, runtimeOn, twoRooms } from "./support.js";

const laserOf = (options = {}) => new SimulatedLaser({ rays: 360, ...options });
const disc = (x, y, radius = 0.25) => ({ position: [x, y], radius });
const poseOf = ({ state }) => state.slice(0, 3);

/** For `drive`: a scan at every other tick. */
const scanning =
  (runtime, robot, grid, laser, discs = () => []) =>
  () =>
    robot.ticks % 2 === 0 && runtime.addScan(laser.scan(grid, poseOf(robot), discs(robot.time)));

function oneDoor() {
  const grid = twoRooms();
  fill(grid, NORTH_DOOR, 100);
  return grid;
}

test("the simulated laser measures to the face of a cell or a disc, and says what is too near or too far", (t) => {
  const laser = new SimulatedLaser({ rays: 5, fieldOfView: Math.PI, rangeMin: 0.3, rangeMax: 2.5, noise: 0 });
  const discs = [disc(1, 0.2, 0.1), disc(1.2, 1.4, 0.1)];
  const { ranges } = laser.scan(floorOf(6, 4, [[3, 0, 3.1, 1.5]]), [1, 1.2, 0], discs);
  assertClose(t, [ranges[0], ranges[2]], [0.9, 2], 1e-9);
  t.deepEqual([ranges[3], ranges[4]], [-Infinity, Infinity]);
});

for (const legs of [false, true]) {
  test(`a walker's ${legs ? "legs are" : "body is"} tracked by two lasers, leave no marks, and are marked once it stops`, async (t) => {
    const grid = floorOf(10, 10);
    const runtime = await runtimeOn(grid);
    const walker = new Walker(
      [
        [2, 7],
        [8, 7],
      ],
      { legs },
    );
    const laser = laserOf({ fieldOfView: Math.PI, noise: 0.02 });
    const ids = new Set();
    for (let time = 0; time < 7; time += 0.05) {
      // The walker passes from the view of one into that of the other.
      const heading = Math.round(20 * time) % 2 ? 0 : Math.PI;
      const scan = laser.scan(grid, [5 + 0.2 * Math.cos(heading), 5, heading], walker.discsAt(time));
      await runtime.addScan({ ...scan, time: 1e9 + time, sensor: `at ${heading}` });
      if (time < 1 || time > 4.9) continue;
      const [tracks, truth] = [runtime.tracks(), walker.at(time)];
      t.is(tracks.length, 1);
      t.true(apart(tracks[0].position, truth.position) < 0.25 && apart(tracks[0].velocity, truth.velocity) < 0.5);
      t.true(runtime.clearance(truth.position) > 0.3);
      ids.add(tracks[0].id);
    }
    t.deepEqual([ids.size, runtime.tracks()], [1, []]);
    t.true(runtime.clearance([8, 7]) < 0.1);
  });
}

test("a runner is tracked by a laser that scans only five times a second", async (t) => {
  const grid = floorOf(16, 10);
  for (const speed of [3, 4.5]) {
    const [runtime, laser] = [await runtimeOn(grid), laserOf({ noise: 0.02 })];
    for (let time = 0; time < 1.5; time += 0.2) {
      await runtime.addScan({ ...laser.scan(grid, [8, 4, 0], [disc(4 + speed * time, 7)]), time });
    }
    t.is(runtime.tracks().length, 1);
    t.true(apart(runtime.tracks()[0].velocity, [speed, 0]) < 0.4);
  }
});

test("people who cross are avoided from scans alone, where a blind robot hits them", async (t) => {
  const grid = floorOf(12, 8, [], 0.1);
  const leastGap = async (angle, legs, sees) => {
    const [runtime, laser] = [await runtimeOn(grid, [11, 4]), laserOf({ fieldOfView: 1.5 * Math.PI, noise: 0.02 })];
    const robot = robotAt(runtime, [1, 4]);
    const ends = [-6, 9].map((far) => [7.3 + far * Math.cos(angle), 4 + far * Math.sin(angle)]);
    const walker = new Walker(ends, { legs });
    const scan = scanning(runtime, robot, grid, laser, (time) => walker.discsAt(time));
    let least = Infinity;
    const says = await drive(runtime, robot, grid, 20, () => {
      least = Math.min(least, apart(walker.at(robot.time).position, robot.state) - 0.47);
      return sees && scan();
    });
    return says === "arrived" ? least : NaN;
  };
  for (const angle of [1.2, 2.2, Math.PI, -1.6]) {
    t.true((await leastGap(angle, false, false)) < 0);
    for (const legs of [false, true]) t.true((await leastGap(angle, legs, true)) > 0.05, `${angle}, ${legs}`);
  }
});

test("noise grows no wall, and neither driving past furniture nor a jump of the localiser makes a mover", async (t) => {
  const [map, world] = [twoRooms(), twoRooms()];
  for (const box of [
    [2, 2.5, 2.5, 3],
    [7, 2.5, 9, 2.6],
    [3, 0.4, 3.05, 0.45],
    [3.4, 0.4, 3.45, 0.45],
  ])
    fill(world, box, 100);
  const [runtime, laser] = [await runtimeOn(map, [9, 1.5]), laserOf({ noise: 0.03 })];
  const [robot, inDoor] = [robotAt(runtime, [1, 1.5]), runtime.clearance([5.05, 1.5])];
  const says = await drive(runtime, robot, world, 20, async () => {
    if (robot.time < 4) t.is(runtime.clearance([5.05, 1.5]), inDoor);
    const scan = laser.scan(world, poseOf(robot));
    await runtime.addScan({ ...scan, pose: scan.pose.with(1, scan.pose[1] + (robot.time > 4.5 ? 0.2 : 0)) });
    t.deepEqual(runtime.tracks(), []);
  });
  t.is(says, "arrived");
});

test("marks outlast patches and new maps, until they are seen through or cleared", async (t) => {
  const grid = floorOf(8, 6);
  fill(grid, [1, 4, 2, 5], -1);
  const runtime = await runtimeOn(grid);
  const state = () => [runtime.clearance([2.5, 3]) < 0.05, runtime.clearance([1.5, 4.5]) > 0.2];
  await runtime.addScan(laserOf().scan(floorOf(8, 6), [1, 3, 0], [disc(3, 3)]));
  const grown = { ...floorOf(30, 20, [], 0.04), origin: [-1, -1, 0] };
  fill(grown, [2, 5, 3, 6], -1);
  for (const change of [
    () => runtime.setMap(grid),
    () => runtime.updateMap(fill(grid, [2, 2, 4, 4], 0)),
    () => runtime.setMap(grown),
  ]) {
    await change();
    t.deepEqual(state(), [true, true]);
  }
  await runtime.clearMarks();
  t.deepEqual(state(), [false, false]);
});

test("a laser that sees over an obstacle does not erase what a lower one keeps hitting", async (t) => {
  const grid = floorOf(6, 6);
  const runtime = await runtimeOn(grid);
  for (let time = 0; time < 3; time += 0.1) {
    await runtime.addScan({ ...laserOf().scan(grid, [1, 3, 0], [disc(3, 3)]), time, sensor: "low" });
    await runtime.addScan({ ...laserOf().scan(grid, [1, 3, 0]), time, sensor: "high" });
    t.true(runtime.clearance([2.5, 3]) < 0.05);
  }
});

for (const noReturn of [0, NaN]) {
  test(`a laser that reads ${noReturn} for no return clears a mark, but not at one scan`, async (t) => {
    const [grid, laser] = [floorOf(6, 6), laserOf({ noReturn })];
    const runtime = await runtimeOn(grid);
    const isMarked = [];
    for (let k = 0; k < 12; k++) {
      await runtime.addScan(laser.scan(grid, [1, 3, 0], k === 0 ? [disc(3, 3)] : []));
      isMarked.push(runtime.clearance([2.5, 3]) < 0.05);
    }
    t.deepEqual([isMarked[5], isMarked[11]], [true, false]);
  });
}

for (const stays of [false, true]) {
  test(`the robot goes to look at a door where someone stood${stays ? ", and finds them still there" : ""}`, async (t) => {
    const [grid, person] = [oneDoor(), disc(5.05, 1.5)];
    fill(grid, [2, 3, 5, 3.1], 100);
    const [runtime, laser] = [await runtimeOn(grid), laserOf({ rays: 180 })];
    await runtime.addScan(laser.scan(grid, [4, 1.5, 0], [person]));
    const robot = robotAt(runtime, [4, 5]);
    t.is((await runtime.fit(goal([8, 1.5]), { from: robot.state })).status, "unreachable");
    const scan = scanning(runtime, robot, grid, laser, () => (stays ? [person] : []));
    t.is(await drive(runtime, robot, grid, 19, scan), "unreachable");
    t.is(await drive(runtime, robot, grid, 2, scan), "moving");
    t.true(runtime.clearance([4.6, 1.5]) < 0.05, "the braking check keeps the mark");
    t.is(await drive(runtime, robot, grid, 14, scan), stays ? "unreachable" : "arrived");
  });
}

test("it keeps off what is too close to measure", async (t) => {
  const [grid, post] = [floorOf(8, 6), disc(1.5, 3, 0.1)];
  const runtime = await runtimeOn(grid, [7, 3]);
  const robot = robotAt(runtime, [1, 3]);
  const scan = scanning(runtime, robot, grid, laserOf({ rangeMin: 0.6 }), () => [post]);
  await drive(runtime, robot, grid, 8, () => (t.true(apart(robot.state, post.position) > 0.32), scan()));
});

test("it backs only into ground that a laser has seen", async (t) => {
  const slowest = async (fieldOfView) => {
    const grid = floorOf(8, 6);
    const runtime = await runtimeOn(grid, [3.6, 3]);
    const robot = robotAt(runtime, [4, 3]);
    const scan = scanning(runtime, robot, grid, laserOf({ fieldOfView }));
    let least = 0;
    t.is(await drive(runtime, robot, grid, 15, () => ((least = Math.min(least, robot.state[3])), scan())), "arrived");
    return least;
  };
  t.true((await slowest(2 * Math.PI)) < -0.1);
  t.is(await slowest(Math.PI), 0);
});

test("it sets off from unknown cells or a stray solid one, but not through a wall", async (t) => {
  for (const [box, value, ending] of [
    [[0, 0, 1.1, 4], -1, "arrived"],
    [[1, 2, 1.05, 2.05], 100, "arrived"],
    [[1, 0, 1.05, 4], 100, "unreachable"],
  ]) {
    for (const from of [[1, 2], undefined]) {
      const map = floorOf(6, 4);
      fill(map, box, value);
      const runtime = await runtimeOn(map);
      const { status } = await runtime.fit(goal([5, 2]), { from });
      t.is(status, from && ending === "unreachable" ? ending : "ok");
      // The loop never yields, so no new plan can help.
      const robot = robotAt(runtime, [1, 2]);
      while (robot.time < 15) robot.obey(runtime.control(robot.state, robot.time));
      t.is(runtime.progress(robot.state), ending);
    }
  }
});

test("a fork that stands still is a mover to the others, and is never marked on their shared map", async (t) => {
  const grid = floorOf(8, 6);
  const runtime = await runtimeOn(grid);
  const fork = runtime.fork();
  fork.control([3, 3, 0, 0, 0], 0);
  for (const time of [0, 1, 2]) await runtime.addScan({ ...laserOf().scan(grid, [1, 3, 0], [disc(3, 3, 0.22)]), time });
  t.true(fork.clearance([3, 3]) > 0.5);
  t.is(runtime.tracks().length, 1);
});

test("a wrong laser, walker, scan or mover names its cause", async (t) => {
  const runtime = await runtimeOn(floorOf(4, 4));
  const scan = laserOf().scan(floorOf(4, 4), [1, 1, 0]);
  const refusals = [
    [() => laserOf({ fieldOfView: 270 }), "bad-option", /fieldOfView.*radians/],
    [() => new Walker([[1, 2, 3]]), "bad-input", /points\[0\]/],
    [() => runtime.addScan({ ...scan, time: NaN }), "bad-map", /time/],
    [() => runtime.addScan({ ...scan, sensor: 1 }), "bad-map", /sensor/],
    [() => runtime.setMovers([{ ...disc(1, 1), velocity: [0, 0], uncertainty: -1 }]), "bad-input", /uncertainty/],
  ];
  for (const [call, code, message] of refusals) await assertRefuses(t, call, code, message);
});
