// Follows a route in joint space. It always heads for rest at the next point, and turns for the one after as soon as
// that turn is proved clear. So corners are as round as the cell lets them be, and at worst the arm stops at each.
import type { World } from "../collision/world.js";
import { Polyline } from "../search/polyline.js";
import type { Follower } from "./follower.js";
import type { MotionLimits } from "./limits.js";
import { Manoeuvre } from "./manoeuvre.js";
import { Motion } from "./motion.js";

/** An early turn is tried at this interval in seconds, and at every tick once braking is within this many intervals. */
const [INTERVAL, LEAD] = [0.016, 1.5];
/** A pose is on a point within this many radians. */
export const ON_POINT = 1e-7;

export class RouteFollower implements Follower {
  motion: Motion;

  readonly #route: Polyline;
  readonly #manoeuvre: Manoeuvre;
  /** Where a change is tried, before it replaces `motion`. */
  #trial: Motion;
  readonly #corner: Float64Array;
  readonly #point: Float64Array;
  /** The point that it is to head for. */
  #target = 1;
  /** The limits under which the motion was aimed at that point, if it was. */
  #aimedWith?: object;
  #stopping = true;
  /** Whether the straight part of the motion lies on a line to that point which is known to be clear. */
  #onEdge = false;
  #ticks = 0;
  readonly #ticksBetweenTries: number;

  constructor(
    private readonly limits: MotionLimits,
    private readonly period: number,
  ) {
    const joints = limits.rates.length;
    [this.motion, this.#trial] = [new Motion(joints), new Motion(joints)];
    [this.#corner, this.#point] = [new Float64Array(joints), new Float64Array(joints)];
    this.#route = new Polyline(joints);
    this.#manoeuvre = new Manoeuvre(limits);
    this.#ticksBetweenTries = Math.ceil(INTERVAL / period);
  }

  copy(other: RouteFollower): void {
    this.motion.copy(other.motion);
    this.#route.copy(other.#route);
    this.#target = other.#target;
    this.#aimedWith = other.#aimedWith;
    this.#stopping = other.#stopping;
    this.#onEdge = other.#onEdge;
    this.#ticks = other.#ticks;
  }

  restAt(pose: Float64Array): void {
    this.motion.restAt(pose, this.limits);
    this.#aimedWith = undefined;
    this.#stopping = true;
    this.#onEdge = false;
  }

  place(pose: Float64Array): void {
    this.motion.place(pose);
  }

  boundRates(rates: Float64Array): void {
    rates.set(this.motion.rates);
  }

  follow(route: Polyline): void {
    this.#route.copy(route);
    this.#target = 1;
    this.#ticks = 0;
    this.#aimedWith = undefined;
    this.#onEdge = this.motion.isResting && route.isNear(0, this.motion.position, ON_POINT);
  }

  proceed(world: World): boolean {
    const hasNext = this.#target + 1 < this.#route.count;
    if (this.#aimedWith && hasNext && this.motion.isResting) {
      this.#target++;
      this.#aimedWith = undefined;
    }
    if (this.#aimedWith === this.limits.given) {
      if (hasNext) this.#tryNext(world);
      return true;
    }
    if (this.#aim(world)) return true;
    this.stop(world);
    // On an edge, only a joint that may not move holds it back, and another route would be no better.
    return this.#onEdge || !this.motion.isResting;
  }

  stop(world: World): void {
    if (!this.#stopping) this.#brake(world, true);
  }

  recheck(world: World): boolean {
    const route = this.#route;
    const isClear = this.#isClear(world, this.motion);
    if (!isClear) this.#brake(world, false);
    this.#onEdge &&= this.#aimedWith !== undefined && isClear;
    for (let index = this.#target; isClear && index + 1 < route.count; index++) {
      if (!world.isEdgeClear(route.read(index, this.#corner), route.read(index + 1, this.#point))) return false;
    }
    return isClear;
  }

  /** Heads for the target. Along an edge that needs no check. */
  #aim(world: World): boolean {
    const isKnown = this.#onEdge && this.motion.straightFrom <= 0;
    if (!this.motion.hasRoom) return false;
    const trial = this.#cutNow();
    if (!this.#manoeuvre.append(trial, this.#route.read(this.#target, this.#point))) return false;
    if (isKnown) trial.straightFrom = -Infinity;
    else if (!this.#isClear(world, trial)) return false;
    this.#adoptAim();
    return true;
  }

  /** Tries to turn for the point after the target: at once or, near the corner, about it or just past it. */
  #tryNext(world: World): void {
    const { motion } = this;
    const isNear = motion.brakesAt <= LEAD * this.#ticksBetweenTries * this.period;
    const tick = this.#ticks++;
    if (!motion.hasRoom || (!isNear && tick % this.#ticksBetweenTries > 0)) return;
    const way = isNear ? tick % 3 : 0;
    const isCentred = way === 1 && motion.straightFrom <= 0;
    const corner = this.#route.read(this.#target, this.#corner);
    const point = this.#route.read(this.#target + 1, this.#point);
    const trial = this.#cutNow();
    const made =
      way === 0 ? this.#manoeuvre.append(trial, point) : this.#manoeuvre.appendAt(trial, corner, point, !isCentred);
    if (!(made && (isCentred ? this.#isTurnClear(world, trial) : this.#isClear(world, trial)))) return;
    this.#target++;
    this.#adoptAim();
  }

  /** Brakes at once if that is clear, and otherwise after the turn in progress, on the line that it leads to. */
  #brake(world: World, isTrusted: boolean): void {
    const { straightFrom, brakesAt } = this.motion;
    this.#aimedWith = undefined;
    this.#stopping = true;
    if (brakesAt <= 0) return;
    let trial = this.#cutNow();
    trial.brake(this.limits);
    if (straightFrom > 0 && !this.#isClear(world, trial)) {
      trial.copy(this.motion);
      trial.seconds = straightFrom;
      trial.cut();
      trial.brake(this.limits);
      if (isTrusted || this.#isClear(world, trial)) return this.#swap();
      trial = this.#cutNow();
      trial.brake(this.limits);
    }
    this.#onEdge &&= straightFrom <= 0;
    this.#swap();
  }

  /** The trial, as the motion up to now. If that is in a turn, it is straight once the window has passed. */
  #cutNow(): Motion {
    const trial = this.#trial;
    trial.copy(this.motion);
    trial.seconds = 0;
    trial.cut();
    if (trial.straightFrom > 0) trial.markCurve();
    return trial;
  }

  #adoptAim(): void {
    this.#swap();
    this.#aimedWith = this.limits.given;
    this.#stopping = false;
    this.#onEdge = true;
  }

  #swap(): void {
    const { motion } = this;
    this.motion = this.#trial;
    this.#trial = motion;
  }

  #isClear(world: World, motion: Motion): boolean {
    motion.parameter = Math.max(motion.straightFrom, 0);
    motion.place(this.#corner);
    return world.isEdgeClear(this.#corner, motion.position) && this.#isTurnClear(world, motion);
  }

  #isTurnClear(world: World, motion: Motion): boolean {
    if (motion.straightFrom <= 0) return motion.isWithin(world.body.ranges);
    motion.to = motion.straightFrom + this.period;
    world.allowForChords();
    const isClear = motion.isWithin(world.body.ranges) && world.isCurveClear(motion);
    world.keepMargins();
    return isClear;
  }
}
