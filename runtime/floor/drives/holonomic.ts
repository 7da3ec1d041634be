// A base that accelerates in any direction. The state is [x, y, vx, vy], and the command [vx, vy], in the map's frame.
// Each limit is on a vector's length.
import type { Robot } from "../../../formats/robot.js";
import type { Drive, DriveKind } from "./drive.js";
import { type Aim, type BrakingPath, Command, type Motion, type Step } from "./motion.js";

class Holonomic implements Drive {
  readonly dimension = 4;
  readonly hasHeading = false;
  readonly topVelocity = new Command();
  readonly topAcceleration = new Command();
  readonly deviation: number;
  readonly #lateral: number;

  constructor(readonly robot: Robot) {
    const { speed, acceleration, period } = robot;
    Object.assign(this.topVelocity, { first: speed, second: speed });
    Object.assign(this.topAcceleration, { first: acceleration, second: acceleration });
    this.#lateral = robot.lateralAcceleration ?? Infinity;
    this.deviation = (acceleration * period ** 2) / 8;
  }

  read(state: Float64Array, motion: Motion): void {
    motion.x = state[0];
    motion.y = state[1];
    motion.first = motion.vx = state[2];
    motion.second = motion.vy = state[3];
    motion.heading = motion.sin = 0;
    motion.cos = 1;
  }

  write(motion: Motion, state: Float64Array): void {
    state[0] = motion.x;
    state[1] = motion.y;
    state[2] = motion.vx;
    state[3] = motion.vy;
  }

  limit(motion: Motion, command: Command, step: Step): void {
    const { vx, vy } = motion;
    const speed = Math.sqrt(vx * vx + vy * vy);
    const most = this.topAcceleration.first * step.duration;
    const top = Math.min(this.topVelocity.first, step.speed);
    // The change is shortened toward the present velocity, so the result is under the speed limit if that is.
    const excess = Math.max(1, Math.sqrt(command.first * command.first + command.second * command.second) / top) || 1;
    let dx = command.first / excess - vx;
    let dy = command.second / excess - vy;
    const lateral = speed > most ? Math.abs(vx * dy - vy * dx) / speed : 0;
    const length = Math.sqrt(dx * dx + dy * dy);
    const shrink = Math.max(1, length / most, lateral / (this.#lateral * step.duration));
    dx /= shrink;
    dy /= shrink;
    command.first = vx + dx;
    command.second = vy + dy;

    // Above the limit, as when it has just been lowered, the robot steers only with what braking leaves over.
    const reached = Math.max(top, speed - most);
    if (speed <= top || command.first * command.first + command.second * command.second <= reached * reached) return;
    const meeting = (reached * reached - most * most + speed * speed) / (2 * speed);
    const widest = meeting > 0 ? Math.sqrt(Math.max(0, reached * reached - meeting * meeting)) : reached;
    const across = Math.min(Math.max((vx * dy - vy * dx) / speed, -widest), widest);
    const along = Math.sqrt(Math.max(0, reached * reached - across * across));
    command.first = (along * vx - across * vy) / speed;
    command.second = (along * vy + across * vx) / speed;
  }

  clamp(last: Command, command: Command, step: Step): void {
    const before = Math.sqrt(last.first * last.first + last.second * last.second);
    const top = Math.min(this.topVelocity.first, Math.max(step.speed, before));
    const speed = Math.sqrt(command.first * command.first + command.second * command.second);
    if (speed <= top) return;
    command.first = (command.first * top) / speed || 0;
    command.second = (command.second * top) / speed || 0;
  }

  advance(motion: Motion, command: Command, step: Step): void {
    motion.x += ((motion.vx + command.first) * step.duration) / 2;
    motion.y += ((motion.vy + command.second) * step.duration) / 2;
    motion.first = motion.vx = command.first;
    motion.second = motion.vy = command.second;
  }

  brake(motion: Motion, command: Command, step: Step): void {
    const speed = Math.sqrt(motion.vx * motion.vx + motion.vy * motion.vy);
    const kept = 1 - (this.topAcceleration.first * step.duration) / speed;
    command.first = kept > 0 ? kept * motion.vx : 0;
    command.second = kept > 0 ? kept * motion.vy : 0;
  }

  brakingPath(motion: Motion, path: BrakingPath, step: Step): void {
    path.duration = Math.sqrt(motion.vx * motion.vx + motion.vy * motion.vy) / this.topAcceleration.first;
    path.turnRate = 0;
    path.begin(motion, step);
  }

  slow(motion: Motion, command: Command, step: Step): void {
    const { vx, vy } = motion;
    const speed = Math.sqrt(vx * vx + vy * vy);
    if (speed === 0) return this.brake(motion, command, step);
    const most = this.topAcceleration.first * step.duration;
    const across = (vx * command.second - vy * command.first) / speed;
    const along = Math.max(0, speed - Math.sqrt(Math.max(0, most * most - across * across)));
    command.first = (along * vx - across * vy) / speed;
    command.second = (along * vy + across * vx) / speed;
  }

  pursue(_motion: Motion, aim: Aim, command: Command): void {
    command.first = Math.abs(aim.speed) * aim.x;
    command.second = Math.abs(aim.speed) * aim.y;
  }

  accelerate(motion: Motion, command: Command, step: Step): void {
    const { first: along, second: across } = command;
    const size = Math.sqrt(along * along + across * across) + 1e-12;
    const scale = (Math.tanh(size) / size) * this.topAcceleration.first * step.duration;
    command.first = motion.vx + scale * (along * motion.cos - across * motion.sin);
    command.second = motion.vy + scale * (along * motion.sin + across * motion.cos);
  }
}

export const holonomic: DriveKind = {
  keys: {
    lateralAcceleration: {
      about: "The greatest acceleration across the way of travel, in m/s². By default, no limit.",
    },
  },
  create: (robot) => new Holonomic(robot),
};
