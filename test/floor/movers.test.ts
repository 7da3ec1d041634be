import test from "ava";
import fc from "fast-check";
import { seededRandom } from "../../runtime/index.js";
import { apart, cart, drive, driveFleet, floorOf, omni, robotAt, runtimeOn } from "./support.js";

/** Crosses a hall of discs that hold their course, each timed to meet a robot that goes straight. Returns the least gap. */
async function cross(runtime, grid, seed, { sees }) {
  const random = seededRandom(seed);
  const discs = [4, 6.5, 9].map((when) => {
    const [angle, speed] = [random.uniform(0.7, 5.6), random.uniform(0.5, 1.6)];
    return {
      when,
      meets: [1.5 * when - 0.1, 6 + 0.2 * random.normal()],
      velocity: [speed * Math.cos(angle), speed * Math.sin(angle)],
    };
  });
  const robot = robotAt(runtime, [1, 6]);
  let least = Infinity;
  const says = await drive(runtime, robot, grid, 25, () => {
    const movers = discs.map(({ when, meets, velocity }) => ({
      position: meets.map((entry, k) => entry + velocity[k] * (robot.time - when)),
      velocity,
      radius: 0.4,
    }));
    for (const { position } of movers) least = Math.min(least, apart(position, robot.state) - 0.62);
    // Five times a second, so that the runtime must carry them on between lists.
    if (sees && robot.ticks % 4 === 0)
      runtime.setMovers(movers.filter(({ position }) => apart(position, robot.state) < 15));
  });
  return says === "arrived" ? least : NaN;
}

for (const bundle of [cart, omni]) {
  test(`${bundle.name} avoids people who hold their course, where a blind robot hits them`, async (t) => {
    const grid = floorOf(18, 12, [], 0.1);
    const [seeing, blind] = [await runtimeOn(grid, [17, 6], { bundle }), await runtimeOn(grid, [17, 6], { bundle })];
    for (let seed = 0; seed < 8; seed++) {
      t.true((await cross(seeing, grid, seed, { sees: true })) > 0.05);
      t.true((await cross(blind, grid, seed, { sees: false })) < 0);
    }
  });

  test(`a fleet of ${bundle.name}s swaps places across a circle`, async (t) => {
    const grid = floorOf(12, 12, [], 0.1);
    const onCircle = (angle) => [6 + 4 * Math.cos(angle), 6 + 4 * Math.sin(angle)];
    const tasks = [0, 1, 2, 3, 4, 5, 6, 7].map((k) => [
      [...onCircle((k * Math.PI) / 4), (k * Math.PI) / 4 + Math.PI],
      onCircle((k * Math.PI) / 4 + Math.PI),
    ]);
    const { says, leastGap, seconds } = await driveFleet(await runtimeOn(grid, undefined, { bundle }), grid, tasks, 30);
    t.deepEqual(says, Array(8).fill("arrived"));
    t.true(leastGap > 0);
    t.true(seconds < 14, `${seconds} s`);
  });

  for (const [name, length] of Object.entries({ door: 0.1, aisle: 4 })) {
    test(`two ${bundle.name}s that meet in a narrow ${name} sort it out`, async (t) => {
      const [from, to] = [6 - length / 2, 6 + length / 2];
      const grid = floorOf(12, 6, [
        [from, 0, to, 2.6],
        [from, 3.4, to, 6],
      ]);
      const tasks = [
        [
          [1.5, 3, 0],
          [11, 2],
        ],
        [
          [10.5, 3, Math.PI],
          [1, 2],
        ],
      ];
      const { says, leastGap } = await driveFleet(await runtimeOn(grid, undefined, { bundle }), grid, tasks, 60);
      t.deepEqual(says, ["arrived", "arrived"]);
      t.true(leastGap > 0);
    });
  }
}

test("a fleet of mixed sizes that states no uncertainty swaps places without touching", async (t) => {
  const grid = floorOf(12, 12, [], 0.1);
  for (const seed of [1, 2, 3, 4, 5, 6]) {
    const [random, tasks] = [seededRandom(seed), []];
    for (let k = 0; k < 8; k++) {
      const [radius, angle] = [
        [0.22, 0.3, 0.17, 0.38][(k + seed - 1) % 4],
        (k * Math.PI) / 4 + random.uniform(-0.15, 0.15),
      ];
      const [start, end] = [4, -4].map((away) => [6 + away * Math.cos(angle), 6 + away * Math.sin(angle)]);
      tasks.push([[...start, angle + Math.PI], end, await runtimeOn(grid, undefined, { radius }), radius]);
    }
    const { says, leastGap } = await driveFleet(undefined, grid, tasks, 30);
    t.deepEqual(says, Array(8).fill("arrived"));
    t.true(leastGap > 0, `seed ${seed}: ${leastGap} m`);
  }
});

test("robots with random goals in a tight room never touch", async (t) => {
  const grid = floorOf(7, 5, [
    [3.4, 0, 3.5, 1.9],
    [3.4, 3.1, 3.5, 5],
  ]);
  const spots = [0.6, 1.6, 2.6, 4.4, 5.4, 6.4].flatMap((x) => [0.7, 1.9, 3.1, 4.3].map((y) => [x, y]));
  const some = fc.shuffledSubarray(spots, { minLength: 6, maxLength: 6 });
  const neverTouch = async (bundle, starts, goals) => {
    const tasks = starts.map((start, k) => [[...start, k], goals[k]]);
    return (await driveFleet(await runtimeOn(grid, undefined, { bundle }), grid, tasks, 15)).leastGap > 0;
  };
  await t.notThrowsAsync(
    fc.assert(fc.asyncProperty(fc.constantFrom(cart, omni), some, some, neverTouch), { seed: 6, numRuns: 10 }),
  );
});

test('behind someone who stands in the only door, a robot waits and says "blocked", and then goes on', async (t) => {
  const grid = floorOf(10, 6, [
    [5, 0, 5.1, 2.5],
    [5, 3.5, 5.1, 6],
  ]);
  const runtime = await runtimeOn(grid, [9, 3]);
  const robot = robotAt(runtime, [1, 3]);
  runtime.setMovers([{ position: [5.05, 3], velocity: [0, 0], radius: 0.3 }]);
  const keepsOff = () => void (apart(robot.state, [5.05, 3]) > 0.52 || t.fail("it pushed through"));
  await drive(runtime, robot, grid, 15, keepsOff);
  for (let k = 0; k < 20; k++) t.is(await drive(runtime, robot, grid, 2, keepsOff), "blocked");
  runtime.setMovers([]);
  t.is(await drive(runtime, robot, grid, 10), "arrived");
});

test("a robot goes round one that is parked in its way", async (t) => {
  const grid = floorOf(10, 2);
  const runtime = await runtimeOn(grid, [9, 1]);
  const robot = robotAt(runtime, [1, 1]);
  runtime.setMovers([{ position: [5, 1], velocity: [0, 0], radius: 0.22 }]);
  t.is(await drive(runtime, robot, grid, 12, () => void (apart(robot.state, [5, 1]) > 0.44 || t.fail())), "arrived");
});

test("a robot that follows someone keeps the room to brake when they stop dead", async (t) => {
  const grid = floorOf(25, 1.1);
  const runtime = await runtimeOn(grid, [24, 0.55]);
  const [robot, person] = [robotAt(runtime, [1, 0.55]), { position: [3, 0.55], velocity: [0, 0], radius: 0.3 }];
  let least = Infinity;
  await drive(runtime, robot, grid, 24, () => {
    person.velocity = [robot.time % 6 < 4.5 ? 0.6 : 0, 0];
    person.position[0] += 0.05 * person.velocity[0];
    least = Math.min(least, apart(person.position, robot.state) - 0.52);
    runtime.setMovers([person]);
  });
  t.true(least > 0 && robot.travelled > 8, `${least} m apart, over ${robot.travelled} m`);
});

test("a mover that is far away changes nothing", async (t) => {
  const runtime = await runtimeOn(floorOf(30, 6), [9, 3]);
  const alone = runtime.control([1, 3, 0.2, 1, 0], 0);
  runtime.setMovers([{ position: [25, 3], velocity: [-1, 0], radius: 0.5 }]);
  t.deepEqual(runtime.control([1, 3, 0.2, 1, 0], 0), alone);
});
