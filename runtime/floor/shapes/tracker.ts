import type { Command } from "../drives/motion.js";
import type { Clearance } from "../maps/clearance.js";

/** Drives one trip. */
export interface Tracker {
  /** Whether it cannot go on from here, or has been driven to its end. */
  readonly isOver: boolean;
  /** Whether little but braking is left. */
  readonly isEnding: boolean;
  /** As of the last `steer`: about the seconds that are left, and the metres of a line that are done, or NaN. */
  readonly remaining: number;
  readonly lineDone: number;
  /** Sets `command`, and returns whether it has one. `missed` ticks have braked since the last call. */
  steer(walls: Clearance, missed: number, command: Command): boolean;
  /** The path ahead as rows of a time and a state, if it has one for the state that is asked about. */
  ahead(): number[] | undefined;
}
