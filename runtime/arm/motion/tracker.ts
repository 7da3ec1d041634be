// The feedback that holds an arm to its reference. An arm that only lags is still on the path, and to hurry it would
// cut corners. So the error is measured from the reference's recent trail. It allocates nothing.
import type { Clock } from "../../core/tick.js";
import { type MotionLimits, PLANNED } from "./limits.js";

const settings = {
  /** A lag of up to this many seconds is no error. */
  lag: 0.1,
  /** The most ticks that the trail holds. */
  ticks: 256,
  /** The gain in 1/s is this over the lag, the period and the window together, which keeps the loop from ringing. */
  gain: 0.6,
} as const;

/** Of what a trajectory may use, the share that is left for feedback. */
const SHARE = (1 - PLANNED) / PLANNED;

export class Tracker {
  /** From the arm to the nearest point of the trail. */
  readonly error: Float64Array;
  /** To add to the reference's rates. It keeps within the share of each limit that trajectories leave. */
  readonly correction: Float64Array;

  /** A ring of [tick][joint], and the seconds before each. */
  readonly #trail: Float64Array;
  readonly #gaps = new Float64Array(settings.ticks);
  #newest = 0;
  #count = 0;
  /** The correction before the smoothing that bounds its jerk. */
  readonly #raw: Float64Array;
  readonly #later: Float64Array;
  readonly #gain: number;

  constructor(
    private readonly limits: MotionLimits,
    private readonly clock: Clock,
  ) {
    const joints = limits.rates.length;
    [this.error, this.correction, this.#raw, this.#later] = [0, 1, 2, 3].map(() => new Float64Array(joints));
    this.#trail = new Float64Array(settings.ticks * joints);
    this.#gain = settings.gain / (settings.lag + clock.period + limits.window);
  }

  /** For a reference that has been put where the arm is. */
  clearTrail(): void {
    this.#count = 0;
    this.error.fill(0);
  }

  clearCorrection(): void {
    this.correction.fill(0);
    this.#raw.fill(0);
  }

  extendTrail(reference: Float64Array): void {
    this.#newest = (this.#newest + 1) % settings.ticks;
    this.#count = Math.min(this.#count + 1, settings.ticks);
    this.#trail.set(reference, this.#newest * reference.length);
    this.#gaps[this.#newest] = this.clock.elapsed;
  }

  /** `ahead` is the reference one period on, since ticks that come early put the arm in front. */
  measure(pose: Float64Array, ahead: Float64Array): void {
    const trail = this.#trail;
    const later = this.#later;
    later.set(ahead);
    let least = Infinity;
    for (let back = 0, age = 0; back < this.#count && age <= settings.lag && least > 1e-24; back++) {
      const tick = (this.#newest - back + settings.ticks) % settings.ticks;
      const at = tick * pose.length;
      let along = 0;
      let length = 0;
      for (let j = 0; j < pose.length; j++) {
        along += (pose[j] - trail[at + j]) * (later[j] - trail[at + j]);
        length += (later[j] - trail[at + j]) ** 2;
      }
      const share = along > 0 ? Math.min(along / length, 1) : 0;
      let squares = 0;
      for (let j = 0; j < pose.length; j++)
        squares += (trail[at + j] + share * (later[j] - trail[at + j]) - pose[j]) ** 2;
      for (let j = 0; j < pose.length; j++) {
        if (squares < least) this.error[j] = trail[at + j] + share * (later[j] - trail[at + j]) - pose[j];
        later[j] = trail[at + j];
      }
      least = Math.min(least, squares);
      age += this.#gaps[tick];
    }
  }

  /** Moves the correction toward what the error asks or, if it is not to act, toward zero. */
  correct(acts: boolean): void {
    const { rates, accelerations, speed, window } = this.limits;
    const { elapsed } = this.clock;
    const raw = this.#raw;
    const smoothing = Math.min(elapsed / window, 1);
    for (let j = 0; j < raw.length; j++) {
      const size = acts && Math.abs(this.error[j]) > 1e-12 ? Math.abs(this.error[j]) : 0;
      const acceleration = SHARE * accelerations[j];
      const most = Math.min(SHARE * Math.min(rates[j], speed / Math.sqrt(raw.length)), Math.sqrt(acceleration * size));
      const wanted = Math.sign(this.error[j]) * Math.min(this.#gain * size, most);
      raw[j] += Math.min(Math.max(wanted - raw[j], -acceleration * elapsed), acceleration * elapsed);
      this.correction[j] += smoothing * (raw[j] - this.correction[j]);
    }
  }
}
