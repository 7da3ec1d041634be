// A simulated differential-drive robot, in metres, radians and seconds. On a real one this is the hardware.
import type { Twist } from "thetaflow";

export const MAX_LINEAR = 2.5;
export const MAX_ANGULAR = 10;
/** The time constant with which the wheels follow a command. */
const LAG = 0.06;
const SUBSTEP = 0.002;

const clamp = (value: number, limit: number): number => Math.min(Math.max(value, -limit), limit);

export class Robot {
  /** The wheels hold the last command until the next. */
  command: Twist = { linear: 0, angular: 0 };
  #linear = 0;
  #angular = 0;

  constructor(
    public x: number,
    public y: number,
    public heading: number,
  ) {}

  advance(seconds: number): void {
    for (let left = seconds; left > 0; left -= SUBSTEP) {
      const dt = Math.min(left, SUBSTEP);
      const follow = 1 - Math.exp(-dt / LAG);
      this.#linear += follow * (clamp(this.command.linear, MAX_LINEAR) - this.#linear);
      this.#angular += follow * (clamp(this.command.angular, MAX_ANGULAR) - this.#angular);
      this.x += this.#linear * Math.cos(this.heading) * dt;
      this.y += this.#linear * Math.sin(this.heading) * dt;
      this.heading += this.#angular * dt;
    }
  }
}
