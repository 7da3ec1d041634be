import type { Robot } from "../../../formats/robot.js";
import type { Aim, BrakingPath, Command, Motion, Step } from "./motion.js";

/** How a robot moves and how it brakes. Training, the braking check and the simulator all use it. Nothing allocates. */
export interface Kinematics {
  readonly robot: Robot;
  /** The length of a state. It begins with x and y, and ends with the two velocities: for a car, its speed and its steering angle. */
  readonly dimension: number;
  /** Whether the robot has a front, whose heading follows x and y in the state. */
  readonly hasHeading: boolean;
  /** The limits on the two velocities, and on their rates of change. */
  readonly topVelocity: Command;
  readonly topAcceleration: Command;
  /** How far the robot can be, during one period, from the straight line between that period's two positions. */
  readonly deviation: number;

  read(state: Float64Array, motion: Motion): void;
  write(motion: Motion, state: Float64Array): void;
  /** Changes `command` to a nearby one that keeps every limit, and can be reached in one step. */
  limit(motion: Motion, command: Command, step: Step): void;
  /**
   * Holds `command` to the robot's own top velocities, whatever its state. It may pass a limit of the step, as while the
   * robot slows to one, but by no more than the `last` command did.
   */
  clamp(last: Command, command: Command, step: Step): void;
  /** Moves the robot for one step, in which its velocities ramp to `command`. */
  advance(motion: Motion, command: Command, step: Step): void;

  /** Sets `command` to the next step along the braking path. */
  brake(motion: Motion, command: Command, step: Step): void;
  brakingPath(motion: Motion, path: BrakingPath, step: Step): void;
  /** Changes `command` to shed as much speed as it can while it steers as before. */
  slow(motion: Motion, command: Command, step: Step): void;
}

/** A drive that can steer for any direction from where it stands, as a car cannot. */
export interface Drive extends Kinematics {
  /** Sets `command` to steer for `aim`. It is not yet limited. */
  pursue(motion: Motion, aim: Aim, command: Command, step: Step): void;
  /** Changes a policy's two outputs, which are unbounded and in the frame that `motion` faces, into a command. */
  accelerate(motion: Motion, command: Command, step: Step): void;
}

type SharedKey = "drive" | "radius" | "footprint" | "speed" | "acceleration" | "period";

/** A limit that a kind of drive takes. */
export interface DriveKey {
  readonly about: string;
  readonly required?: boolean;
  readonly mayBeZero?: boolean;
  /** For a limit that is a set of positive numbers: what each is. */
  readonly parts?: Readonly<Record<string, string>>;
}

export interface DriveKind<Made extends Kinematics = Drive> {
  /** The keys of a robot's description beyond those that every robot has. */
  readonly keys: { readonly [Key in Exclude<keyof Robot, SharedKey>]?: DriveKey };
  create(robot: Robot): Made;
}
