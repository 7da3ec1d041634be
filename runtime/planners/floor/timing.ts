import type { Drive } from "../../model/drives/drive.js";
import { Command, type Motion, Step } from "../../model/drives/motion.js";

/** After a gap of more periods than this, or a clock that runs backwards, the robot is taken to have been restarted. */
const LONGEST_GAP = 10;
/** A late tick is forgotten over about this many ticks. */
const MEMORY = 200;
/** Ticks may come this many times as often as the period says before commands in flight are lost track of. */
const FASTEST = 8;

/** The most periods of delay. */
export const MOST_DELAY = 64;

/** The caller's clock, and the commands that have been sent but have not yet taken effect. */
export class Timing {
  /** In: the caller's t. */
  now = NaN;
  /** Seconds since the last tick. A clock that stands still counts as one period a tick. */
  elapsed = NaN;
  restarted = true;

  #last = NaN;
  /** A ring of [first, second, seconds until the next was sent]. */
  readonly #sent: Float64Array;
  #newest = 0;
  #count = 0;
  readonly #command = new Command();
  readonly #piece = new Step(NaN);

  constructor(
    private readonly drive: Drive,
    private readonly delay: number,
  ) {
    this.#sent = new Float64Array(3 * (FASTEST * Math.ceil(delay / drive.robot.period) + 1));
  }

  /** Begins a tick at `now`, and updates the step's stretch. */
  advance(step: Step): void {
    const periods = (this.now - this.#last) / step.duration;
    this.#last = this.now;
    this.restarted = !(periods >= 0 && periods <= LONGEST_GAP);
    this.elapsed = (this.restarted || periods === 0 ? 1 : periods) * step.duration;
    const remembered = this.restarted ? 1 : 1 + (step.stretch - 1) * (1 - 1 / MEMORY);
    step.stretch = Math.max(remembered, this.elapsed / step.duration);
    if (this.restarted) this.#count = 0;
    this.#sent[this.#newest + 2] = this.elapsed;
  }

  /** Moves a measured state on to where the next command will find the robot. */
  predict(motion: Motion): void {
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

  record(command: Command): void {
    this.#newest = (this.#newest + 3) % this.#sent.length;
    this.#sent[this.#newest] = command.first;
    this.#sent[this.#newest + 1] = command.second;
    this.#count = Math.min(this.#count + 1, this.#sent.length / 3);
  }
}
