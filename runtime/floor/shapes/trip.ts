// What the routers are asked, and what they answer.
import type { Clearance } from "../maps/clearance.js";
import type { Arc, Placed, Pose } from "./arc.js";
import type { Disc } from "./cover.js";
import type { NoRoute } from "./search/bidirectional.js";
import type { Goal } from "./search/goals.js";
import type { Vehicle } from "./vehicle.js";

export interface Departure {
  /** Where braking would leave the robot, and the arc that it would brake along. */
  readonly pose: Pose;
  readonly arc: Arc;
  /** With the limits to plan for. */
  readonly vehicle: Vehicle;
  /** Movers to go round. */
  readonly standing: readonly Disc[];
  /** How many routes from about here the robot has failed to drive. */
  readonly failures: number;
  /** Whether the route will be driven arc by arc, and so must keep the margin all along. */
  readonly isStepwise: boolean;
}

/** An arc of a route. */
export interface Leg extends Arc {
  /** Whether it is part of a line that is being followed. */
  readonly isLine?: boolean;
  /** How far along that line it begins, in metres; or, off the line, where that will be taken up. */
  readonly along?: number;
}

export interface Trip {
  readonly start: Pose;
  readonly legs: readonly Leg[];
  /** Undefined for the first part of a long line, after which the rest is planned. */
  readonly goal?: Goal;
  /** The walls that it keeps clear of, which may leave out old marks. */
  readonly walls: Clearance;
}

/** The body may also fit at no goal, or be too wide for every way there, or standing movers may be in the way with none found round them. */
export type NoTrip = NoRoute | "no-room" | "cut-off" | "movers";

/** How near its goal a robot must stop, in metres and radians. */
export class Nearness {
  /** What `holds` allows, as a share of those. */
  share = 1;

  constructor(
    readonly distance: number,
    readonly heading: number,
  ) {}

  holds(pose: Placed, goal: Placed): boolean {
    const isNear = (pose.x - goal.x) ** 2 + (pose.y - goal.y) ** 2 < (this.share * this.distance) ** 2;
    return isNear && !(Math.cos(pose.heading - goal.heading) < Math.cos(Math.min(this.share * this.heading, Math.PI)));
  }
}
