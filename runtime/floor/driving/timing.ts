import type { Clock } from "../../core/tick.js";
import type { Kinematics } from "../drives/drive.js";
import { Command, type Motion, Step } from "../drives/motion.js";
import { LagEstimate } from "./lag.js";

/** The longest tick is forgotten over about this many ticks, and the mean lateness is taken over this many. */
const [MEMORY, WINDOW] = [200, 20];
/** Ticks may come this many times as often as the period says before commands in flight are lost track of. */
const FASTEST = 8;
/** A lag of less than this many periods is neglected. */
const LEAST_LAG = 0.05;
/** A base is taken to be following its commands while it is no more than this many delays' acceleration from them. */
const SLACK = 2;
/** A prediction is taken to err by this share of the way travelled in the lag, and in the error of the given delay. */
const PREDICTION_ERROR = 0.15;

/** The most periods of delay. */
export const MOST_DELAY = 64;

/** How late ticks come, the base's lag, and the commands that have been sent but have not yet taken effect. */
export class Timing {
  /** The seconds that the last state was predicted over: the given delay, or the base's lag if that is longer. */
  delay = NaN;

  /** The mean of how many periods late a tick is. An early one counts as on time. */
  #lateness = 0;
  /** A ring of [first, second, seconds until the next was sent]. */
  readonly #sent: Float64Array;
  #newest = 0;
  #count = 0;
  readonly #estimate: LagEstimate;
  /** The velocities that the last command set out from, and those that this one will. */
  readonly #from = new Command();
  readonly #command = new Command();
  readonly #piece = new Step(NaN);

  constructor(
    private readonly drive: Kinematics,
    private readonly clock: Clock,
    private readonly given: number,
  ) {
    this.#estimate = new LagEstimate(drive, given);
    const periods = Math.ceil(Math.max(given, this.#estimate.most) / drive.robot.period);
    this.#sent = new Float64Array(3 * (FASTEST * periods + 1));
  }

  /** Once the clock has advanced: updates what the step allows for late ticks. */
  advance(step: Step): void {
    const { elapsed, restarted } = this.clock;
    const late = Math.max(elapsed / step.duration - 1, 0);
    this.#lateness = restarted ? 0 : this.#lateness + (late - this.#lateness) / WINDOW;
    step.longest = restarted ? 1 : 1 + Math.max((step.longest - 1) * (1 - 1 / MEMORY), late);
    // Twice the mean, since the ticks of one braking may be later than those before it.
    step.stretch = Math.min(step.longest, 1 + 2 * this.#lateness);
    if (restarted) this.#count = 0;
    this.#sent[this.#newest + 2] = elapsed;
  }

  /**
   * Moves a measured state on to where the next command will find the robot, and updates the step's allowance. Each
   * command then builds on the last. One built on a lagging velocity would brake at a fraction of the robot's limit.
   * The lag is learned only from velocities that were measured.
   */
  predict(motion: Motion, step: Step, isMeasured: boolean): void {
    const from = this.#from;
    const piece = this.#piece;
    this.#observe(motion, step, isMeasured);
    const lag = this.#estimate.lag > LEAST_LAG * step.duration ? this.#estimate.lag : 0;
    this.delay = Math.max(this.given, lag);
    if (this.delay > 0) {
      piece.duration = SLACK * this.delay;
      this.drive.limit(motion, from, piece);
      this.#replay(motion);
      // A step of no time sets the velocities alone.
      piece.duration = 0;
      this.drive.advance(motion, from, piece);
    }
    from.first = motion.first;
    from.second = motion.second;
    const speed = Math.sqrt(motion.vx * motion.vx + motion.vy * motion.vy);
    step.allowance = PREDICTION_ERROR * speed * (lag + Math.abs(lag - this.given));
  }

  record(command: Command): void {
    this.#newest = (this.#newest + 3) % this.#sent.length;
    this.#sent[this.#newest] = command.first;
    this.#sent[this.#newest + 1] = command.second;
    this.#count = Math.min(this.#count + 1, this.#sent.length / 3);
  }

  /** Ramps `#from` toward the last command, as a base with no lag would have, and learns from the difference. */
  #observe(motion: Motion, step: Step, isMeasured: boolean): void {
    const from = this.#from;
    const estimate = this.#estimate;
    const { elapsed, restarted } = this.clock;
    const share = Math.min(elapsed / step.duration, 1);
    from.first = restarted ? motion.first : from.first + share * (this.#sent[this.#newest] - from.first);
    from.second = restarted ? motion.second : from.second + share * (this.#sent[this.#newest + 1] - from.second);
    estimate.elapsed = elapsed;
    if (restarted) estimate.elapsed = NaN;
    if (isMeasured || restarted) estimate.update(motion, from);
  }

  /** Drives the robot through the commands of the last `delay` seconds. */
  #replay(motion: Motion): void {
    const sent = this.#sent;
    const command = this.#command;
    const piece = this.#piece;
    // Back through the ring, to the command that is in force now.
    let at = this.#newest + 3;
    let unaccounted = this.delay;
    let count = 0;
    for (; count < this.#count && unaccounted > 1e-9; count++) {
      at = (at + sent.length - 3) % sent.length;
      unaccounted -= sent[at + 2];
    }
    // Before any command is known, the robot is taken to keep its velocity.
    if (unaccounted > 1e-9) {
      piece.duration = unaccounted;
      command.first = motion.first;
      command.second = motion.second;
      this.drive.advance(motion, command, piece);
    }
    for (let k = 0; k < count; k++, at = (at + 3) % sent.length) {
      piece.duration = sent[at + 2] + (k === 0 ? Math.min(unaccounted, 0) : 0);
      command.first = sent[at];
      command.second = sent[at + 1];
      this.drive.limit(motion, command, piece);
      this.drive.advance(motion, command, piece);
    }
  }
}
