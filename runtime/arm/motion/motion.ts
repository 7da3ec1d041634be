// A trajectory that ends at rest: pieces of constant acceleration, seen through a moving average that bounds the jerk.
// Time is counted from the present. Numbers pass through fields, since V8 would box them as arguments.
import type { Curve } from "../collision/world.js";
import type { Ranges } from "../kinematics/joints.js";
import type { Bounds } from "./limits.js";

/** Knots within the window are kept, so there is room for several changes of aim within it. */
const KNOTS = 48;
/** A new aim needs this many, and leaves room for the stops that may follow. */
const ROOM = 14;

export class Motion implements Curve {
  /** As a curve, it runs from now to `to`. */
  readonly from = 0;
  to = NaN;
  parameter = NaN;
  /** Bounds on each coordinate's rate, over all the knots. */
  readonly rates: Float64Array;
  /** The time from which the trajectory is straight, and that at which it begins its last braking. */
  straightFrom = -Infinity;
  brakesAt = -Infinity;
  /** The position and the velocity of the last knot. */
  readonly position: Float64Array;
  readonly velocity: Float64Array;
  /** The time for `cut`, or the seconds for `advance` and `accelerate`. */
  seconds = NaN;

  readonly #times = new Float64Array(KNOTS);
  /** [knot][coordinate][position, velocity, acceleration]. */
  readonly #knots: Float64Array;
  readonly #still: Float64Array;
  #count = 0;
  #window = NaN;

  constructor(readonly size: number) {
    [this.rates, this.position, this.velocity, this.#still] = [0, 1, 2, 3].map(() => new Float64Array(size));
    this.#knots = new Float64Array(3 * KNOTS * size);
  }

  /** When it comes to rest. */
  get end(): number {
    return this.#times[this.#count - 1] + this.#window;
  }

  get isResting(): boolean {
    return this.#times[this.#count - 1] + this.#window <= 0;
  }

  get hasRoom(): boolean {
    return this.#count <= KNOTS - ROOM;
  }

  restAt(position: Float64Array, bounds: Bounds): void {
    this.position.set(position);
    this.velocity.fill(0);
    this.rates.fill(0);
    this.#window = bounds.window;
    this.#times[0] = -bounds.window;
    this.#count = 1;
    this.#storeLast();
    this.straightFrom = this.brakesAt = -Infinity;
  }

  copy(other: Motion): void {
    this.#count = other.#count;
    this.#window = other.#window;
    this.straightFrom = other.straightFrom;
    this.brakesAt = other.brakesAt;
    for (let k = 0; k < this.#count; k++) this.#times[k] = other.#times[k];
    for (let n = 0; n < 3 * this.size * this.#count; n++) this.#knots[n] = other.#knots[n];
    this.position.set(other.position);
    this.velocity.set(other.velocity);
    this.rates.set(other.rates);
  }

  /** Moves the present on, and forgets what has left the window. */
  advance(): void {
    const times = this.#times;
    this.straightFrom -= this.seconds;
    this.brakesAt -= this.seconds;
    for (let k = 0; k < this.#count; k++) times[k] -= this.seconds;
    let past = 0;
    while (past + 1 < this.#count && times[past + 1] <= -this.#window) past++;
    if (past === 0) return;
    times.copyWithin(0, past, this.#count);
    this.#knots.copyWithin(0, 3 * this.size * past, 3 * this.size * this.#count);
    this.#count -= past;
    this.#boundRates();
  }

  /** The position at the time `parameter`: the mean of the pieces over the window before it. */
  place(pose: Float64Array): void {
    const times = this.#times;
    const knots = this.#knots;
    let total = 0;
    pose.fill(0);
    for (let k = 0; k < this.#count && times[k] < this.parameter; k++) {
      const first = Math.max(this.parameter - this.#window - times[k], 0);
      const last = (k + 1 < this.#count ? Math.min(this.parameter, times[k + 1]) : this.parameter) - times[k];
      if (last <= first) continue;
      const linear = (first + last) / 2;
      const square = (first * first + first * last + last * last) / 6;
      total += last - first;
      for (let j = 0, n = 3 * this.size * k; j < this.size; j++, n += 3) {
        pose[j] += ((last - first) / total) * (knots[n] + linear * knots[n + 1] + square * knots[n + 2] - pose[j]);
      }
    }
    if (total === 0) pose.set(this.position);
  }

  /** Drops what comes after the time `seconds`, where the last knot then is. */
  cut(): void {
    const knots = this.#knots;
    while (this.#count > 1 && this.#times[this.#count - 1] > this.seconds) this.#count--;
    const time = this.seconds - this.#times[this.#count - 1];
    for (let j = 0, n = 3 * this.size * (this.#count - 1); j < this.size; j++, n += 3) {
      this.position[j] = knots[n] + time * (knots[n + 1] + (time * knots[n + 2]) / 2);
      this.velocity[j] = knots[n + 1] + time * knots[n + 2];
    }
    if (time > 0) this.#times[this.#count++] = this.seconds;
    this.#storeLast();
    this.#boundRates();
  }

  /** Appends a piece that takes `seconds` to come to this velocity. */
  accelerate(velocity: Float64Array): void {
    const { seconds } = this;
    for (let j = 0, n = 3 * this.size * (this.#count - 1); j < this.size; j++, n += 3) {
      this.#knots[n + 2] = seconds > 0 ? (velocity[j] - this.velocity[j]) / seconds : 0;
      this.position[j] += (seconds * (this.velocity[j] + velocity[j])) / 2;
      this.velocity[j] = velocity[j];
      this.rates[j] = Math.max(this.rates[j], Math.abs(velocity[j]));
    }
    if (seconds > 0) this.#times[this.#count] = this.#times[this.#count++ - 1] + seconds;
    this.#storeLast();
  }

  /** Notes that the trajectory is straight after the last knot, and that it is not before. */
  markCurve(): void {
    this.straightFrom = this.end;
  }

  /** Appends the hardest straight braking. */
  brake({ accelerations }: Bounds): void {
    this.brakesAt = this.#times[this.#count - 1];
    this.seconds = 0;
    for (let j = 0; j < this.size; j++)
      this.seconds = Math.max(this.seconds, Math.abs(this.velocity[j]) / accelerations[j]);
    this.accelerate(this.#still);
  }

  /** Whether every piece from now on is within the ranges. The average of the pieces then is too. */
  isWithin({ low, high }: Ranges): boolean {
    const knots = this.#knots;
    for (let k = 0; k < this.#count; k++) {
      const duration = k + 1 < this.#count ? this.#times[k + 1] - this.#times[k] : 0;
      for (let j = 0, n = 3 * this.size * k; j < this.size && this.#times[k] >= 0; j++, n += 3) {
        const time = -knots[n + 1] / knots[n + 2];
        const turning = knots[n] + (time > 0 && time < duration ? (time * knots[n + 1]) / 2 : 0);
        if (Math.min(knots[n], turning) < low[j] - 1e-9 || Math.max(knots[n], turning) > high[j] + 1e-9) return false;
      }
    }
    return true;
  }

  #storeLast(): void {
    for (let j = 0, n = 3 * this.size * (this.#count - 1); j < this.size; j++, n += 3) {
      this.#knots[n] = this.position[j];
      this.#knots[n + 1] = this.velocity[j];
      this.#knots[n + 2] = 0;
    }
  }

  #boundRates(): void {
    this.rates.fill(0);
    for (let n = 0; n < this.size * this.#count; n++) {
      this.rates[n % this.size] = Math.max(this.rates[n % this.size], Math.abs(this.#knots[3 * n + 1]));
    }
  }
}
