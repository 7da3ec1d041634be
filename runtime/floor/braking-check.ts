// A command passes only if the robot could still brake to rest after it, clear of every wall. If none does, the robot
// brakes along the path that the last tick found clear. So, by induction, it never touches, whatever proposes commands.
import type { Movers } from "./avoidance/movers.js";
import type { Kinematics } from "./drives/drive.js";
import { BrakingPath, Command, Motion, type Step } from "./drives/motion.js";
import type { Clearance } from "./maps/clearance.js";

/** Inside its margin, a robot must gain this much gap for each metre that it moves, so that it cannot creep inward. */
export const LEAST_ESCAPE_SLOPE = 0.05;

/** The shortest stride along a path, in radii. It matters only to a robot that is all but touching. */
export const LEAST_STRIDE = 0.005;

/** What is tried in turn, as shares of the way from the command to slowing with its steering, and from there to braking. */
const SLOWING = Float64Array.of(0, 0.25, 0.5, 1, 1);
const BRAKING = Float64Array.of(0, 0, 0, 0, 0.5);

/** The state after a command, and the braking path from there. */
export class Prediction {
  readonly next = new Motion();
  readonly path = new BrakingPath();
}

/** The part of the check that knows the robot's outline. */
export interface ClearanceTest {
  /** Once for a tick. `braking` is what happens if the robot brakes at once, and holds until the next tick. */
  begin(motion: Motion, braking: Prediction, walls: Clearance): void;
  /** Whether the robot stays clear on its way from `motion` to rest. */
  passes(motion: Motion, after: Prediction, step: Step, walls: Clearance, movers: Movers): boolean;
}

export class BrakingCheck {
  readonly #wanted = new Command();
  readonly #slowed = new Command();
  readonly #braked = new Command();
  readonly #braking = new Prediction();
  readonly #after = new Prediction();

  constructor(
    private readonly drive: Kinematics,
    private readonly test: ClearanceTest,
  ) {}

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

    this.#predict(motion, braked, step, this.#braking);
    this.test.begin(motion, this.#braking, walls);

    for (let k = 0; k < SLOWING.length && Number.isFinite(wanted.first + wanted.second); k++) {
      const first = wanted.first + SLOWING[k] * (slowed.first - wanted.first);
      const second = wanted.second + SLOWING[k] * (slowed.second - wanted.second);
      command.first = first + BRAKING[k] * (braked.first - first);
      command.second = second + BRAKING[k] * (braked.second - second);
      drive.limit(motion, command, step);
      this.#predict(motion, command, step, this.#after);
      if (this.test.passes(motion, this.#after, step, walls, movers)) return;
    }
    command.first = braked.first;
    command.second = braked.second;
  }

  #predict(motion: Motion, command: Command, step: Step, { next, path }: Prediction): void {
    next.copy(motion);
    this.drive.advance(next, command, step);
    this.drive.brakingPath(next, path, step);
    // A late tick leaves the command in force for longer.
    path.duration += 2 * (step.longest - 1) * step.duration;
  }
}
