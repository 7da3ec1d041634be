import { type Ranges, TURN } from "../kinematics/joints.js";
import type { Destination } from "./destination.js";
import type { Polyline } from "./polyline.js";

/** An arm has arrived within this many radians of its end. */
const TOLERANCE = 1e-3;

/** How far a pose is from the best end of a destination, in a straight line. It allocates nothing. */
export class Arrival {
  /** After `measure`: the distance in joint space, and that plus the end's cost. */
  distance = NaN;
  value = NaN;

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
    const end = route.read(route.count - 1, this.#end);
    this.ranges.unwrap(end, pose);
    let squares = 0;
    for (let j = 0; j < pose.length; j++) squares += (pose[j] - end[j]) ** 2;
    return squares <= TOLERANCE * TOLERANCE;
  }
}
