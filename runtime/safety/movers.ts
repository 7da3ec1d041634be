import { ThetaflowError } from "../../formats/errors.js";
import { badInput, isRecord, notNegative, readVector } from "../guards.js";
import type { Motion } from "../model/drives/motion.js";

/** A disc that moves: a person, or another robot. In the map's frame, in metres and seconds. */
export interface Mover {
  readonly position: ArrayLike<number>;
  readonly velocity: ArrayLike<number>;
  readonly radius: number;
}

export const MOST_MOVERS = 10_000;

/** The entries of one mover in a flat list. */
export const [X, Y, VX, VY, RADIUS, SPEED, MOVER_WIDTH] = [0, 1, 2, 3, 4, 5, 6];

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
  /** [mover][MOVER_WIDTH]. Each is where it is at the end of `age`, and its RADIUS includes the robot's. */
  near = new Float64Array(0);
  /** How many entries of `near` are in use. */
  end = 0;
  /** Seconds from the giving of the list to the time that the robot is steering for. */
  age = NaN;
  /** Whether no tick has seen the list yet. */
  isFresh = false;
  #all: Float64Array = new Float64Array(0);

  /** A mover is near if within `horizon` seconds it comes within `reach` metres of where the robot's edge is now. */
  constructor(
    private readonly radius: number,
    private readonly reach: number,
    private readonly horizon: number,
  ) {}

  replace(flat: Float64Array): void {
    this.#all = flat;
    this.isFresh = true;
    if (this.near.length < flat.length) this.near = new Float64Array(2 * flat.length);
  }

  select(motion: Motion): void {
    const all = this.#all;
    const near = this.near;
    let end = 0;
    for (let at = 0; at < all.length; at += MOVER_WIDTH) {
      const vx = all[at + VX];
      const vy = all[at + VY];
      const x = all[at + X] + vx * this.age;
      const y = all[at + Y] + vy * this.age;
      const closest = ((motion.x - x) * vx + (motion.y - y) * vy) / (vx * vx + vy * vy + 1e-9);
      const time = Math.min(Math.max(closest, 0), this.horizon);
      const dx = x + vx * time - motion.x;
      const dy = y + vy * time - motion.y;
      const radius = all[at + RADIUS] + this.radius;
      if (dx * dx + dy * dy > (radius + this.reach) * (radius + this.reach)) continue;
      near[end + X] = x;
      near[end + Y] = y;
      near[end + VX] = vx;
      near[end + VY] = vy;
      near[end + RADIUS] = radius;
      near[end + SPEED] = all[at + SPEED];
      end += MOVER_WIDTH;
    }
    this.end = end;
  }
}
