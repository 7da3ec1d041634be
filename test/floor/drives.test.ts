// One contract for every drive, over random robots.
import test from "ava";
import fc from "fast-check";
import { BrakingPath, Command, Motion, Point, Step } from "../../runtime/floor/drives/motion.js";
import { driveOf } from "../../runtime/floor/drives/table.js";
import { seededRandom } from "../../runtime/core/numerics/random.js";
import { anyRobot } from "./support.js";

/** Calls `visit` before each of some steps under random commands, with the command once it is limited. */
function wander(robot, seed, visit) {
  const [drive, random, step] = [driveOf(robot), seededRandom(seed), new Step(robot.period)];
  const [motion, command] = [new Motion(), new Command()];
  drive.read(new Float64Array(drive.dimension), motion);
  let wanted;
  for (let tick = 0; tick < 150; tick++) {
    if (tick % 30 === 0) wanted = [3 * random.normal(), 3 * random.normal()];
    [command.first, command.second] = wanted;
    drive.limit(motion, command, step);
    visit({ drive, motion, command, step });
    drive.advance(motion, command, step);
  }
}

const forAll = (visit) =>
  fc.assert(
    fc.property(anyRobot, fc.nat(), (robot, seed) => wander(robot, seed, (now) => visit(robot, now))),
    { seed: 1, numRuns: 40 },
  );

function atMost(value, most) {
  if (!(value <= most + 1e-9)) throw new Error(`${value} is over ${most}`);
}

test("a limited command keeps every limit", (t) => {
  const check = (robot, { motion, command: { first, second } }) => {
    const { speed, acceleration, period, lateralAcceleration = Infinity } = robot;
    const [d1, d2] = [(first - motion.first) / period, (second - motion.second) / period];
    if (robot.drive === "holonomic") {
      const moving = Math.hypot(motion.vx, motion.vy);
      atMost(Math.hypot(first, second), speed);
      atMost(Math.hypot(d1, d2), acceleration);
      if (moving > acceleration * period)
        atMost(Math.abs(motion.vx * d2 - motion.vy * d1) / moving, lateralAcceleration);
    } else {
      atMost(first, speed);
      atMost(-first, robot.reverse);
      if (robot.wheels) atMost(Math.abs(first) + (Math.abs(second) * robot.wheels.track) / 2, robot.wheels.speed);
      atMost(Math.abs(second), robot.turnRate);
      atMost(Math.abs(d1), acceleration);
      atMost(Math.abs(d2), robot.turnAcceleration);
      atMost(Math.abs(first * second), lateralAcceleration);
    }
  };
  t.notThrows(() => forAll(check));
});

test("braking ends exactly where the braking path says", (t) => {
  const check = (_, { drive, motion, step }) => {
    const [path, end, braked, command] = [new BrakingPath(), new Point(), new Motion(), new Command()];
    drive.brakingPath(motion, path, step);
    path.share = 1;
    path.locate(end);
    for (braked.copy(motion); braked.first !== 0 || braked.second !== 0; drive.advance(braked, command, step)) {
      drive.brake(braked, command, step);
    }
    atMost(Math.hypot(braked.x - end.x, braked.y - end.y), 0);
  };
  t.notThrows(() => forAll(check));
});

test("within a step the robot strays no further than its deviation", (t) => {
  const check = (robot, { drive, motion, command, step }) => {
    const [end, fine, part] = [new Motion(), new Motion(), new Command()];
    end.copy(motion);
    fine.copy(motion);
    drive.advance(end, command, step);
    for (let k = 1; k <= 16; k++) {
      part.first = motion.first + (k / 16) * (command.first - motion.first);
      part.second = motion.second + (k / 16) * (command.second - motion.second);
      drive.advance(fine, part, new Step(robot.period / 16));
      const chord = [motion.x + (k / 16) * (end.x - motion.x), motion.y + (k / 16) * (end.y - motion.y)];
      atMost(Math.hypot(fine.x - chord[0], fine.y - chord[1]), drive.deviation);
    }
  };
  t.notThrows(() => forAll(check));
});

test("a holonomic robot that reads a hair over its top speed still steers", (t) => {
  const drive = driveOf({ drive: "holonomic", radius: 0.2, speed: 1, acceleration: 1, period: 0.05 });
  const [motion, command] = [new Motion(), Object.assign(new Command(), { first: 1, second: 0.05 })];
  drive.read(Float64Array.of(0, 0, 1.001, 0), motion);
  drive.limit(motion, command, new Step(0.05));
  t.true(command.second > 0.049);
  t.true(Math.hypot(command.first, command.second) <= 1 + 1e-12);
});
