// Poses, and the arcs that join them. A straight line and a turn on the spot are arcs too.
import type { BrakingPath, Motion } from "../drives/motion.js";

export interface Placed {
  readonly x: number;
  readonly y: number;
  readonly heading: number;
}

export class Pose {
  x = NaN;
  y = NaN;
  heading = NaN;
  share = NaN;

  set(other: Placed): this {
    this.x = other.x;
    this.y = other.y;
    this.heading = other.heading;
    return this;
  }

  /** Moves to where `share` of the arc leads from `start`, which may be this pose. */
  along(start: Placed, arc: Arc, share: number): this {
    this.share = share;
    return this.place(start, arc);
  }

  /** The same for a tick, which gives the share as a field so that it is not boxed. */
  place(start: Placed, arc: Arc): this {
    const half = (this.share * arc.turn) / 2;
    const chord = this.share * arc.length * (Math.abs(half) < 1e-6 ? 1 : Math.sin(half) / half);
    this.x = start.x + chord * Math.cos(start.heading + half);
    this.y = start.y + chord * Math.sin(start.heading + half);
    this.heading = start.heading + 2 * half;
    return this;
  }
}

/** Its length is in metres, and negative backwards. Its turn is in radians, anticlockwise. */
export interface Arc {
  length: number;
  turn: number;
}

export const arcOf = (length = NaN, turn = NaN): Arc => ({ length, turn });

/** Sets `arc` to the braking path that begins at `motion`. */
export function brakingArc(motion: Motion, path: BrakingPath, arc: Arc): Arc {
  arc.length = (motion.first * path.duration) / 2;
  arc.turn = (path.turnRate * path.duration) / 2;
  return arc;
}

export const poseAt = (x: number, y: number, heading: number): Pose => Object.assign(new Pose(), { x, y, heading });

/** The same angle, within half a turn of zero. */
export const wrapped = (angle: number): number => angle - 2 * Math.PI * Math.round(angle / (2 * Math.PI));
