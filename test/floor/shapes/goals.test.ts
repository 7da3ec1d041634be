import test from "ava";
import { bestOf, follow, goal, seededRandom } from "../../../runtime/index.js";
import { apart, cart, drive, fill, floorOf, robotAt, runtimeOn } from "../support.js";
import { car, cuspsOf, rover, trip, turnBetween, withLimits } from "./support.js";

/** Two rooms, with a door of 0.8 m. The rover's disc is 1.16 m across. */
const narrowDoor = () =>
  floorOf(8, 5, [
    [4, 0, 4.1, 2.1],
    [4, 2.9, 4.1, 5],
  ]);

/** A full-size car, 4.6 m long, with slow steering. */
const saloon = withLimits(car, {
  footprint: [
    [3.7, 0.95],
    [-0.9, 0.95],
    [-0.9, -0.95],
    [3.7, -0.95],
  ],
  ...{ radius: 3.82, wheelbase: 2.7, steering: 0.6, steeringRate: 0.4, reverse: 1.5, acceleration: 1 },
});

function assertAt(t, { says, robot }, [x, y, heading = robot.state[2]], distance = 0.08, angle = 0.05) {
  t.is(says, "arrived");
  t.true(apart(robot.state, [x, y]) <= distance && turnBetween(robot.state[2], heading) <= angle, `at ${robot.state}`);
}

test("a footprint passes a door that its disc cannot, from a bundle or given at load", async (t) => {
  const [from, to] = [
    [1.5, 1, 1.5],
    [6.5, 4, 0],
  ];
  assertAt(t, await trip(rover, narrowDoor(), from, to), to);
  t.is((await trip(rover, narrowDoor(), from, to, { radius: rover.robot.radius })).report.status, "unreachable");
  const asCart = { ...cart, robot: rover.robot };
  const runtime = await runtimeOn(narrowDoor(), to, {
    bundle: withLimits(asCart, { footprint: undefined }),
    footprint: JSON.stringify(rover.robot.footprint),
  });
  t.is(await drive(runtime, robotAt({ bundle: asCart }, from), narrowDoor()), "arrived");
});

test("a straight run takes little more than its least time", async (t) => {
  for (const bundle of [rover, car]) {
    const { speed, acceleration } = bundle.robot;
    const { robot } = await trip(bundle, floorOf(12, 3), [1, 1.5, 0], [11, 1.5, 0]);
    t.true(robot.time < 1.04 * (10 / speed + speed / acceleration), `${robot.time} s`);
  }
});

test("a car turns in a corridor by reversing, and with reverse: 0 it goes round or says that it cannot", async (t) => {
  const [from, to, forwards] = [[2, 0.6, 0], [2, 0.6, Math.PI], withLimits(car, { reverse: 0 })];
  const corridor = floorOf(4, 1.2);
  const turned = await trip(car, corridor, from, to);
  assertAt(t, turned, to);
  t.true(cuspsOf(turned.speeds) >= 2);
  t.like((await trip(forwards, corridor, from, to)).report, { status: "unreachable", adopted: true });
  const withYard = floorOf(8, 4, [[0, 1.2, 4, 4]]);
  for (const run of [
    await trip(forwards, withYard, from, to),
    await trip(car, withYard, from, to, { limits: { reverse: 0 } }),
  ]) {
    assertAt(t, run, to);
    t.true(run.speeds.every((v) => v >= 0));
  }
});

test("a full-size car with slow steering parks between two others, 5,000,000 km from the origin", async (t) => {
  const street = floorOf(
    24,
    7.5,
    [
      [0, 0, 9, 2.2],
      [15, 0, 24, 2.2],
    ],
    0.1,
  );
  const [x, y] = (street.origin = [5e9, -5e9, 0]);
  const to = [x + 10.6, y + 1.25, 0];
  assertAt(t, await trip(saloon, street, [x + 3, y + 4.5, 0], to, { margin: 0.05, seconds: 70 }), to);
});

for (const bundle of [rover, car]) {
  const { name } = bundle;
  const start = [1.5, 1, 0];

  test(`${name}: a goal may have no heading, be the best of several, or be a function`, async (t) => {
    assertAt(t, await trip(bundle, narrowDoor(), start, [6, 1]), [6, 1]);
    const choice = bestOf(goal([4.05, 1, 0], { offset: -9 }), goal([6, 2.5, 0]), goal([3, 4, 1], { offset: 30 }));
    const walled = narrowDoor();
    fill(walled, [3.2, 0, 5, 2], 100);
    assertAt(t, await trip(bundle, walled, start, choice), [6, 2.5, 0]);
    const zone = await trip(bundle, narrowDoor(), start, ([x, y]) => (x > 6 && y > 3 ? 0 : Infinity));
    t.true(zone.says === "arrived" && zone.robot.state[0] > 6 && zone.robot.state[1] > 3);
    assertAt(t, await trip(bundle, narrowDoor(), start, ([x, y]) => 50 * Math.hypot(x - 6, y - 3.5)), [6, 3.5], 0.1);
  });

  test(`${name}: it docks within a centimetre, and a goal where it stands needs no move`, async (t) => {
    const [to, within] = [[3, 3, 2], { distance: 0.01, heading: 0.01 }];
    const docked = await trip(bundle, narrowDoor(), start, to, { fit: { within } });
    assertAt(t, docked, to, 0.01, 0.01);
    const { says, robot } = await trip(bundle, narrowDoor(), to, to);
    t.deepEqual([says, robot.travelled], ["arrived", 0]);
  });

  test(`${name}: a goal where its nose would be in a wall is moved, and one in a closed room is unreachable`, async (t) => {
    const moved = await trip(bundle, narrowDoor(), start, [3.65, 4, 0]);
    const [{ from, to }] = moved.report.moved;
    t.deepEqual(from, [3.65, 4]);
    t.true(apart(from, to) < 0.25);
    assertAt(t, moved, [...to, 0]);
    const shut = await trip(bundle, floorOf(8, 5, [[4, 0, 4.1, 5]]), start, [6, 1, 0]);
    t.regex(shut.report.message, /no route that is wide enough/);
    t.is(shut.says, "unreachable");
  });

  test(`${name}: it keeps to lanes, and leaves them only to get round a box`, async (t) => {
    const lanes = [
      [1, 1],
      [9, 1],
      [9, 3],
      [1, 3],
      [1, 5],
      [9, 5],
    ];
    const seen = [];
    const eachTick = (_, robot) => void seen.push([...robot.state]);
    const run = await trip(bundle, floorOf(10.5, 6.5, [[4.8, 2.8, 5.2, 3.2]]), [1, 1, 0], follow(lanes), {
      seconds: 60,
      eachTick,
    });
    assertAt(t, run, [9, 5]);
    const passed = (x, y) => seen.some((state) => Math.abs(state[0] - x) < 0.1 && Math.abs(state[1] - y) < 0.04);
    t.deepEqual(
      [1, 3, 5].flatMap((y) => [2.5, 7.5].filter((x) => !passed(x, y)).map((x) => [x, y])),
      [],
    );
  });

  test(`${name}: its path leads to the goal, before it sets off and on the way`, async (t) => {
    const to = [6.5, 4, 0];
    const { runtime, robot } = await trip(bundle, narrowDoor(), start, to, { seconds: 0 });
    const before = runtime.path(robot.state, 7, { steps: 10 });
    t.deepEqual([before.times[0], before.states.length, before.controls.length], [7, 11, 10]);
    await drive(runtime, robot, narrowDoor(), 1);
    const { states, times } = runtime.path(robot.state, robot.time);
    t.true(apart(before.states.at(-1), to) + apart(states.at(-1), to) < 0.02);
    await drive(runtime, robot, narrowDoor());
    t.true(Math.abs(times.at(-1) / robot.time - 1) < 0.2, `${times.at(-1)} s for ${robot.time} s`);
  });
}

test("a bend that is wide enough, but too tight to turn in, is unreachable", async (t) => {
  const bend = floorOf(5, 5, [[0, 0.75, 4.25, 5]]);
  const { report, says } = await trip(rover, bend, [1, 0.375, 0], [4.625, 4, Math.PI / 2]);
  t.regex(report.message, /no room to make its turns/);
  t.is(says, "unreachable");
});

test('a goal that is moved out of a closed recess is driven to, and never said to be "unreachable"', async (t) => {
  const grid = floorOf(8, 5, [[3.95, 1.95, 4.45, 2.45]]);
  fill(grid, [4, 2, 4.4, 2.4], 0);
  const eachTick = (runtime, robot) => void t.not(runtime.progress(robot.state), "unreachable");
  const { report, says } = await trip(car, grid, [1, 1, 0], [4.22, 2.2], { eachTick });
  t.deepEqual([report.status, report.moved.length, says], ["ok", 1, "arrived"]);
});

test('a car that cannot reverse finishes every trip among pillars that was "ok"', async (t) => {
  const pillars = [1.7, 2.8, 3.9].flatMap((x) => [1.7, 2.8, 3.9].map((y) => [x - 0.15, y - 0.15, x + 0.15, y + 0.15]));
  const [grid, random, ends] = [floorOf(5.6, 5.6, pillars), seededRandom(1), []];
  const anyPose = () => [1.15 + 1.1 * random.index(4), 1.15 + 1.1 * random.index(4), random.uniform(-3, 3)];
  for (let k = 0; k < 24; k++) {
    const { report, says } = await trip(withLimits(car, { reverse: 0 }), grid, anyPose(), anyPose());
    if (report.status === "ok") ends.push(says);
  }
  t.true(ends.length >= 8);
  t.deepEqual(ends, Array(ends.length).fill("arrived"));
});

test("a car may be a disc", async (t) => {
  const to = [6, 1, 3];
  assertAt(t, await trip(withLimits(car, { footprint: undefined, radius: 0.25 }), narrowDoor(), [1, 1, 0], to), to);
});

test("a slot that is too tight for the elastic band is entered arc by arc", async (t) => {
  const [street, to] = [
    floorOf(24, 7.5, [
      [0, 0, 9, 2.2],
      [14.7, 0, 24, 2.2],
    ]),
    [10.45, 1.25, 0],
  ];
  assertAt(t, await trip(saloon, street, [19, 4.5, 0], to, { margin: 0.05, seconds: 150 }), to);
});

test("a line that is cut off part of the way is unreachable", async (t) => {
  const grid = floorOf(8, 5, [[4, 0, 4.1, 5]]);
  t.is(
    (
      await trip(
        rover,
        grid,
        [1, 1, 0],
        follow([
          [1, 1],
          [7, 1],
          [7, 4],
          [1, 4],
        ]),
      )
    ).report.status,
    "unreachable",
  );
});

test("of two goals, the one round a corner wins over one in plain view that costs a little more", async (t) => {
  const choice = bestOf(goal([6, 1, 0]), goal([3, 1, 0], { offset: 9 }));
  assertAt(t, await trip(rover, narrowDoor(), [1.5, 1, 0], choice), [6, 1, 0]);
});
