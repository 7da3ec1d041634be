// One tick of an arm: a heading from the plan, a speed that starts and ends at rest, and then the filter.
import type { ArmSpec } from "../../formats/arm.js";
import type { Progress } from "../core/report.js";
import type { ArmFilter } from "./filter.js";
import type { Guidance } from "./guidance.js";
import { distanceBetween } from "./terms.js";

const tuning = {
  /** The servo's gain at the end of a move, in 1/s. It bears a delay of about 40 ms without overshoot. */
  gain: 10,
  /** In a recess the arm is slow enough to stop within this many radians. */
  onTrack: 0.25,
  /** An arm has arrived within this many radians of its end. */
  arrival: 1e-3,
  /** It is blocked if in this many seconds it covers less than this share of the way that it was asked to. */
  patience: 0.5,
  headway: 0.05,
  /** A pose follows on from the last if it is within this many periods' travel of it. */
  continuity: 8,
} as const;

function lengthOf(vector: Float64Array): number {
  let squares = 0;
  for (let j = 0; j < vector.length; j++) squares += vector[j] * vector[j];
  return Math.sqrt(squares);
}

/** Numbers pass through its fields, since V8 would box them as arguments. A tick allocates nothing. */
export class ArmController {
  /** In: the pose and the time of the next tick. */
  readonly angles: Float64Array;
  time = NaN;
  /** Out: the command. */
  readonly rates: Float64Array;

  readonly #filter: ArmFilter;
  readonly #acceleration: number;
  readonly #period: number;
  readonly #gain: number;
  readonly #wanted: Float64Array;
  /** The last tick. */
  readonly #last: { readonly angles: Float64Array; time: number; plan?: Guidance };
  /** What the command differed by when the plan last changed in mid-move. It fades at the arm's acceleration. */
  readonly #carried: { readonly rates: Float64Array; since: number };
  /**
   * Where the arm was when the watch for a stall last began, and how far it has been asked to go since. If the watch
   * before found a stall, the arm is blocked until it gets `heldWithin` away from there.
   */
  readonly #watch: { readonly angles: Float64Array; since: number; asked: number; heldWithin: number };

  constructor({ joints, acceleration, period }: ArmSpec, filter: ArmFilter) {
    const vector = (): Float64Array => new Float64Array(joints.length);
    [this.angles, this.rates, this.#wanted] = [vector(), vector(), vector()];
    this.#filter = filter;
    this.#acceleration = acceleration;
    this.#period = period;
    this.#gain = Math.min(tuning.gain, 0.5 / period);
    this.#last = { angles: vector(), time: NaN, plan: undefined };
    this.#carried = { rates: vector(), since: NaN };
    this.#watch = { angles: vector(), since: NaN, asked: NaN, heldWithin: NaN };
  }

  tick(plan: Guidance): void {
    const { angles, rates } = this;
    const last = this.#last;
    const wanted = this.#wanted;
    this.#filter.observe(angles);
    plan.steer(angles, this.#filter);
    // The speed from which the arm can brake to its end, which near the end is the servo's gain times the distance.
    const knee = this.#acceleration / this.#gain;
    const ramp = this.#acceleration * Math.max(this.time, 0);
    const braking = Math.min(plan.tracks.best.distance, plan.tracks.best.offTrack + tuning.onTrack);
    const speed = Math.min(ramp, Math.sqrt(2 * this.#acceleration * braking + knee * knee) - knee);
    for (let j = 0; j < rates.length; j++) wanted[j] = speed * plan.heading[j];
    this.#filter.saturate(wanted);
    const restarted = plan !== last.plan || this.time < last.time;
    if (restarted) this.#handOver(plan);
    this.#addCarried();
    for (let j = 0; j < rates.length; j++) rates[j] = wanted[j];
    this.#filter.apply(rates);
    // The filter moves an arm out of its margin or into its range, which must start from rest too.
    const share = Math.max(ramp, lengthOf(wanted)) / lengthOf(rates);
    for (let j = 0; j < rates.length && share < 1; j++) rates[j] *= share;
    // An arm is held too where the plan has no heading for it, so it is asked for the whole speed.
    this.#watch.asked += (lengthOf(wanted) / (lengthOf(plan.heading) || 1) || speed) * (this.time - last.time);
    this.#watchForStall(restarted);
    for (let j = 0; j < rates.length; j++) last.angles[j] = angles[j];
    last.time = this.time;
    last.plan = plan;
  }

  progress(plan: Guidance, angles: Float64Array): Progress {
    plan.tracks.locate(angles);
    if (plan.tracks.best.distance <= tuning.arrival) return "arrived";
    const watch = this.#watch;
    return plan === this.#last.plan && distanceBetween(angles, watch.angles) < watch.heldWithin ? "blocked" : "moving";
  }

  /** A new plan for an arm that is under way begins from the last command. */
  #handOver(plan: Guidance): void {
    const last = this.#last;
    const moved = distanceBetween(this.angles, last.angles);
    const underWay =
      plan !== last.plan && moved > 0 && moved <= tuning.continuity * this.#period * lengthOf(this.rates);
    for (let j = 0; j < this.rates.length; j++) this.#carried.rates[j] = underWay ? this.rates[j] - this.#wanted[j] : 0;
    this.#carried.since = this.time;
  }

  #addCarried(): void {
    const { rates, since } = this.#carried;
    const share = 1 - (this.#acceleration * (this.time - since)) / lengthOf(rates);
    for (let j = 0; j < rates.length && share > 0; j++) this.#wanted[j] += share * rates[j];
  }

  #watchForStall(restarted: boolean): void {
    const watch = this.#watch;
    if (!restarted && this.time - watch.since < tuning.patience) return;
    const enough = tuning.headway * watch.asked;
    watch.heldWithin = !restarted && distanceBetween(this.angles, watch.angles) < enough ? enough : 0;
    for (let j = 0; j < this.angles.length; j++) watch.angles[j] = this.angles[j];
    watch.since = this.time;
    watch.asked = 0;
  }
}
