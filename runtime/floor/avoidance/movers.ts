import { ThetaflowError } from "../../../formats/errors.js";
import type { Robot } from "../../../formats/robot.js";
import { badInput, readVector } from "../../core/guards.js";
import { isRecord, notNegative } from "../../../formats/rules.js";
import type { Motion } from "../drives/motion.js";

/** A disc that moves: a person, or another robot. In the map's frame, in metres and seconds. */
export interface Mover {
  readonly position: ArrayLike<number>;
  readonly velocity: ArrayLike<number>;
  readonly radius: number;
}

export const MOST_MOVERS = 10_000;

/**
 * The entries of one mover in a flat list. DODGE is √(RADIUS / acceleration), about the time to step aside. STEADY is 1
 * if it was last seen to hold its velocity. ERRATIC is 1 once its velocity has jumped as no robot's could.
 */
export const [X, Y, VX, VY, RADIUS, SPEED, DODGE, STEADY, ERRATIC, MOVER_WIDTH] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];

/** No robot's velocity jumps by this share of its top speed, beyond what its limits allow. */
const JUMP = 0.2;
/** A velocity is steady if it changes at less than this share of the robot's acceleration. */
const DRIFT = 0.3;
/** An erratic mover is remembered for this many horizons. */
const MEMORY = 10;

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
      flat.set(readVector("position", mover.position, pair), at + X);
      flat.set(readVector("velocity", mover.velocity, pair), at + VX);
    } catch (error) {
      throw error instanceof ThetaflowError ? new ThetaflowError(error.code, `mover ${k}: ${error.message}`) : error;
    }
    flat[at + RADIUS] = mover.radius;
    flat[at + SPEED] = Math.sqrt(pair[0] * pair[0] + pair[1] * pair[1]);
  }
  return flat;
}

/** The movers that a robot knows of, and those among them that matter at this tick. */
export class Movers {
  /** [mover][MOVER_WIDTH]. Each is where it will be at the end of `lead`, and its RADIUS includes the robot's. */
  near = new Float64Array(0);
  /** How many entries of `near` are in use. */
  end = 0;
  /** In: the seconds since the last tick, and from this one until its command takes effect. */
  elapsed = NaN;
  lead = NaN;
  /** Whether an erratic mover has been near lately. */
  isUnruly = false;

  #all: Float64Array = new Float64Array(0);
  /** Seconds since the list was given, or NaN if no tick has seen it yet. */
  #age = NaN;
  /** The same for the list of the last tick, as of this one. */
  #lastAge = 0;
  /** Seconds since an erratic mover was last near. */
  #sinceErratic = Infinity;
  /** `near` and `end` at the last tick. */
  #last = new Float64Array(0);
  #lastEnd = 0;

  /** A mover is near if the robot could reach its path within `horizon` seconds. */
  constructor(
    private readonly robot: Robot,
    private readonly horizon: number,
  ) {}

  replace(flat: Float64Array): void {
    this.#all = flat;
    this.#age = NaN;
    if (this.near.length >= flat.length) return;
    const { near } = this;
    [this.near, this.#last] = [new Float64Array(2 * flat.length), new Float64Array(2 * flat.length)];
    this.near.set(near);
  }

  select(motion: Motion): void {
    const all = this.#all;
    const near = this.#last;
    this.#last = this.near;
    this.#lastEnd = this.end;
    this.near = near;
    this.end = 0;
    this.#lastAge += this.elapsed;
    this.#sinceErratic += this.elapsed;
    this.#age = Number.isNaN(this.#age) ? 0 : this.#lastAge;
    for (let at = 0; at < all.length; at += MOVER_WIDTH) {
      const vx = all[at + VX];
      const vy = all[at + VY];
      const x = all[at + X] + vx * (this.#age + this.lead);
      const y = all[at + Y] + vy * (this.#age + this.lead);
      const closest = ((motion.x - x) * vx + (motion.y - y) * vy) / (vx * vx + vy * vy + 1e-9);
      const time = Math.min(Math.max(closest, 0), this.horizon);
      const radius = all[at + RADIUS] + this.robot.radius;
      const reach = radius + this.robot.speed * this.horizon;
      if ((x + vx * time - motion.x) ** 2 + (y + vy * time - motion.y) ** 2 > reach * reach) continue;
      const { end } = this;
      near[end + X] = x;
      near[end + Y] = y;
      near[end + VX] = vx;
      near[end + VY] = vy;
      near[end + RADIUS] = radius;
      near[end + SPEED] = all[at + SPEED];
      near[end + DODGE] = Math.sqrt(radius / this.robot.acceleration);
      this.#track(end);
      this.end += MOVER_WIDTH;
    }
    this.#lastAge = this.#age;
    this.isUnruly = this.#sinceErratic < MEMORY * this.horizon;
  }

  /** Finds a near mover among the last tick's, since movers have no names, and sees how its velocity has changed. */
  #track(at: number): void {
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
    near[at + STEADY] = near[at + ERRATIC] = 0;
    if (found < 0) return;
    const change = (near[at + VX] - last[found + VX]) ** 2 + (near[at + VY] - last[found + VY]) ** 2;
    const most = JUMP * speed + (acceleration + speed * (turnRate ?? 0)) * this.#lastAge;
    near[at + ERRATIC] = change > most * most ? 1 : last[found + ERRATIC];
    if (near[at + ERRATIC] === 1) this.#sinceErratic = 0;
    if (this.#age > 0) near[at + STEADY] = last[found + STEADY];
    else if (change < (DRIFT * acceleration * this.#lastAge) ** 2) near[at + STEADY] = 1;
  }
}
