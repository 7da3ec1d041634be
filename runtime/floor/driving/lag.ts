// Whatever makes a base late (a link, a motor, a filter on its odometry), on a ramp its velocity falls behind its
// commands by the acceleration times one number, the lag. That is fitted here as the robot drives. Both velocities pass
// through the same low-pass filter, and the commands' rate is the instrument, so noise in the odometry adds no bias.
import type { Kinematics } from "../drives/drive.js";
import { Command } from "../drives/motion.js";
import { manoeuvreTime } from "../scales.js";

/** Times are in manoeuvre times, and accelerations in shares of their limits. */
const tuning = {
  /** The longest lag that is believed. */
  most: 0.4,
  /** The filter's time constant. */
  smoothing: 0.15,
  /** Nothing is learned unless the two accelerations' product is above this. So a robot that is held learns nothing. */
  excitation: 0.005,
  /** How long at full acceleration the first guess is worth, and all that has been seen since. */
  guess: 0.005,
  memory: 2,
  /** A change of this share of a top velocity in one tick, beyond twice what the limits allow, is a bump and no lag. */
  jolt: 0.1,
} as const;

export class LagEstimate {
  /** In: seconds since the last update, or NaN to begin afresh. What has been learned is kept. */
  elapsed = NaN;
  /** Out, in seconds. */
  lag = NaN;
  readonly most: number;

  readonly #time: number;
  #weight = NaN;
  readonly #last = new Command();
  readonly #smoothMeasured = new Command();
  readonly #smoothExpected = new Command();

  constructor(
    private readonly drive: Kinematics,
    guess: number,
  ) {
    this.#time = manoeuvreTime(drive.robot);
    this.#weight = tuning.guess * this.#time;
    this.most = tuning.most * this.#time;
    this.lag = guess;
  }

  /** `expected` is what the velocities would be on a base with no lag. */
  update(measured: Command, expected: Command): void {
    if (this.#isContinuous(measured)) {
      this.#smooth(this.#smoothMeasured, measured);
      this.#smooth(this.#smoothExpected, expected);
      this.#fit(measured, expected);
    } else {
      this.#smoothMeasured.first = this.#smoothExpected.first = measured.first;
      this.#smoothMeasured.second = this.#smoothExpected.second = measured.second;
    }
    this.#last.first = measured.first;
    this.#last.second = measured.second;
  }

  #isContinuous(measured: Command): boolean {
    const { topVelocity, topAcceleration } = this.drive;
    const first = Math.abs(measured.first - this.#last.first) - 2 * topAcceleration.first * this.elapsed;
    const second = Math.abs(measured.second - this.#last.second) - 2 * topAcceleration.second * this.elapsed;
    return first < tuning.jolt * topVelocity.first && second < tuning.jolt * topVelocity.second;
  }

  #smooth(smoothed: Command, raw: Command): void {
    const share = this.elapsed / (tuning.smoothing * this.#time + this.elapsed);
    smoothed.first += share * (raw.first - smoothed.first);
    smoothed.second += share * (raw.second - smoothed.second);
  }

  /** One step of recursive instrumental variables. A filter's rate is its input less its output, over its time constant. */
  #fit(measured: Command, expected: Command): void {
    const { elapsed } = this;
    const { first, second } = this.drive.topAcceleration;
    const got = this.#smoothMeasured;
    const asked = this.#smoothExpected;
    const smoothing = tuning.smoothing * this.#time;
    const z1 = (expected.first - asked.first) / (smoothing * first * first);
    const z2 = (expected.second - asked.second) / (smoothing * second * second);
    const excitation = (z1 * (measured.first - got.first) + z2 * (measured.second - got.second)) / smoothing;
    if (!(excitation > tuning.excitation)) return;
    const shortfall = z1 * (asked.first - got.first) + z2 * (asked.second - got.second);
    this.#weight = Math.min(this.#weight, tuning.memory * this.#time) + excitation * elapsed;
    const lag = this.lag + ((shortfall - this.lag * excitation) * elapsed) / this.#weight;
    this.lag = Math.min(Math.max(lag, 0), this.most);
  }
}
