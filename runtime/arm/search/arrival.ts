import type { Clock } from "../../core/tick.js";
import { type Ranges, TURN } from "../kinematics/joints.js";
import type { Destination } from "./destination.js";
import type { Polyline } from "./polyline.js";

/** An arm has arrived within this many radians of its end. */
const TOLERANCE = 1e-3;
/**
 * A 12-bit encoder counts in steps of 0.0015 rad, and may never read so near. So it is also enough that every joint has
 * stayed within this many radians of the end for this many seconds, by when a finer reading would have converged.
 */
const [COARSE_TOLERANCE, SETTLING] = [2e-3, 1];

/** How far a pose is from the best end of a destination, in a straight line. It allocates nothing. */
export class Arrival {
  /** After `measure`: the distance in joint space, and that plus the end's cost. */
  distance = NaN;
  value = NaN;

  /** For how many seconds the arm has been within the coarse tolerance. */
  settled = 0;

  readonly #end: Float64Array;

  constructor(private readonly ranges: Ranges) {
    this.#end = new Float64Array(ranges.low.length);
  }

  measure(pose: Float64Array, { ends }: Destination): void {
    const { low, high, turns } = this.ranges;
    this.value = Infinity;
    for (let n = 0; n < ends.length; n++) {
      const { angles, pinned, cost, turnCost } = ends[n];
      let squares = 0;
      for (let j = 0; j < pose.length; j++) {
        const copy = angles[j] - TURN * Math.round((angles[j] - pose[j]) / TURN);
        const isFree = high[j] === Infinity || (turns[j] === 1 && turnCost === 0 && copy >= low[j] && copy <= high[j]);
        squares += pinned[j] * (pose[j] - (isFree ? copy : angles[j])) ** 2;
      }
      if (Math.sqrt(squares) + cost >= this.value) continue;
      this.distance = Math.sqrt(squares);
      this.value = this.distance + cost;
    }
  }

  /** Whether the pose is at the end of the route, or at the best end of all. */
  hasArrived(pose: Float64Array, destination: Destination, route: Polyline): boolean {
    this.measure(pose, destination);
    if (this.distance <= TOLERANCE || route.count === 0) return this.distance <= TOLERANCE;
    if (this.#isCoarselyAtEnd(pose, route) && this.settled >= SETTLING) return true;
    const end = this.#end;
    let squares = 0;
    for (let j = 0; j < pose.length; j++) squares += (pose[j] - end[j]) ** 2;
    return squares <= TOLERANCE * TOLERANCE;
  }

  /** Takes in a tick's pose. */
  record(pose: Float64Array, route: Polyline, clock: Clock): void {
    this.settled = route.count > 0 && this.#isCoarselyAtEnd(pose, route) ? this.settled + clock.elapsed : 0;
  }

  /** Leaves the route's end in `#end`, on the pose's turn. */
  #isCoarselyAtEnd(pose: Float64Array, route: Polyline): boolean {
    const end = route.read(route.count - 1, this.#end);
    this.ranges.unwrap(end, pose);
    for (let j = 0; j < pose.length; j++) if (Math.abs(pose[j] - end[j]) > COARSE_TOLERANCE) return false;
    return true;
  }
}
