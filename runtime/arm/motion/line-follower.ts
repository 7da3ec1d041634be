// Follows the spline of a straight move. Its motion has one coordinate, the spline's parameter, so whatever the arm is
// asked, it brakes and sets off along the line.
import type { World } from "../collision/world.js";
import type { Polyline } from "../search/polyline.js";
import { Spline } from "../search/spline.js";
import type { Follower } from "./follower.js";
import { LEAST_WINDOW, type MotionLimits, PLANNED } from "./limits.js";
import { Manoeuvre } from "./manoeuvre.js";
import { Motion } from "./motion.js";

/** Added to a bound on a derivative that may be zero. */
const TINY = 1e-12;

export class LineFollower implements Follower {
  readonly motion = new Motion(1);

  readonly #spline: Spline;
  readonly #bounds = { rates: new Float64Array(1), speed: Infinity, accelerations: new Float64Array(1), window: NaN };
  readonly #manoeuvre = new Manoeuvre(this.#bounds);
  readonly #along = new Float64Array(1);
  /** The greatest rate of the parameter that the joints' own limits allow. */
  #fastest = NaN;
  /** The limits under which the motion was aimed at the end, if it was. */
  #aimedWith?: object;

  /** `bending` is the share of the accelerations at which a tick's chord still keeps to the curve. */
  constructor(
    private readonly limits: MotionLimits,
    private readonly bending: number,
  ) {
    this.#spline = new Spline(limits.rates.length);
  }

  copy(other: LineFollower): void {
    this.#spline.copy(other.#spline);
    this.#boundParameter();
    this.motion.copy(other.motion);
    this.#aimedWith = other.#aimedWith;
  }

  /** The arm must be at rest on the first point. */
  follow(route: Polyline): void {
    this.#spline.fit(route);
    this.#boundParameter();
    this.motion.restAt(this.#along.fill(0), this.#bounds);
    this.#aimedWith = undefined;
  }

  place(pose: Float64Array): void {
    this.motion.place(this.#along);
    this.#spline.parameter = this.#along[0];
    this.#spline.place(pose);
  }

  boundRates(rates: Float64Array): void {
    for (let j = 0; j < rates.length; j++) rates[j] = this.#spline.rates[j] * this.motion.rates[0];
  }

  proceed(): boolean {
    const { limits, motion } = this;
    const { rates } = this.#spline;
    if (this.#aimedWith === limits.given) return true;
    let fastest = this.#fastest;
    let squares = TINY;
    for (let j = 0; j < rates.length; j++) {
      if (rates[j] > 1e-10) fastest = Math.min(fastest, limits.rates[j] / rates[j]);
      squares += rates[j] * rates[j];
    }
    this.#bounds.rates[0] = Math.min(fastest, limits.speed / Math.sqrt(squares));
    if (!(motion.hasRoom && this.#bounds.rates[0] > 0)) {
      this.stop();
      return true;
    }
    motion.seconds = 0;
    motion.cut();
    this.#along[0] = this.#spline.end;
    this.#manoeuvre.append(motion, this.#along);
    this.#aimedWith = limits.given;
    return true;
  }

  stop(): void {
    this.#aimedWith = undefined;
    if (this.motion.brakesAt <= 0) return;
    this.motion.seconds = 0;
    this.motion.cut();
    this.motion.brake(this.#bounds);
  }

  recheck(world: World): boolean {
    const spline = this.#spline;
    this.motion.parameter = 0;
    this.motion.place(this.#along);
    for (spline.to = this.#along[0]; spline.to < spline.end;) {
      spline.from = spline.to;
      spline.to = Math.min(spline.from + 8, spline.end);
      if (world.isCurveClear(spline)) continue;
      this.stop();
      return false;
    }
    return true;
  }

  /**
   * With s the parameter, a joint's acceleration is q′s̈ + q″ṡ², and its jerk q′s⃛ + 3q″ṡs̈ + q‴ṡ³. The bend may take
   * half of the first limit, and each term a third of the second.
   */
  #boundParameter(): void {
    const { rates, bends, twists } = this.#spline;
    const { accelerations, absolute } = this.limits;
    let speed = Infinity;
    let jerk = Infinity;
    for (let j = 0; j < rates.length; j++) {
      const third = (PLANNED * absolute.jerks[j]) / 3;
      const curving = Math.min(
        Math.sqrt((Math.min(this.bending, 0.5) * accelerations[j]) / bends[j]),
        Math.cbrt(third / twists[j]),
      );
      speed = Math.min(speed, curving, (PLANNED * absolute.rates[j]) / (rates[j] + TINY));
      jerk = Math.min(jerk, third / (rates[j] + TINY));
    }
    let acceleration = Math.sqrt((jerk * speed) / 2);
    for (let j = 0; j < rates.length; j++) {
      const left = (accelerations[j] - bends[j] * speed * speed) / (rates[j] + TINY);
      acceleration = Math.min(acceleration, left, (PLANNED * absolute.jerks[j]) / (9 * bends[j] * speed));
    }
    this.#fastest = speed;
    this.#bounds.accelerations[0] = acceleration;
    this.#bounds.window = Math.max((2 * acceleration) / jerk, LEAST_WINDOW);
  }
}
