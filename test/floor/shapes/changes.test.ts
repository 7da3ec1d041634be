import test from "ava";
import { goal } from "../../../runtime/index.js";
import { SimulatedLaser, Walker } from "../../../runtime/floor/maps/index.js";
import { boxedNumbers, bytesPerCall } from "../../support/allocation.js";
import { apart, drive, fill, floorOf, NORTH_DOOR, robotAt, runtimeOn, SOUTH_DOOR, twoRooms } from "../support.js";
import { car, rover, trip } from "./support.js";

/** From a rectangular robot's outline to a disc. */
function gapTo({ state: [x, y, heading], robot: { footprint } }, { position, radius }) {
  const [east, north] = [position[0] - x, position[1] - y];
  const [ahead, aside] = [
    east * Math.cos(heading) + north * Math.sin(heading),
    north * Math.cos(heading) - east * Math.sin(heading),
  ];
  const [[front, side], [back]] = footprint;
  return Math.hypot(Math.max(ahead - front, back - ahead, 0), Math.max(Math.abs(aside) - side, 0)) - radius;
}

for (const bundle of [rover, car]) {
  const { name } = bundle;
  const [start, end] = [
    [1, 1.5, 0],
    [9, 1.5, 0],
  ];

  test(`${name}: it takes the other door when one shuts, waits when both do, and goes on when one opens`, async (t) => {
    const grid = twoRooms();
    const { runtime, robot } = await trip(bundle, grid, start, end, { seconds: 0.8 });
    await runtime.updateMap(fill(grid, SOUTH_DOOR, 100));
    await drive(runtime, robot, grid, 1.5);
    await runtime.updateMap(fill(grid, NORTH_DOOR, 100));
    t.is(await drive(runtime, robot, grid, 3), "unreachable");
    t.is(robot.speed, 0);
    await runtime.updateMap(fill(grid, NORTH_DOOR, 0));
    t.is(await drive(runtime, robot, grid, 40), "arrived");
  });

  test(`${name}: ticks alone find a route, and another after a push or a new map`, async (t) => {
    const grid = twoRooms();
    const runtime = await runtimeOn(grid, end, { bundle });
    const robot = robotAt(runtime, start);
    const tickUntil = (seconds) => {
      while (robot.time < seconds && runtime.progress(robot.state) === "moving")
        robot.obey(runtime.control(robot.state, robot.time));
      return runtime.progress(robot.state);
    };
    tickUntil(1);
    robot.state.set([3, 4, 2]);
    t.is(tickUntil(4), "moving");
    await runtime.setMap({ ...grid, origin: [0.02, 0, 0] });
    t.is(tickUntil(30), "arrived");
    robot.state.set([8, 3, 1]);
    t.is(tickUntil(50), "arrived");
    t.true(apart(robot.state, end) < 0.08);
  });

  test(`${name}: it sets off from beside a wall, inside its margin`, async (t) => {
    const { says } = await trip(bundle, floorOf(6, 3), [1, bundle.robot.footprint[0][1] + 0.025, 0], [5, 2, 0]);
    t.is(says, "arrived");
  });

  test(`${name}: fit says why it cannot set off from against a wall`, async (t) => {
    const { report } = await trip(bundle, floorOf(6, 3), [1, bundle.robot.footprint[0][1] - 0.06, 0], [5, 2, 0]);
    t.like(report, { status: "unreachable" });
    t.regex(report.message, /too near a wall/);
  });

  test(`${name}: it keeps to limits that are lowered on the way`, async (t) => {
    const grid = twoRooms();
    const { runtime, robot } = await trip(bundle, grid, start, [7, 3, 2], { seconds: 1.5 });
    runtime.setLimits({ speed: 0.3, turnRate: 0.3 });
    await drive(runtime, robot, grid, 1.5);
    let [last, fastest] = [robot.state[2], 0];
    const says = await drive(runtime, robot, grid, 60, () => {
      fastest = Math.max(fastest, robot.speed, Math.abs(robot.state[2] - last) / 0.05);
      last = robot.state[2];
    });
    t.is(says, "arrived");
    t.true(fastest < 0.31, `${fastest}`);
  });

  test(`${name}: it arrives when its commands come late`, async (t) => {
    const grid = twoRooms();
    const { runtime, robot } = await trip(bundle, grid, [1, 4, 0], [8, 4, 1], { seconds: 0, delay: 0.15 });
    const queue = [0, 1, 2].map(() => [0, 0]);
    let least = Infinity;
    while (robot.time < 30 && runtime.progress(robot.state) !== "arrived") {
      queue.push([...runtime.control(robot.state, robot.time)]);
      robot.obey(queue.shift());
      least = Math.min(least, robot.gapOn(grid, 0.1));
    }
    t.true(robot.time < 30 && least > 0.02, `${least} m, in ${robot.time} s`);
  });

  for (const [what, waypoints, speed] of [
    [
      "crosses",
      [
        [4, 0.5],
        [4, 7.5],
      ],
      1.2,
    ],
    [
      "comes straight at it",
      [
        [9, 4],
        [0, 4],
      ],
      1,
    ],
    [
      "walks slowly ahead",
      [
        [2.5, 4],
        [11.5, 4],
      ],
      0.4,
    ],
    [
      "stands in its way",
      [
        [5, 4],
        [5, 4.01],
      ],
      0.001,
    ],
  ]) {
    test(`${name}: it avoids a person who ${what}`, async (t) => {
      const walker = new Walker(waypoints, { speed, radius: 0.25 });
      let least = Infinity;
      const eachTick = (runtime, robot) => {
        runtime.setMovers([walker.at(robot.time)]);
        least = Math.min(least, gapTo(robot, walker.at(robot.time)));
      };
      const { says, robot } = await trip(bundle, floorOf(12, 8), [1, 4, 0], [10, 4, 0], { eachTick });
      t.is(says, "arrived");
      t.true(least > 0.08 && robot.time < 14, `${least} m, in ${robot.time} s`);
    });
  }

  test(`${name}: it passes a person who walks along a wall on the open side`, async (t) => {
    for (const y of [0.55, 0.6, 0.65]) {
      const walker = new Walker([15.5, -5].map((x) => [x, y]));
      let least = Infinity;
      const eachTick = (runtime, robot) => {
        runtime.setMovers([walker.at(robot.time)]);
        least = Math.min(least, gapTo(robot, walker.at(robot.time)));
      };
      t.is((await trip(bundle, floorOf(16, 6), [2, 0.5, 0], [14, 0.5], { eachTick })).says, "arrived");
      t.true(least > 0, `${least} m`);
    }
  });

  test(`${name}: it waits for a person who blocks the only door`, async (t) => {
    const grid = floorOf(8, 3, [
      [4, 0, 4.1, 1],
      [4, 2, 4.1, 3],
    ]);
    const person = { position: [4.05, 1.5], velocity: [0, 0], radius: 0.3 };
    const { runtime, robot } = await trip(bundle, grid, start, [7, 1.5, 0], { seconds: 0 });
    runtime.setMovers([person]);
    let least = Infinity;
    t.is(await drive(runtime, robot, grid, 16, () => void (least = Math.min(least, gapTo(robot, person)))), "blocked");
    t.true(least > 0.02);
    runtime.setMovers([]);
    t.is(await drive(runtime, robot, grid, 12), "arrived");
  });

  test(`${name}: two forks that meet pass each other`, async (t) => {
    const grid = floorOf(10, 5);
    const runtime = await runtimeOn(grid, undefined, { bundle });
    const fleet = [
      [1, 2.5, 0],
      [9, 2.5, Math.PI],
    ].map((pose) => ({ own: runtime.fork(), robot: robotAt(runtime, pose) }));
    await Promise.all(fleet.map(({ own }, k) => own.fit(goal([k ? 1 : 9, 2.5]))));
    const discOf = ({ robot }) => ({
      position: robot.state.slice(0, 2),
      velocity: [...robot.velocity],
      radius: bundle.robot.radius,
    });
    let least = Infinity;
    for (let tick = 0; tick < 300; tick++) {
      const discs = fleet.map(discOf);
      fleet.forEach(({ own, robot }, k) => {
        own.setMovers([discs[1 - k]]);
        robot.obey(own.control(robot.state, robot.time));
        least = Math.min(least, gapTo(robot, discs[1 - k]));
      });
    }
    t.deepEqual(
      fleet.map(({ own, robot }) => own.progress(robot.state)),
      ["arrived", "arrived"],
    );
    t.true(least > 0, `${least} m`);
  });

  test(`${name}: it goes round a box, and a person, that only its laser sees`, async (t) => {
    const [map, world] = [floorOf(11, 6), floorOf(11, 6, [[4, 2.5, 4.6, 3.5]])];
    const [laser, walker] = [
      new SimulatedLaser({ rays: 360, noise: 0.01, seed: 1 }),
      new Walker(
        [
          [7.5, 0.4],
          [7.5, 5.6],
        ],
        { speed: 0.5 },
      ),
    ];
    const runtime = await runtimeOn(map, [10, 3, 0], { bundle });
    const robot = robotAt(runtime, [1, 3, 0]);
    let least = Infinity;
    const says = await drive(runtime, robot, world, 30, async () => {
      least = Math.min(least, gapTo(robot, walker.at(robot.time)));
      if (robot.ticks % 2 === 0)
        await runtime.addScan(laser.scan(world, robot.state.slice(0, 3), walker.discsAt(robot.time)));
    });
    t.is(says, "arrived");
    t.true(least > 0);
  });

  test(`${name}: with a laser, it backs out from between two walls`, async (t) => {
    const [[front], [back]] = bundle.robot.footprint;
    const grid = floorOf(5, 4, [
      [0, 0, 1, 1.5],
      [1.35 + front - back, 0, 5, 1.5],
    ]);
    const laser = new SimulatedLaser({ rays: 360, seed: 1 });
    const eachTick = (runtime, robot) => runtime.addScan(laser.scan(grid, robot.state.slice(0, 3)));
    t.is((await trip(bundle, grid, [1.25 - back, 1.2, 0], [3, 3, 0], { eachTick })).says, "arrived");
  });

  test.serial(`${name}: control(x, t, out) allocates next to nothing while it has a route`, async (t) => {
    const grid = floorOf(400, 2, [], 0.1);
    const { runtime, robot } = await trip(bundle, grid, [1, 1, 0], [399, 1, 0], { seconds: 3, limits: { speed: 0.5 } });
    const [out, calls] = [new Float64Array(2), 100];
    const [times, state] = [boxedNumbers(15_000, (n) => 3 + 0.05 * n), robot.state];
    runtime.setMovers([{ position: [5, 1.9], velocity: [0.5, 0], radius: 0.2 }]);
    let tick = 0;
    const loop = () => {
      for (let n = 0; n < calls; n++) {
        runtime.control(state, times[tick++], out);
        state[0] += 0.05 * out[0] * Math.cos(state[2]);
        state[1] += 0.05 * out[0] * Math.sin(state[2]);
        state[2] += 0.05 * (bundle === car ? (out[0] * Math.tan(out[1])) / 0.33 : out[1]);
        state.set(out, 3);
      }
    };
    const bytes = await bytesPerCall(loop, calls, 100);
    // The knots' rarer chores run too seldom for V8 to compile them soon, and leave up to about 50 bytes, as it happens
    // to. One boxed number for each knot would be 400.
    t.true(bytes < 200, `${bytes} bytes a call`);
  });
}
