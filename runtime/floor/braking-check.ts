// A command passes only if the robot could still brake to rest after it, clear of every wall. If none does, the robot
// brakes along the path that the last tick found clear. So, by induction, it never touches, whatever proposes commands.
import { type Clearance, ClearanceProbe } from "./maps/clearance.js";
import type { Drive } from "./drives/drive.js";
import { BrakingPath, Command, Motion, type Step } from "./drives/motion.js";
import type { Movers } from "./avoidance/movers.js";
import type { Scales } from "./scales.js";
import { Separation } from "./avoidance/separation.js";

/** Inside its margin, a robot must gain this much gap for each metre that it moves, so that it cannot creep inward. */
const LEAST_ESCAPE_SLOPE = 0.05;

/** The shortest stride along a path, in radii. It matters only to a robot that is all but touching. */
const LEAST_STRIDE = 0.005;

/** What is tried in turn, as shares of the way from the command to slowing with its steering, and from there to braking. */
const SLOWING = Float64Array.of(0, 0.25, 0.5, 1, 1);
const BRAKING = Float64Array.of(0, 0, 0, 0, 0.5);

export class BrakingCheck {
  readonly #wanted = new Command();
  readonly #slowed = new Command();
  readonly #braked = new Command();
  readonly #next = new Motion();
  readonly #path = new BrakingPath();
  readonly #probe = new ClearanceProbe();
  readonly #separation: Separation;
  /** The gap to the nearest wall before the command. */
  #gap = NaN;

  /** The margin must be larger than the drive's deviation. */
  constructor(
    private readonly drive: Drive,
    private readonly scales: Scales,
  ) {
    this.#separation = new Separation(drive, scales.margin);
  }

  /** Changes any `command`, even NaN, into one that keeps the limits and after which the robot can stop clear. */
  filter(motion: Motion, command: Command, step: Step, walls: Clearance, movers: Movers): void {
    const { drive } = this;
    const wanted = this.#wanted;
    const slowed = this.#slowed;
    const braked = this.#braked;
    drive.brake(motion, braked, step);
    drive.limit(motion, command, step);
    wanted.first = slowed.first = command.first;
    wanted.second = slowed.second = command.second;
    drive.slow(motion, slowed, step);

    this.#probe.x = motion.x;
    this.#probe.y = motion.y;
    walls.measure(this.#probe);
    this.#gap = this.#probe.distance - drive.robot.radius;
    if (movers.end > 0) this.#predict(motion, braked, step, this.#separation.braking);

    for (let k = 0; k < SLOWING.length && Number.isFinite(wanted.first + wanted.second); k++) {
      const first = wanted.first + SLOWING[k] * (slowed.first - wanted.first);
      const second = wanted.second + SLOWING[k] * (slowed.second - wanted.second);
      command.first = first + BRAKING[k] * (braked.first - first);
      command.second = second + BRAKING[k] * (braked.second - second);
      drive.limit(motion, command, step);
      this.#predict(motion, command, step, this.#path);
      if (this.#clearsWalls(motion, step, walls) && this.#separation.holds(this.#path, movers, step)) return;
    }
    command.first = braked.first;
    command.second = braked.second;
  }

  /** Finds the state after the command, and the braking path from there. */
  #predict(motion: Motion, command: Command, step: Step, path: BrakingPath): void {
    this.#next.copy(motion);
    this.drive.advance(this.#next, command, step);
    this.drive.brakingPath(this.#next, path, step);
    // A late tick leaves the command in force for longer.
    path.duration += 2 * (step.longest - 1) * step.duration;
  }

  /**
   * Sphere tracing: no stride is longer than the gap at its start, so nothing between two samples can be touched. A wrong
   * heading turns the whole path about its start, so each gap counts for less the farther along it is.
   */
  #clearsWalls(motion: Motion, step: Step, walls: Clearance): boolean {
    const { radius } = this.drive.robot;
    const path = this.#path;
    const probe = this.#probe;
    const dx = path.x - motion.x;
    const dy = path.y - motion.y;
    const first = Math.sqrt(dx * dx + dy * dy);
    const length = first + (Math.sqrt(path.vx * path.vx + path.vy * path.vy) * path.duration) / 2;
    const { headingError } = this.scales;
    const margin = this.scales.margin + step.allowance;
    const least = Math.min(margin, this.#gap);
    // The outer half of the margin serves for an error of the heading as well as for one of the position.
    const spare = Math.max(least - margin / 2, 0);
    let gap = this.#gap;
    for (let along = 0; along < length;) {
      along = Math.min(
        length,
        along + Math.max((gap - this.drive.deviation) / (1 + headingError), LEAST_STRIDE * radius),
      );
      if (along <= first) {
        probe.x = motion.x + (dx * along) / first;
        probe.y = motion.y + (dy * along) / first;
      } else {
        path.share = (along - first) / (length - first);
        path.locate(probe);
      }
      walls.measure(probe);
      gap = probe.distance - radius - Math.max(headingError * along - spare, 0);
      if (gap < least || probe.distance === 0) return false;
    }
    return gap >= Math.min(margin, this.#gap + LEAST_ESCAPE_SLOPE * length);
  }
}
