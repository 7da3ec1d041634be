// Two driven wheels. The state is [x, y, heading, v, ω], and the command [v, ω].
import type { Robot } from "../../../formats/robot.js";
import type { Drive, DriveKind } from "./drive.js";
import { HeadedDrive } from "./headed.js";
import { type Aim, type BrakingPath, type Command, type Motion, type Step } from "./motion.js";

/** The share of its turn acceleration that pursuit counts on to end a turn. */
const TURN_BRAKING = 0.8;

class Differential extends HeadedDrive implements Drive {
  readonly deviation: number;
  readonly #reverse: number;
  readonly #lateral: number;
  readonly #halfTrack: number;
  readonly #wheelSpeed: number;

  constructor(readonly robot: Robot) {
    super();
    const { speed, acceleration, period, turnRate = NaN, turnAcceleration = NaN } = robot;
    Object.assign(this.topVelocity, { first: speed, second: turnRate });
    Object.assign(this.topAcceleration, { first: acceleration, second: turnAcceleration });
    this.#reverse = robot.reverse ?? 0;
    this.#lateral = robot.lateralAcceleration ?? Infinity;
    this.#halfTrack = (robot.wheels?.track ?? 0) / 2;
    this.#wheelSpeed = robot.wheels?.speed ?? Infinity;
    // The bulge of a curved step, and the error of taking its curvature as constant.
    this.deviation = ((acceleration + speed * turnRate + speed * turnAcceleration * period) * period ** 2) / 8;
  }

  limit(motion: Motion, command: Command, step: Step): void {
    const dv = this.topAcceleration.first * step.duration;
    const dw = this.topAcceleration.second * step.duration;
    const forward = Math.min(this.topVelocity.first, step.speed);
    const backward = Math.min(this.#reverse, step.speed, step.reverse);
    const spin = Math.min(this.topVelocity.second, step.turnRate);
    let v = Math.min(Math.max(command.first, -backward), forward);
    let w = Math.min(Math.max(command.second, -spin), spin);
    v = Math.min(Math.max(v, motion.first - dv), motion.first + dv);
    w = Math.min(Math.max(w, motion.second - dw), motion.second + dw);
    // In a bend that is too sharp, speed gives way before steering does.
    if (Math.abs(v * w) > this.#lateral) {
      v = Math.min(Math.max((Math.sign(v) * this.#lateral) / Math.abs(w), motion.first - dv), motion.first + dv);
      w *= Math.min(1, this.#lateral / Math.abs(v * w));
      w = Math.min(Math.max(w, motion.second - dw), motion.second + dw);
    }
    // The same where the outer wheel would be too fast. Braking slows both wheels, so it never meets this limit.
    if (Math.abs(v) + this.#halfTrack * Math.abs(w) > this.#wheelSpeed) {
      const spare = Math.max(this.#wheelSpeed - this.#halfTrack * Math.abs(w), 0);
      v = Math.min(Math.max(Math.sign(v) * spare, motion.first - dv), motion.first + dv);
      w = Math.sign(w) * Math.min(Math.abs(w), Math.max(this.#wheelSpeed - Math.abs(v), 0) / this.#halfTrack);
      w = Math.min(Math.max(w, motion.second - dw), motion.second + dw);
    }
    command.first = v;
    command.second = w;
  }

  clamp(last: Command, command: Command, step: Step): void {
    const forward = Math.min(this.topVelocity.first, Math.max(step.speed, last.first));
    const backward = Math.min(this.#reverse, Math.max(Math.min(step.speed, step.reverse), -last.first));
    const spin = Math.min(this.topVelocity.second, Math.max(step.turnRate, Math.abs(last.second)));
    command.first = Math.min(Math.max(command.first, -backward), forward) || 0;
    command.second = Math.min(Math.max(command.second, -spin), spin) || 0;
    const excess = (Math.abs(command.first) + this.#halfTrack * Math.abs(command.second)) / this.#wheelSpeed;
    command.first /= Math.max(excess, 1);
    command.second /= Math.max(excess, 1);
  }

  advance(motion: Motion, command: Command, step: Step): void {
    const half = ((motion.second + command.second) * step.duration) / 4;
    const cos = Math.cos(half);
    const sin = Math.sin(half);
    const run = ((motion.first + command.first) * step.duration) / 2;
    const chord = Math.abs(half) < 1e-6 ? run : (run * sin) / half;
    const midCos = cos * motion.cos - sin * motion.sin;
    const midSin = sin * motion.cos + cos * motion.sin;
    motion.x += chord * midCos;
    motion.y += chord * midSin;
    motion.heading += 2 * half;
    motion.cos = cos * midCos - sin * midSin;
    motion.sin = sin * midCos + cos * midSin;
    motion.first = command.first;
    motion.second = command.second;
    motion.vx = motion.first * motion.cos;
    motion.vy = motion.first * motion.sin;
  }

  brake(motion: Motion, command: Command, step: Step): void {
    const { first, second } = this.topAcceleration;
    const duration = Math.max(Math.abs(motion.first) / first, Math.abs(motion.second) / second);
    const kept = 1 - step.duration / duration;
    command.first = kept > 0 ? kept * motion.first : 0;
    command.second = kept > 0 ? kept * motion.second : 0;
  }

  brakingPath(motion: Motion, path: BrakingPath, step: Step): void {
    const { first, second } = this.topAcceleration;
    path.duration = Math.max(Math.abs(motion.first) / first, Math.abs(motion.second) / second);
    path.turnRate = motion.second;
    path.begin(motion, step);
  }

  slow(motion: Motion, command: Command, step: Step): void {
    const dv = this.topAcceleration.first * step.duration;
    command.first = Math.min(Math.max(0, motion.first - dv), motion.first + dv);
  }

  pursue(motion: Motion, aim: Aim, command: Command, step: Step): void {
    const way = aim.speed < 0 ? -1 : 1;
    const along = way * (motion.cos * aim.x + motion.sin * aim.y);
    const error = Math.atan2(way * (motion.cos * aim.y - motion.sin * aim.x), along);
    const acceleration = this.topAcceleration.second;
    const gain = Math.min((2 * acceleration) / this.topVelocity.second, 0.6 / (step.duration * step.stretch));
    const turn = Math.min(gain * Math.abs(error), Math.sqrt(2 * TURN_BRAKING * acceleration * Math.abs(error)));
    const share = aim.swerves ? 1 : Math.max(along, 0);
    command.first = aim.speed * share * share * share;
    command.second = Math.sign(error) * turn;
  }

  accelerate(motion: Motion, command: Command, step: Step): void {
    command.first = motion.first + Math.tanh(command.first) * this.topAcceleration.first * step.duration;
    command.second = motion.second + Math.tanh(command.second) * this.topAcceleration.second * step.duration;
  }
}

export const differential: DriveKind = {
  keys: {
    reverse: { about: "The top speed backwards, in m/s. By default, 0.", mayBeZero: true },
    turnRate: { about: "The top rate of turn, in rad/s.", required: true },
    turnAcceleration: { about: "The greatest change of the rate of turn, in rad/s².", required: true },
    lateralAcceleration: { about: "The greatest speed times rate of turn, in m/s². By default, no limit." },
    wheels: {
      about: "A limit on each driven wheel, so that the robot slows in a bend. By default, none.",
      parts: { track: "The distance between the wheels, in metres.", speed: "The top speed of each, in m/s." },
    },
  },
  create: (robot) => new Differential(robot),
};
