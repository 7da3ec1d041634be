// Calls that overlap, and readings and costs that go wrong.
import test from "ava";
import { goal, loadFloor } from "../../runtime/index.js";
import { apart, cart, drive, fill, floorOf, omni, robotAt, runtimeOn, SOUTH_DOOR, twoRooms } from "./support.js";

for (const bundle of [cart, omni]) {
  test(`${bundle.name}: odometry that sticks at any speed passes neither a speed limit nor a pause`, async (t) => {
    for (const [speed, stuck] of [0, 0.5].flatMap((limit) => [1.2, 8].map((reading) => [limit, reading]))) {
      const grid = floorOf(20, 4);
      const runtime = await runtimeOn(grid, [19, 2], { bundle, limits: { speed } });
      const robot = robotAt(runtime, [1, 2]);
      await drive(runtime, robot, grid, 2);
      for (let tick = 0; tick < 20; tick++) {
        robot.obey(runtime.control([...robot.state].with(-2, stuck), robot.time));
        t.true(robot.speed <= speed + 1e-9);
      }
    }
  });
}

test("a robot that has really been stopped is believed at the second reading", async (t) => {
  const grid = floorOf(20, 4);
  const runtime = await runtimeOn(grid, [19, 2]);
  const robot = robotAt(runtime, [1, 2]);
  await drive(runtime, robot, grid, 3);
  const [first, second] = [0, 0.05].map((wait) => runtime.control(robot.state.with(3, 0), robot.time + wait)[0]);
  t.true(first > 1.4 && second <= 0.05, `${first}, ${second}`);
});

test("a patch is in force at once while a map on another grid is being made, and is kept in that map", async (t) => {
  const runtime = await runtimeOn(floorOf(10, 6));
  const next = { ...floorOf(30, 30, [], 0.1), origin: [-2, -1, 0] };
  const work = [runtime.setMap(next), runtime.updateMap(fill(floorOf(30, 30, [], 0.1), [7, 0, 7.1, 7], 100))];
  const gap = () => runtime.clearance([4.7, 3]).toFixed(2);
  t.deepEqual([gap(), runtime.covers([20, 20])], ["0.08", false]);
  await Promise.all(work);
  t.deepEqual([gap(), runtime.covers([20, 20])], ["0.08", true]);
});

test("a refused map undoes neither a good one nor a patch", async (t) => {
  const runtime = await loadFloor(cart);
  const refused = (change) => t.throwsAsync(runtime.setMap({ ...twoRooms(), ...change }));
  const patch = fill(twoRooms(), SOUTH_DOOR, 100);
  await Promise.all([
    runtime.setMap(twoRooms()),
    runtime.updateMap(patch),
    refused({ resolution: 1e-4 }),
    refused({ width: 3 }),
  ]);
  t.true(runtime.clearance([4.7, 1.5]) < 0.1);
});

test("a map that is sent again replaces the patches, and a map that is overtaken leaves no trace", async (t) => {
  const runtime = await runtimeOn(twoRooms(), [8, 1.5]);
  const before = runtime.value([2, 1.5], 0);
  await runtime.updateMap(fill(twoRooms(), SOUTH_DOOR, 100));
  await Promise.all([runtime.setMap(floorOf(20, 20)), runtime.setMap(twoRooms())]);
  t.is(runtime.value([2, 1.5], 0), before);
});

test("a function is called only by fit, and still finds a target that a later map uncovers", async (t) => {
  const runtime = await runtimeOn(floorOf(10, 7, [[6, 0, 10, 7]]));
  let target = [8, 3];
  await runtime.fit((x) => 10 * apart(x, target));
  target = undefined;
  for (const grid of [floorOf(10, 7), { ...floorOf(14, 9, [], 0.04), origin: [-1.03, -0.5, 0] }]) {
    await runtime.setMap(grid);
    t.true(apart(runtime.path([1, 1]).states.at(-1), [8, 3]) < 0.2);
  }
});

test("a path ends soon where the robot parks short of its goal, and is thinned if it is very long", async (t) => {
  const grid = floorOf(10, 2);
  const runtime = await runtimeOn(grid, [9, 1]);
  const planned = runtime.updateMap(fill(grid, [5, 0, 5.1, 2], 100));
  t.true(runtime.path([1, 1]).times.at(-1) < 20);
  await planned;
  await runtime.fit(goal([4, 1]));
  runtime.setLimits({ speed: 0.004 });
  const { states } = runtime.path([1, 1]);
  t.true(states.length === 10_001 && apart(states.at(-1), [4, 1]) < 0.1);
});
