// The lengths and times that the floor planner works in. Each is in the robot's own units, so none needs tuning.
import type { Robot, Sight } from "../../formats/robot.js";
import type { Kinematics } from "./drives/drive.js";

/** The options of a runtime that change its margins. */
interface Allowances {
  readonly margin?: number;
  readonly delay?: number;
  readonly headingError?: number;
  readonly deadBand?: { readonly speed?: number };
}

/** The time in which a robot changes what it is doing: to stop, to turn aside, or to move a few radii. */
export function manoeuvreTime({
  radius,
  speed,
  acceleration,
  turnRate,
  turnAcceleration,
  period,
  ...car
}: Robot): number {
  const quarterTurn = turnRate && turnAcceleration ? Math.PI / 2 / turnRate + turnRate / turnAcceleration : 0;
  const lockToLock = car.steering && car.steeringRate ? (2 * car.steering) / car.steeringRate : 0;
  return Math.max(speed / acceleration, quarterTurn, lockToLock, (4 * radius) / speed, 10 * period);
}

/** In rad/s. It is 0 for a robot with no heading. */
export const topTurnRate = ({ turnRate, speed, steering = 0, wheelbase = 1 }: Robot): number =>
  turnRate ?? (speed * Math.tan(steering)) / wheelbase;

/** What sets the scales of a robot that is no plain disc. */
interface Outline {
  /** The radius of the largest disc that it holds about its centre of turn, and anywhere. */
  readonly inscribed: number;
  readonly halfWidth: number;
  /** The drive's deviation, for any point of the outline. */
  readonly deviation: number;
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
  /** The radius of the disc that the cost to go is for. A body that is no disc holds that one. */
  readonly radius: number;
  readonly halfWidth: number;
  /** About the side of a node of the graph. */
  readonly spacing: number;
  readonly deviation: number;
  /** Whether the robot has a footprint, or is a car. */
  readonly isShaped: boolean;
  /** The gap that the braking check keeps. */
  readonly margin: number;
  /** How near its goal a robot must stop. */
  readonly tolerance: number;
  /** The manoeuvre time. */
  readonly time: number;
  /** The error of the heading that the braking check allows for, in radians. */
  readonly headingError: number;

  constructor(drive: Kinematics, sight: Sight, options: Allowances = {}, outline?: Outline) {
    const { robot } = drive;
    const { inscribed = robot.radius, halfWidth = robot.radius, deviation = drive.deviation } = outline ?? {};
    // A pose that is predicted over the delay is taken to err by a tenth of the way travelled meanwhile.
    const { delay = 0, margin = 0.12 * halfWidth + 0.1 * robot.speed * delay } = options;
    // A wrong heading swings a footprint even at rest, so to allow for one would close the doors that it is there to open.
    const { headingError = outline ? 0 : 0.1 } = options;
    const swing = robot.footprint ? headingError * robot.radius : 0;
    // A command that was checked may then be raised to the edge of the dead band.
    const { speed: raised = 0 } = options.deadBand ?? {};
    const overrun = raised * (robot.period + raised / (2 * robot.acceleration));
    this.headingError = headingError;
    this.ahead = sight.ahead;
    this.range = sight.range;
    this.radius = inscribed;
    this.halfWidth = halfWidth;
    this.deviation = deviation;
    this.isShaped = outline !== undefined;
    // The braking check's guarantee needs room for its own approximations, whatever the user asks for.
    this.margin = Math.max(margin, 0.02 * halfWidth) + 2 * deviation + overrun + swing;
    // A node must be too small to have room for the disc on both sides of a wall, unless that would make it tiny.
    this.spacing = Math.min(robot.radius / 2, Math.max(Math.SQRT2 * (inscribed + this.margin), halfWidth));
    this.tolerance = Math.min(0.25 * halfWidth, 0.05);
    this.time = manoeuvreTime({ ...robot, radius: halfWidth });
  }
}
