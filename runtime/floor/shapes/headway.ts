import type { Clock } from "../../core/tick.js";
import { type Placed, Pose } from "./arc.js";

/** Times are in manoeuvre times. */
const settings = {
  /** The fall in a trip's remaining time that counts as headway, and how long there may be none. */
  headway: 0.1,
  stalled: 0.8,
  /** How long the robot may stay within this share of its reach of one pose before it says that it is blocked. */
  blocked: 4,
  spot: 0.25,
  /** Failures are forgotten once the robot is this many reaches from the first, and as many more for each. */
  left: 1,
} as const;

/** Watches whether a trip is getting shorter, and whether the robot is getting anywhere. */
export class Headway {
  /** The seconds that the trip is expected to take yet. Set it before `update`, or to NaN while there is no trip. */
  remaining = NaN;
  isStalled = false;
  isBlocked = false;
  /** The trips that have been given up about here. */
  failures = 0;

  #least = Infinity;
  #waited = 0;
  readonly #spot = new Pose();
  #stayed = 0;
  readonly #failedAt = new Pose();

  constructor(
    private readonly clock: Clock,
    private readonly time: number,
    private readonly reach: number,
  ) {}

  reset(): void {
    this.#spot.x = NaN;
    this.isBlocked = false;
    this.beginTrip();
  }

  beginTrip(): void {
    this.#least = Infinity;
    this.#waited = 0;
    this.isStalled = false;
  }

  noteFailure(pose: Placed): void {
    if (this.failures++ === 0) this.#failedAt.set(pose);
  }

  update(pose: Placed): void {
    const spot = this.#spot;
    const passed = this.clock.elapsed / this.time;
    const turn = 2 * Math.abs(Math.sin((pose.heading - spot.heading) / 2));
    this.#stayed += passed;
    this.#waited += passed;
    if (!(Math.sqrt((pose.x - spot.x) ** 2 + (pose.y - spot.y) ** 2) / this.reach + turn < settings.spot)) {
      spot.set(pose);
      this.#stayed = 0;
    }
    const away = Math.sqrt((pose.x - this.#failedAt.x) ** 2 + (pose.y - this.#failedAt.y) ** 2) / this.reach;
    if (away > settings.left * (1 + this.failures)) this.failures = 0;
    if (this.remaining < this.#least - settings.headway * this.time) {
      this.#least = this.remaining;
      this.#waited = 0;
    }
    this.isStalled = this.#waited > settings.stalled;
    this.isBlocked = this.#stayed > settings.blocked;
  }
}
