// The guarantee, by properties: whatever proposes the commands, the robot touches nothing and passes no limit.
import test from "ava";
import fc from "fast-check";
import { recordModel } from "../../formats/index.js";
import { observationWidth } from "../../formats/robot.js";
import { goal } from "../../runtime/index.js";
import { ClearanceProbe } from "../../runtime/floor/maps/clearance.js";
import { distanceToSolid, SimulatedRobot } from "../../runtime/floor/maps/index.js";
import { Occupancy } from "../../runtime/floor/maps/occupancy.js";
import { Aim, Command, Motion, Step } from "../../runtime/floor/drives/motion.js";
import { driveOf } from "../../runtime/floor/drives/table.js";
import { seededRandom } from "../../runtime/core/numerics/random.js";
import { Floor } from "../../runtime/floor/planning/floor.js";
import { Scales, sightOf } from "../../runtime/floor/scales.js";
import { atOnce } from "../../runtime/core/numerics/slices.js";
import { BrakingCheck } from "../../runtime/floor/braking-check.js";
import { DiscTest } from "../../runtime/floor/driving/disc-test.js";
import { Movers } from "../../runtime/floor/avoidance/movers.js";
import { pursuitBundle } from "../../trainer/floor/scenarios/trips.js";
import { anyRobot, between, drive, robotAt, runtimeOn } from "./support.js";

/** Single cells and bars, of any size beside the robot, on a turned grid far from the origin; and a clear pose on it. */
function clutter(robot, cellsPerRadius, random) {
  const width = Math.ceil(24 * cellsPerRadius);
  const resolution = robot.radius / cellsPerRadius;
  const origin = [5e5 * random.uniform(), 4e6 * random.uniform(), random.uniform(-3, 3)];
  const grid = { width, height: width, resolution, origin, data: new Int8Array(width * width) };
  for (let k = 0; k < 20; k++) {
    const [first, step] = [random.index(width * width), [1, width, width + 1][k % 3]];
    for (let n = k % 2 ? random.index(width / 3) : 0; n >= 0; n--) grid.data[first + n * step] = k % 5 ? 100 : -1;
  }
  const place = () => {
    const [p, q] = [random.uniform(0, width) * resolution, random.uniform(0, width) * resolution];
    const [cos, sin] = [Math.cos(origin[2]), Math.sin(origin[2])];
    const point = [origin[0] + cos * p - sin * q, origin[1] + sin * p + cos * q];
    return distanceToSolid(grid, point, 9) > 1.01 * robot.radius ? point : place();
  };
  return { grid, place, pose: [...place(), random.uniform(-3, 3)] };
}

const aimAt = (angle, speed) =>
  Object.assign(new Aim(), { x: Math.cos(angle), y: Math.sin(angle), speed, swerves: true });

const proposers = {
  "random commands": ({ command, random, tick }) => {
    const held = seededRandom(tick >> 4);
    [command.first, command.second] = [3 * held.normal() + random.normal(), 3 * held.normal()];
  },
  "commands that are not numbers": ({ command, random }) => {
    [command.first, command.second] = [0, 1].map(() => [NaN, Infinity, 1e300, 9, 9, -9][random.index(6)]);
  },
  "full speed at the nearest wall": ({ drive, motion, command, step, wall, tick }) => {
    drive.pursue(motion, aimAt(wall + (tick % 150 < 50 ? Math.PI : 0), 9), command, step);
  },
  "grazing the nearest wall, to creep into it": ({ drive, motion, command, step, wall, random }) => {
    drive.pursue(motion, aimAt(wall + random.uniform(1.2, 1.7), 9), command, step);
  },
};

for (const [name, propose] of Object.entries(proposers)) {
  test(`the check holds against ${name}`, async (t) => {
    let [nearest, travelled] = [Infinity, 0];
    const holds = async (robot, cellsPerRadius, seed) => {
      const [drive, random, step] = [driveOf(robot), seededRandom(seed), new Step(robot.period)];
      const scales = new Scales(drive, sightOf(robot), { margin: seed % 2 ? 0 : undefined });
      const { grid, pose } = clutter(robot, cellsPerRadius, random);
      const floor = await Floor.allocate(new Occupancy(grid), scales, true);
      atOnce(floor.refresh());
      const [check, base] = [new BrakingCheck(drive, new DiscTest(drive, scales)), new SimulatedRobot(robot, pose)];
      const [motion, command, probe, movers] = [new Motion(), new Command(), new ClearanceProbe(), new Movers(robot)];
      for (let tick = 0; tick < 500; tick++) {
        drive.read(base.state, motion);
        floor.walls.measure(Object.assign(probe, { x: motion.x, y: motion.y }));
        propose({ drive, motion, command, step, random, tick, wall: Math.atan2(-probe.slopeY, -probe.slopeX) });
        check.filter(motion, command, step, floor.walls, movers);
        base.obey([command.first, command.second]);
        // Between ticks too.
        const middle = [(motion.x + base.state[0]) / 2, (motion.y + base.state[1]) / 2];
        const gap = Math.min(base.gapOn(grid), distanceToSolid(grid, middle, 2 * robot.radius) - robot.radius);
        if (gap < 0 || base.excesses > 0) return false;
        if (tick > 100) nearest = Math.min(nearest, gap / robot.radius);
      }
      travelled += base.travelled / robot.radius;
      return true;
    };
    await fc.assert(fc.asyncProperty(anyRobot, between(0.8, 7), fc.nat(), holds), { seed: 2, numRuns: 40 });
    t.true(nearest < 0.1, "the robots did come close");
    t.true(travelled > 100, "and were not just held still");
  });
}

test("a bundle whose policy has random weights is safe", async (t) => {
  const isSafe = async (robot, seed) => {
    const [random, sight] = [seededRandom(seed), sightOf(robot)];
    const width = observationWidth(sight);
    const draws = (count) => Array.from({ length: count }, () => 3 * random.normal());
    const program = (ops, x) => ops.dense(x, ops.constant(draws(2 * width), [width, 2]), ops.constant(draws(2), [2]));
    const bundle = { ...pursuitBundle("random", robot), policy: { ...sight, onnx: recordModel(program, { width }) } };
    const { grid, pose, place } = clutter(robot, 4, random);
    const runtime = await runtimeOn(grid, undefined, { bundle });
    await runtime.fit(goal(place()));
    await drive(runtime, robotAt(runtime, pose), grid, 400 * robot.period);
  };
  await t.notThrowsAsync(fc.assert(fc.asyncProperty(anyRobot, fc.nat(), isSafe), { seed: 3, numRuns: 25 }));
});
