import type { Kinematics } from "../drives/drive.js";
import type { Command } from "../drives/motion.js";

/** The commands that are too small to move a base. */
export interface DeadBand {
  /** In m/s. */
  readonly speed?: number;
  /** In rad/s, for a robot that turns. */
  readonly turnRate?: number;
}

/** A command is raised to this many times the band's edge, so that rounding cannot leave it inside. */
const PAST_EDGE = 1.001;
/** A command below this share of the band, and of one period's acceleration, is a wish to stand still. */
const NEGLIGIBLE = 0.1;

/** Raises a command out of the dead band, along the same arc. One that slows the robot is left, so braking ends at rest. */
export class DeadBandInverse {
  /** The band's half-widths along the two velocities. */
  readonly #first: number;
  readonly #second: number;
  readonly #least: number;

  constructor(
    private readonly drive: Kinematics,
    { speed = 0, turnRate = 0 }: DeadBand = {},
  ) {
    const { topAcceleration, hasHeading, robot } = drive;
    this.#first = speed + 1e-12;
    this.#second = robot.drive === "car" ? Infinity : (hasHeading ? turnRate : speed) + 1e-12;
    const step =
      robot.period * Math.min(topAcceleration.first / this.#first, topAcceleration.second / this.#second || Infinity);
    this.#least = NEGLIGIBLE * Math.min(1, step);
  }

  apply(present: Command, command: Command): void {
    const a = Math.abs(command.first) / this.#first;
    const b = Math.abs(command.second) / this.#second;
    const size = this.drive.hasHeading ? Math.max(a, b) : Math.sqrt(a * a + b * b);
    const before = (present.first / this.#first) ** 2 + (present.second / this.#second) ** 2;
    if (size >= 1 || size < this.#least || a * a + b * b < before) return;
    command.first *= PAST_EDGE / size;
    // A car keeps to its arc by keeping its steering.
    if (this.#second < Infinity) command.second *= PAST_EDGE / size;
  }
}
