// From the poses of a goal, in whatever frames, to what the runtime is asked for in turn.
import type { Pose } from "../../formats/arm.js";
import { type Cost, follow, goal } from "../core/costs/index.js";
import { compose } from "../core/numerics/poses.js";
import { Fault } from "./fault.js";
import { hasOrientation, placeOf, planarOf } from "./geometry.js";
import type { Localiser } from "./localiser.js";
import { type Header, type Messages, secondsOf } from "./messages.js";
import { HISTORY } from "./transform-tree.js";

export type StampedPose = Messages["geometry_msgs/PoseStamped"];

type Points = readonly (readonly number[])[];

/** In metres: more than a robot strays from a path that it follows. */
const ON_PATH = 0.25;

/** One call of `fit`. */
export interface Leg {
  cost(): Cost;
  /** [x, y], and perhaps a heading. */
  readonly end: readonly number[];
}

/**
 * Each pose as [x, y, heading] in the map's frame; or why that cannot be known yet; or undefined, if one is not finite.
 */
export function placesOf(
  poses: readonly StampedPose[],
  localiser: Localiser,
  mapFrame: string,
  now: number,
): number[][] | Fault | undefined {
  // The poses of a path share one header.
  const frames = new Map<Header, Pose | Fault>();
  const places = [];
  for (const { header, pose } of poses) {
    const stamp = secondsOf(header.stamp);
    const time = stamp > 0 && stamp < now && stamp > now - HISTORY ? stamp : now;
    const frame = frames.get(header) ?? localiser.lookUp(mapFrame, header.frame_id || mapFrame, time);
    if (frame instanceof Fault) return frame;
    frames.set(header, frame);
    const local = placeOf(pose);
    if (!local) return undefined;
    places.push(planarOf(compose(frame, local)).slice(0, hasOrientation(pose) ? 3 : 2));
  }
  return places;
}

export const legsThrough = (points: Points): Leg[] => points.map((end) => ({ cost: () => goal(end), end }));

/** As in Nav2, a robot that is on a path goes on from where it is. One that is not goes to the path's start. */
export function legAlong(points: Points, robot: readonly number[]): Leg {
  const away = points.map((point) => distanceBetween(point, robot));
  const first = away.findIndex((distance, k) => distance <= ON_PATH && !(away[k + 1] < distance));
  return { cost: () => follow(points.slice(Math.max(first, 0))), end: points[points.length - 1] };
}

export const distanceBetween = (a: readonly number[], b: readonly number[]): number =>
  Math.hypot(a[0] - b[0], a[1] - b[1]);

export const lengthOf = (line: Points): number =>
  line.reduce((sum, point, k) => sum + distanceBetween(point, line[Math.max(k - 1, 0)]), 0);
