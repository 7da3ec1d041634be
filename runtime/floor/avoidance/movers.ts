import { ThetaflowError } from "../../../formats/errors.js";
import type { Robot } from "../../../formats/robot.js";
import { isRecord, notNegative } from "../../../formats/rules.js";
import { badInput, readVector } from "../../core/guards.js";
import type { Motion, Point } from "../drives/motion.js";
import { manoeuvreTime } from "../scales.js";
import { settings } from "./settings.js";

const tuning = settings.movers;

/** A disc that moves: a person, or another robot. In the map's frame, in metres and seconds. */
export interface Mover {
  readonly position: ArrayLike<number>;
  readonly velocity: ArrayLike<number>;
  readonly radius: number;
  /**
   * How far off its velocity may soon be, in m/s. An uncertain mover is given more room, and 0 marks a robot that avoids
   * as this one does. By default, that is supposed of one that has the robot's own radius or accelerates smoothly.
   */
  readonly uncertainty?: number;
}

export const MOST_MOVERS = 10_000;

/** A mover of another size is taken for a peer once so many lists have shown it to accelerate as a robot could. */
const SMOOTH_CHANGES = 4;

/** The entries of one mover in a flat list. UNCERTAINTY is NaN if it was not given. */
export const [X, Y, VX, VY, RADIUS, SPEED, UNCERTAINTY] = [0, 1, 2, 3, 4, 5, 6];
/**
 * Those that a near mover has besides. DODGE is √(RADIUS / acceleration), about the time to step aside. STEADY is 1 if
 * it was last seen to hold its velocity. JUMP is the size of its velocity's recent jumps. WARINESS is from 0 to 1. PEER
 * rises to 1, at which it is taken for a robot that keeps the same rule of braking.
 */
export const [DODGE, STEADY, JUMP, WARINESS, PEER, MOVER_WIDTH] = [7, 8, 9, 10, 11, 12];

/** A flat copy of a list of movers, each checked. */
export function flatMovers(movers: readonly Mover[]): Float64Array {
  if (!Array.isArray(movers)) throw badInput("movers", "an array of { position, velocity, radius }", movers);
  if (movers.length > MOST_MOVERS) {
    throw new ThetaflowError("over-limit", `there may be at most ${MOST_MOVERS} movers, not ${movers.length}`);
  }
  const [flat, pair] = [new Float64Array(movers.length * MOVER_WIDTH), new Float64Array(2)];
  for (let k = 0, at = 0; k < movers.length; k++, at += MOVER_WIDTH) {
    const mover: Mover = movers[k];
    try {
      if (!isRecord(mover)) throw badInput("it", "{ position, velocity, radius }", mover);
      if (!notNegative.holds(mover.radius)) throw badInput("radius", notNegative.wants, mover.radius);
      const { uncertainty = 0 } = mover;
      if (!notNegative.holds(uncertainty)) throw badInput("uncertainty", notNegative.wants, uncertainty);
      flat.set(readVector("position", mover.position, pair), at + X);
      flat.set(readVector("velocity", mover.velocity, pair), at + VX);
    } catch (error) {
      throw error instanceof ThetaflowError ? new ThetaflowError(error.code, `mover ${k}: ${error.message}`) : error;
    }
    flat[at + RADIUS] = mover.radius;
    flat[at + SPEED] = Math.sqrt(pair[0] * pair[0] + pair[1] * pair[1]);
    flat[at + UNCERTAINTY] = mover.uncertainty ?? NaN;
  }
  return flat;
}

/** A flat list of movers from one source. */
export class MoverList {
  flat: Float64Array = new Float64Array(0);
  /** The seconds from when they were as listed until this tick. It is Infinity for a list that is out of date. */
  age = NaN;
}

/** The few near movers that are worth weighing. */
export class NearestMovers {
  /** Their places in `Movers.near`, nearest first. */
  readonly places: Int32Array;
  count = 0;
  readonly #squares: Float64Array;

  constructor(private readonly most: number) {
    this.places = new Int32Array(most + 1);
    this.#squares = new Float64Array(most + 1);
  }

  /** By insertion. The last entry of each list takes what falls off its end. */
  choose({ near, end }: Movers, robot: Point): void {
    const { places } = this;
    const squares = this.#squares;
    this.count = 0;
    for (let at = 0; at < end; at += MOVER_WIDTH) {
      const square = (near[at + X] - robot.x) ** 2 + (near[at + Y] - robot.y) ** 2;
      let k = this.count;
      for (; k > 0 && squares[k - 1] > square; k--) {
        squares[k] = squares[k - 1];
        places[k] = places[k - 1];
      }
      squares[k] = square;
      places[k] = at;
      this.count = Math.min(this.count + 1, this.most);
    }
  }
}

/** The movers that a robot knows of, and those among them that matter at this tick. */
export class Movers {
  /** [mover][MOVER_WIDTH]. Each is where it will be at the end of `lead`, and its RADIUS includes the robot's. */
  near = new Float64Array(0);
  /** How many entries of `near` are in use. */
  end = 0;
  /** The greatest among the near movers. */
  wariness = NaN;
  /** In: the seconds since the last tick, and from this one until its command takes effect. */
  elapsed = NaN;
  lead = NaN;
  /** The user's, which are as of the first tick to see them, and the laser's, whose age the caller keeps. */
  readonly given = new MoverList();
  readonly tracked = new MoverList();

  /** The age at this tick of the user's list of the last tick. */
  #lastAge = 0;
  /** `near` and `end` at the last tick. */
  #last = new Float64Array(0);
  #lastEnd = 0;
  /** A mover is near if the robot could reach its path within this many seconds. */
  readonly #horizon: number;
  readonly #memory: number;

  constructor(private readonly robot: Robot) {
    this.#horizon = settings.rollout.horizon.sure * manoeuvreTime(robot);
    this.#memory = tuning.memory * manoeuvreTime(robot);
  }

  replace(list: MoverList, flat: Float64Array): void {
    list.flat = flat;
    list.age = NaN;
    const [{ near }, needed] = [this, this.given.flat.length + this.tracked.flat.length];
    if (near.length >= needed) return;
    [this.near, this.#last] = [new Float64Array(2 * needed), new Float64Array(2 * needed)];
    this.near.set(near);
  }

  select(motion: Motion): void {
    const { given } = this;
    const near = this.#last;
    this.#last = this.near;
    this.#lastEnd = this.end;
    this.near = near;
    this.end = this.wariness = 0;
    this.#lastAge += this.elapsed;
    given.age = Number.isNaN(given.age) ? 0 : this.#lastAge;
    this.#addNear(given, motion);
    if (this.tracked.age < Infinity) this.#addNear(this.tracked, motion);
    this.#lastAge = given.age;
  }

  #addNear(list: MoverList, motion: Motion): void {
    const { near, robot, end: earlier } = this;
    const { flat } = list;
    for (let at = 0; at < flat.length; at += MOVER_WIDTH) {
      const vx = flat[at + VX];
      const vy = flat[at + VY];
      const x = flat[at + X] + vx * (list.age + this.lead);
      const y = flat[at + Y] + vy * (list.age + this.lead);
      const closest = ((motion.x - x) * vx + (motion.y - y) * vy) / (vx * vx + vy * vy + 1e-9);
      const time = Math.min(Math.max(closest, 0), this.#horizon);
      const radius = flat[at + RADIUS] + robot.radius;
      const reach = radius + robot.speed * this.#horizon;
      if ((x + vx * time - motion.x) ** 2 + (y + vy * time - motion.y) ** 2 > reach * reach) continue;
      const { end } = this;
      near[end + X] = x;
      near[end + Y] = y;
      if (this.#isListed(end, earlier)) continue;
      near[end + VX] = vx;
      near[end + VY] = vy;
      near[end + RADIUS] = radius;
      near[end + SPEED] = flat[at + SPEED];
      near[end + UNCERTAINTY] = flat[at + UNCERTAINTY];
      near[end + DODGE] = Math.sqrt(radius / robot.acceleration);
      near[end + STEADY] = near[end + JUMP] = near[end + PEER] = 0;
      if (list === this.given) this.#compareWithLast(end);
      this.#weigh(end);
      this.end += MOVER_WIDTH;
    }
  }

  /** Whether a near mover lies within one of those before `end`, as when the laser sees one that the user has given. */
  #isListed(at: number, end: number): boolean {
    const { near } = this;
    for (let other = 0; other < end; other += MOVER_WIDTH) {
      const square = (near[other + X] - near[at + X]) ** 2 + (near[other + Y] - near[at + Y]) ** 2;
      if (square < (near[other + RADIUS] - this.robot.radius) ** 2) return true;
    }
    return false;
  }

  /** Finds a near mover among the last tick's, since movers have no names, and sees how its velocity has changed. */
  #compareWithLast(at: number): void {
    const { near, elapsed } = this;
    const { speed, acceleration, turnRate } = this.robot;
    const last = this.#last;
    let least = (near[at + RADIUS] / 2) ** 2;
    let found = -1;
    for (let other = 0; other < this.#lastEnd; other += MOVER_WIDTH) {
      const dx = last[other + X] + last[other + VX] * elapsed - near[at + X];
      const dy = last[other + Y] + last[other + VY] * elapsed - near[at + Y];
      if (dx * dx + dy * dy >= least) continue;
      least = dx * dx + dy * dy;
      found = other;
    }
    if (found < 0) return;
    const change = Math.sqrt((near[at + VX] - last[found + VX]) ** 2 + (near[at + VY] - last[found + VY]) ** 2);
    const most = tuning.jump * speed + (acceleration + speed * (turnRate ?? 0)) * this.#lastAge;
    near[at + JUMP] = Math.max(change > most ? change : 0, last[found + JUMP] * Math.exp(-elapsed / this.#memory));
    if (this.given.age > 0) near[at + STEADY] = last[found + STEADY];
    else if (change < tuning.drift * acceleration * this.#lastAge) near[at + STEADY] = 1;
    else if (change <= most) near[at + PEER] = 1 / SMOOTH_CHANGES;
    near[at + PEER] = Math.min(near[at + PEER] + last[found + PEER], 1);
  }

  #weigh(at: number): void {
    const { near } = this;
    const { radius, speed } = this.robot;
    const uncertain = tuning.uncertain * speed;
    const isStated = !Number.isNaN(near[at + UNCERTAINTY]);
    const isStranger = !isStated && Math.abs(near[at + RADIUS] - 2 * radius) > tuning.sameSize * radius;
    const known = Math.max(isStated ? near[at + UNCERTAINTY] : 0, near[at + JUMP]);
    if (known > settings.separation.peer * uncertain) near[at + PEER] = 0;
    else if (!isStranger) near[at + PEER] = 1;
    near[at + WARINESS] = isStranger ? 1 : Math.min(known / uncertain, 1);
    this.wariness = Math.max(this.wariness, near[at + WARINESS]);
  }
}
