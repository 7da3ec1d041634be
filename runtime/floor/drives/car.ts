// A steered axle ahead of a fixed one, as a bicycle model. The state is [x, y, heading, v, steering angle] at the middle
// of the fixed axle, and the command [v, steering angle].
import type { Robot } from "../../../formats/robot.js";
import type { DriveKind, Kinematics } from "./drive.js";
import { HeadedDrive } from "./headed.js";
import { type BrakingPath, type Command, type Motion, type Step } from "./motion.js";

class Car extends HeadedDrive implements Kinematics {
  readonly deviation: number;
  readonly #wheelbase: number;
  readonly #reverse: number;
  readonly #lateral: number;

  constructor(readonly robot: Robot) {
    super();
    const { speed, acceleration, period, wheelbase = NaN, steering = NaN, steeringRate = NaN } = robot;
    Object.assign(this.topVelocity, { first: speed, second: steering });
    Object.assign(this.topAcceleration, { first: acceleration, second: steeringRate });
    this.#wheelbase = wheelbase;
    this.#reverse = robot.reverse ?? 0;
    this.#lateral = robot.lateralAcceleration ?? Infinity;
    const [fastest, curvature] = [Math.max(speed, this.#reverse), Math.tan(steering) / wheelbase];
    const turnAcceleration =
      acceleration * curvature + (fastest * steeringRate) / (wheelbase * Math.cos(steering) ** 2);
    const sideways = Math.min(this.#lateral, fastest * fastest * curvature);
    this.deviation = ((acceleration + sideways + fastest * turnAcceleration * period) * period ** 2) / 8;
  }

  limit(motion: Motion, command: Command, step: Step): void {
    const dv = this.topAcceleration.first * step.duration;
    const turn = this.topAcceleration.second * step.duration;
    const lock = this.topVelocity.second;
    const wanted = Math.min(Math.max(command.second, -lock), lock);
    let angle = Math.min(Math.max(wanted, motion.second - turn), motion.second + turn);
    // In a bend that is too sharp, speed gives way before steering does.
    const radius = this.#wheelbase / Math.abs(Math.tan(angle));
    const top = Math.min(step.speed, Math.sqrt(this.#lateral * radius), step.turnRate * radius);
    const forward = Math.min(this.topVelocity.first, top);
    const backward = Math.min(this.#reverse, step.reverse, top);
    const v = Math.min(
      Math.max(Math.min(Math.max(command.first, -backward), forward), motion.first - dv),
      motion.first + dv,
    );
    const curvature = Math.min(this.#lateral / (v * v), step.turnRate / Math.abs(v));
    const most = Math.atan(this.#wheelbase * curvature);
    angle = Math.min(Math.max(angle, -most), most);
    command.first = v;
    command.second = Math.min(Math.max(angle, motion.second - turn), motion.second + turn);
  }

  clamp(last: Command, command: Command, step: Step): void {
    const forward = Math.min(this.topVelocity.first, Math.max(step.speed, last.first));
    const backward = Math.min(this.#reverse, Math.max(Math.min(step.speed, step.reverse), -last.first));
    command.first = Math.min(Math.max(command.first, -backward), forward) || 0;
    const bend = Math.atan((this.#wheelbase * this.#lateral) / (command.first * command.first));
    const lock = Math.min(this.topVelocity.second, bend);
    command.second = Math.min(Math.max(command.second, -lock), lock) || 0;
  }

  /** By Simpson's rule, since the rate of turn is not linear in time. */
  advance(motion: Motion, command: Command, step: Step): void {
    const v = (motion.first + command.first) / 2;
    const scale = step.duration / this.#wheelbase;
    const before = scale * motion.first * Math.tan(motion.second);
    const midway = scale * v * Math.tan((motion.second + command.second) / 2);
    const after = scale * command.first * Math.tan(command.second);
    const heading = motion.heading + (5 * before + 8 * midway - after) / 24;
    const { vx, vy } = motion;
    motion.heading += (before + 4 * midway + after) / 6;
    motion.set(command);
    this.face(motion);
    motion.x += ((vx + 4 * v * Math.cos(heading) + motion.vx) * step.duration) / 6;
    motion.y += ((vy + 4 * v * Math.sin(heading) + motion.vy) * step.duration) / 6;
  }

  /** The steering is held, so the path is an arc. */
  brake(motion: Motion, command: Command, step: Step): void {
    command.second = motion.second;
    this.slow(motion, command, step);
  }

  brakingPath(motion: Motion, path: BrakingPath, step: Step): void {
    path.duration = Math.abs(motion.first) / this.topAcceleration.first;
    path.turnRate = (motion.first * Math.tan(motion.second)) / this.#wheelbase;
    path.begin(motion, step);
  }

  slow(motion: Motion, command: Command, step: Step): void {
    const dv = this.topAcceleration.first * step.duration;
    command.first = Math.min(Math.max(0, motion.first - dv), motion.first + dv);
  }
}

export const car: DriveKind<Kinematics> = {
  keys: {
    wheelbase: { about: "The distance from the fixed axle to the steered one, in metres.", required: true },
    steering: { about: "The greatest steering angle, in radians.", required: true },
    steeringRate: { about: "The greatest change of the steering angle, in rad/s.", required: true },
    reverse: { about: "The top speed backwards, in m/s. By default, 0.", mayBeZero: true },
    lateralAcceleration: { about: "The greatest speed times rate of turn, in m/s². By default, no limit." },
  },
  create: (robot) => new Car(robot),
};
