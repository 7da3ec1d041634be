// The limits on an arm's motion: its joints' own, and those that the user sets.
import type { ArmSpec } from "../../../formats/arm.js";
import { bound, listRule } from "../../../formats/rules.js";
import { checkOptions } from "../../core/guards.js";
import type { Limits } from "../../core/limits.js";

/** A trajectory uses this share of each limit. The rest is for the feedback that holds the arm to it. */
export const PLANNED = 0.95;
/** The averaging window in seconds where no joint limits its jerk. It only has to be positive. */
export const LEAST_WINDOW = 1e-4;

/** What a `Motion` keeps to. */
export interface Bounds {
  readonly rates: Float64Array;
  /** On the length of the velocity. */
  readonly speed: number;
  readonly accelerations: Float64Array;
  /** Accelerations are averaged over this many seconds, so the jerk is at most twice their bound over it. */
  readonly window: number;
}

export class MotionLimits implements Bounds {
  readonly rates: Float64Array;
  speed = Infinity;
  readonly accelerations: Float64Array;
  readonly window: number;
  /** The joints' own limits, whole. */
  readonly absolute: Readonly<Record<"rates" | "accelerations" | "jerks", Float64Array>>;
  /** As last set. A change makes a new object. */
  given: Limits = {};
  isPaused = false;

  constructor({ joints, acceleration }: ArmSpec, limits: Limits = {}) {
    const rates = Float64Array.from(joints, ({ rate }) => rate);
    const accelerations = Float64Array.from(joints, (joint) => joint.acceleration ?? acceleration);
    const jerks = Float64Array.from(joints, ({ jerk = Infinity }) => jerk);
    this.absolute = { rates, accelerations, jerks };
    // Past √(jerk·rate/2), more acceleration loses more time in the window than it gains.
    const useful = accelerations.map((most, j) => Math.min(most, Math.sqrt((jerks[j] * rates[j]) / 2)));
    this.window = Math.max(LEAST_WINDOW, ...useful.map((most, j) => (2 * most) / jerks[j]));
    this.accelerations = useful.map((most) => PLANNED * most);
    this.rates = rates.map((most) => PLANNED * most);
    this.set(limits);
  }

  set(limits: Limits): void {
    const each = listRule(this.rates.length, bound);
    checkOptions("limits", limits, {
      speed: bound,
      axes: { wants: `${bound.wants}, or ${each.wants}`, holds: (value) => bound.holds(value) || each.holds(value) },
    });
    const { speed = Infinity, axes = Infinity } = limits;
    const own = Array.from(this.rates, (_, j) => (typeof axes === "number" ? axes : axes[j]));
    const rates = this.absolute.rates.map((most, j) => PLANNED * Math.min(most, own[j]));
    if (PLANNED * speed === this.speed && rates.every((most, j) => most === this.rates[j])) return;
    this.given = { speed, axes: own };
    this.speed = PLANNED * speed;
    this.rates.set(rates);
    this.isPaused = speed === 0 || rates.every((most) => most === 0);
  }
}
