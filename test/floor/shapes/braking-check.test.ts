// The guarantee, by properties: whatever proposes the commands, no part of the polygon touches, and no limit is passed.
import test from "ava";
import fc from "fast-check";
import { inMapFrame } from "../../../runtime/core/maps/grid.js";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import { atOnce } from "../../../runtime/core/numerics/slices.js";
import { BrakingCheck } from "../../../runtime/floor/braking-check.js";
import { Controller } from "../../../runtime/floor/controller.js";
import { Command, Motion, Step } from "../../../runtime/floor/drives/motion.js";
import { SimulatedRobot } from "../../../runtime/floor/maps/index.js";
import { Occupancy } from "../../../runtime/floor/maps/occupancy.js";
import { Floor } from "../../../runtime/floor/planning/floor.js";
import { shapedRobot } from "../../../runtime/floor/shapes/load.js";
import { between } from "../support.js";
import { anyShaped } from "./support.js";

/** Single cells and bars on a turned grid far from the origin, and a clear pose on it. */
function clutter(robot, cellsPerRadius, random) {
  const [width, resolution] = [Math.ceil(9 * cellsPerRadius), robot.radius / cellsPerRadius];
  const origin = [5e9 * random.uniform(), 4e6 * random.uniform(), random.uniform(-3, 3)];
  const grid = { width, height: width, resolution, origin, data: new Int8Array(width * width) };
  for (let k = 0; k < 12; k++) {
    const [first, step] = [random.index(width * width), [1, width, width + 1][k % 3]];
    for (let n = k % 2 ? random.index(width / 4) : 0; n >= 0; n--) grid.data[first + n * step] = k % 5 ? 100 : -1;
  }
  for (;;) {
    const pose = [...inMapFrame(grid, random.uniform(0, width), random.uniform(0, width)), random.uniform(-3, 3)];
    if (new SimulatedRobot(robot, pose).gapOn(grid) > 0.1 * robot.radius) return { grid, pose };
  }
}

const proposers = {
  "random commands": ({ random, tick }) => {
    const held = seededRandom(tick >> 4);
    return [3 * held.normal() + random.normal(), held.normal()];
  },
  "commands that are not numbers": ({ random }) => [0, 1].map(() => [NaN, Infinity, 1e300, 9, 9, -9][random.index(6)]),
  "full speed, and then turning on the spot or at full lock": ({ tick }) =>
    tick % 120 < 50 ? [tick % 240 < 120 ? 9 : -9, 0] : [0.02, tick % 480 < 240 ? 9 : -9],
  "whatever most narrows the gap, to creep into a wall": ({ gapAfter, random }) =>
    Array.from({ length: 4 }, () => [random.normal(), random.normal()]).reduce((a, b) =>
      gapAfter(a) < gapAfter(b) ? a : b,
    ),
};

for (const [name, propose] of Object.entries(proposers)) {
  test(`the check holds a polygon against ${name}`, async (t) => {
    let [nearest, travelled] = [Infinity, 0];
    const holds = async (robot, cellsPerRadius, seed) => {
      const [loaded, random, step] = [
        shapedRobot(robot, { margin: seed % 2 ? 0 : undefined }),
        seededRandom(seed),
        new Step(robot.period),
      ];
      const { grid, pose } = clutter(robot, cellsPerRadius, random);
      const floor = await Floor.allocate(new Occupancy(grid), loaded.scales, true);
      atOnce(floor.refresh());
      const { pilot, movers } = new Controller(loaded, floor);
      const [check, base] = [new BrakingCheck(loaded.drive, pilot.test), new SimulatedRobot(robot, pose)];
      const [motion, command, between] = [new Motion(), new Command(), new SimulatedRobot(robot, pose)];
      const gapAfter = ([first, second]) => {
        const next = new Motion();
        loaded.drive.read(base.state, next);
        loaded.drive.advance(next, { first, second }, step);
        loaded.measure(floor.walls, next);
        return next.gap;
      };
      for (let tick = 0; tick < 400; tick++) {
        loaded.drive.read(base.state, motion);
        [command.first, command.second] = propose({ random, tick, gapAfter });
        check.filter(motion, command, step, floor.walls, movers);
        const before = base.state.slice();
        base.obey([command.first, command.second]);
        between.state.set(before.map((entry, k) => (entry + base.state[k]) / 2));
        const gap = Math.min(base.gapOn(grid, 0.1 * robot.radius), between.gapOn(grid, 0.01));
        if (gap < 0 || base.excesses > 0) return false;
        nearest = Math.min(nearest, base.gapOn(grid, 0.1 * robot.radius) / robot.radius);
      }
      travelled += base.travelled / robot.radius;
      return true;
    };
    await fc.assert(fc.asyncProperty(anyShaped, between(3, 12), fc.nat(), holds), {
      seed: 2,
      numRuns: 24,
    });
    t.true(nearest < 0.04, "the robots did come close");
    t.true(travelled > 10, "and were not just held still");
  });
}
