import type { Clock } from "../../core/tick.js";
import { type Ranges, TURN } from "../kinematics/joints.js";

const settings = {
  /** A reading follows on from another if it is within this many ticks' travel at full rate, plus noise in radians. */
  ticks: 3,
  noise: 0.01,
  /** No joint can be a turn past its range. Nor is a jump to this many radians past it believed at first sight. */
  overrun: TURN,
  doubtfulOverrun: 0.5,
} as const;

/** Past this many radians, the reading of a continuous joint has too few digits left to mean anything. */
const MOST_WINDING = 1e8;

/** Decides which readings to believe. One that the arm cannot have reached needs the next to agree with it. */
export class Observer {
  /** The last pose that was believed. Its continuous joints run on, however the readings wrap. */
  readonly pose: Float64Array;
  /** How many readings in a row have not been believed. */
  doubts = 0;
  /** Whether any has been. */
  hasPose = false;
  /** Whether the last is taken for an arm that stands somewhere new: the first, or a jump as the clock restarts. */
  isNew = false;

  readonly #reading: Float64Array;
  readonly #previous: Float64Array;

  constructor(
    private readonly ranges: Ranges,
    private readonly rates: Float64Array,
    private readonly clock: Clock,
  ) {
    [this.pose, this.#reading, this.#previous] = [0, 1, 2].map(() => new Float64Array(rates.length));
  }

  take(state: Float64Array): void {
    const { low, high } = this.ranges;
    const reading = this.#reading;
    reading.set(state);
    if (this.hasPose) this.ranges.unwrap(reading, this.pose);
    let overrun = 0;
    for (let j = 0; j < reading.length; j++) {
      overrun = Math.max(overrun, low[j] - reading[j], reading[j] - high[j], Math.abs(state[j]) - MOST_WINDING);
    }
    const isPossible = overrun < settings.overrun;
    const follows = this.hasPose && this.#follows(this.pose);
    this.isNew = this.hasPose ? this.clock.restarted && !follows && overrun < settings.doubtfulOverrun : isPossible;
    const believed = isPossible && (follows || this.isNew || this.#follows(this.#previous));
    this.#previous.set(reading);
    this.doubts = believed ? 0 : this.doubts + 1;
    this.hasPose ||= believed;
    if (believed) this.pose.set(reading);
  }

  #follows(pose: Float64Array): boolean {
    const seconds = settings.ticks * Math.max(this.clock.elapsed, this.clock.period);
    for (let j = 0; j < pose.length; j++) {
      if (!(Math.abs(this.#reading[j] - pose[j]) <= seconds * this.rates[j] + settings.noise)) return false;
    }
    return true;
  }
}
