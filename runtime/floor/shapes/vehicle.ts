// What planning needs to know of a drive with a heading: its limits, and the time that a manoeuvre takes.
import type { Robot } from "../../../formats/robot.js";
import type { Step } from "../drives/motion.js";
import type { Arc } from "./arc.js";

/** Routes use this share of a car's sharpest curvature, which leaves the rest for corrections. */
const STEERING_USED = 0.95;

export class Vehicle {
  readonly isCar: boolean;
  /** NaN unless it is a car. */
  readonly wheelbase: number;
  readonly acceleration: number;
  readonly lateral: number;
  /** The limit on how fast the second command changes: a turn acceleration, or a steering rate. */
  readonly secondRate: number;
  /** Half the track and the top speed of a wheel, where that is limited. */
  readonly halfTrack: number;
  readonly wheelSpeed: number;
  /** The radius of the arcs that routes are made of. A differential drive can also turn on the spot. */
  readonly turningRadius: number;
  /** The limits in force. `second` is a rate of turn or a steering angle. */
  forward = NaN;
  backward = NaN;
  turnRate = NaN;
  second = NaN;
  /** The robot's own limits, with none left out, since V8 would box a number that may be undefined. */
  readonly #own = { speed: NaN, reverse: NaN, turnRate: NaN, steering: NaN };

  constructor(readonly robot: Robot) {
    const { speed, radius, wheelbase = NaN, steering = NaN, turnRate = Infinity, reverse = 0 } = robot;
    Object.assign(this.#own, { speed, reverse, turnRate, steering });
    this.isCar = robot.drive === "car";
    this.wheelbase = wheelbase;
    this.acceleration = robot.acceleration;
    this.lateral = robot.lateralAcceleration ?? Infinity;
    this.secondRate = robot.steeringRate ?? robot.turnAcceleration ?? NaN;
    this.halfTrack = (robot.wheels?.track ?? 0) / 2;
    this.wheelSpeed = robot.wheels?.speed ?? Infinity;
    this.turningRadius = this.isCar
      ? wheelbase / (STEERING_USED * Math.tan(steering))
      : Math.min(Math.max(speed / turnRate, radius), 3 * radius);
  }

  /** Takes the lower of the robot's limits and the step's. A pause is left out of account. */
  limitTo(step: Step): this {
    const own = this.#own;
    this.forward = Math.min(own.speed, step.speed > 0 ? step.speed : own.speed, this.wheelSpeed);
    this.backward = Math.min(own.reverse, step.reverse, this.forward);
    this.turnRate = Math.min(own.turnRate, step.turnRate);
    this.second = this.isCar ? own.steering : this.turnRate;
    return this;
  }

  hasLimitsOf({ forward, backward, turnRate }: Vehicle): boolean {
    return this.forward === forward && this.backward === backward && this.turnRate === turnRate;
  }

  /** The seconds that an arc takes at the highest steady speed. */
  timeOf(length: number, turn: number): number {
    const angle = Math.abs(turn);
    return Math.max(
      length < 0 ? -length / this.backward : length / this.forward,
      angle / this.turnRate || 0,
      Math.sqrt((Math.abs(length) * angle) / this.lateral),
      (Math.abs(length) + this.halfTrack * angle) / this.wheelSpeed,
    );
  }

  /** A car's steering angle on an arc. */
  steeringOf({ length, turn }: Arc): number {
    return Math.atan((this.wheelbase * turn) / length) || 0;
  }
}
