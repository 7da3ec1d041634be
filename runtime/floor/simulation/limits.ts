// Whether a command is within a robot's limits, read from its description alone. This is the check on the drives, so it
// shares no code with them.
import type { Robot } from "../../../formats/robot.js";

/** For rounding, in each limit's own unit. */
const SLACK = 1e-7;

type Pair = ArrayLike<number>;

/** For a kind of drive: by how much a command passes each limit. */
const excesses: Readonly<Record<string, (robot: Robot, velocity: Pair, command: Pair) => number[]>> = {
  differential(robot, velocity, command) {
    const { reverse = 0, turnRate = 0, turnAcceleration = 0, lateralAcceleration = Infinity, wheels } = robot;
    const [v, w] = [command[0], command[1]];
    return [
      v - robot.speed,
      -v - reverse,
      Math.abs(w) - turnRate,
      Math.abs(v - velocity[0]) / robot.period - robot.acceleration,
      Math.abs(w - velocity[1]) / robot.period - turnAcceleration,
      Math.abs(v * w) - lateralAcceleration,
      ...(wheels ? [-1, 1].map((side) => Math.abs(v + (side * w * wheels.track) / 2) - wheels.speed) : []),
    ];
  },
  car(robot, velocity, command) {
    const { reverse = 0, wheelbase = 0, steering = 0, steeringRate = 0, lateralAcceleration = Infinity } = robot;
    const [v, angle] = [command[0], command[1]];
    return [
      v - robot.speed,
      -v - reverse,
      Math.abs(angle) - steering,
      Math.abs(v - velocity[0]) / robot.period - robot.acceleration,
      Math.abs(angle - velocity[1]) / robot.period - steeringRate,
      (v * v * Math.abs(Math.tan(angle))) / wheelbase - lateralAcceleration,
    ];
  },
  holonomic({ speed, acceleration, period, lateralAcceleration = Infinity }, velocity, command) {
    const [ax, ay] = [(command[0] - velocity[0]) / period, (command[1] - velocity[1]) / period];
    const moving = Math.hypot(velocity[0], velocity[1]);
    // A robot that could stop within the period has no way of travel to speak of.
    const lateral = moving > acceleration * period + SLACK ? Math.abs(velocity[0] * ay - velocity[1] * ax) / moving : 0;
    return [
      Math.hypot(command[0], command[1]) - speed,
      Math.hypot(ax, ay) - acceleration,
      lateral - lateralAcceleration,
    ];
  },
};

/** Whether a robot that has `velocity` may be asked to reach `command` in one period. */
export const keepsLimits = (robot: Robot, velocity: Pair, command: Pair): boolean =>
  excesses[robot.drive](robot, velocity, command).every((excess) => excess <= SLACK);
