// The lengths and times that the floor planner works in. Each is in the robot's own units, so none needs tuning.
import type { Robot, Sight } from "../../formats/robot.js";
import type { Drive } from "./drives/drive.js";

/** The options of a runtime that change its margins. */
interface Allowances {
  readonly margin?: number;
  readonly delay?: number;
  readonly headingError?: number;
  readonly deadBand?: { readonly speed?: number };
}

/** The time in which a robot changes what it is doing: to stop, to turn aside, or to move a few radii. */
export function manoeuvreTime({ radius, speed, acceleration, turnRate, turnAcceleration, period }: Robot): number {
  const quarterTurn = turnRate && turnAcceleration ? Math.PI / 2 / turnRate + turnRate / turnAcceleration : 0;
  return Math.max(speed / acceleration, quarterTurn, (4 * radius) / speed, 10 * period);
}

const POINTS_AHEAD = 6;

/** What a new policy is shown, and what pursuit looks at: from under a radius ahead to well past the braking distance. */
export function sightOf(robot: Robot): Sight {
  const [nearest, farthest] = [0.9 * robot.radius, robot.speed * manoeuvreTime(robot) + 3 * robot.radius];
  const ahead = Array.from(
    { length: POINTS_AHEAD },
    (_, k) => nearest + (farthest - nearest) * (k / (POINTS_AHEAD - 1)) ** 1.6,
  );
  return { ahead, range: 3.5 * robot.radius };
}

export class Scales implements Sight {
  readonly ahead: readonly number[];
  readonly range: number;
  readonly radius: number;
  /** The gap that the braking check keeps. */
  readonly margin: number;
  /** How near its goal a robot must stop. */
  readonly tolerance: number;
  /** The manoeuvre time. */
  readonly time: number;
  /** The error of the heading that the braking check allows for, in radians. */
  readonly headingError: number;

  constructor({ robot, deviation }: Drive, sight: Sight, options: Allowances = {}) {
    // A pose that is predicted over the delay is taken to err by a tenth of the way travelled meanwhile.
    const { delay = 0, margin = 0.12 * robot.radius + 0.1 * robot.speed * delay, headingError = 0.1 } = options;
    // A command that was checked may then be raised to the edge of the dead band.
    const { speed: raised = 0 } = options.deadBand ?? {};
    const overrun = raised * (robot.period + raised / (2 * robot.acceleration));
    this.headingError = headingError;
    this.ahead = sight.ahead;
    this.range = sight.range;
    this.radius = robot.radius;
    // The braking check's guarantee needs room for its own approximations, whatever the user asks for.
    this.margin = Math.max(margin, 0.02 * robot.radius) + 2 * deviation + overrun;
    this.tolerance = Math.min(0.25 * robot.radius, 0.05);
    this.time = manoeuvreTime(robot);
  }
}
