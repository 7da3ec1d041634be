import { show } from "../../formats/rules.js";
import { type Failure, failures, type Report } from "../core/report.js";
import { Point } from "./drives/motion.js";
import { Route } from "./driving/route.js";
import type { CostToGo } from "./planning/cost-to-go.js";
import type { Targets } from "./planning/targets.js";
import type { Scales } from "./scales.js";

export type Verdict = Pick<Report, "status" | "message" | "adopted" | "moved">;

/** What planning found. */
export interface Finding {
  /** Why the goal cannot be reached, if it cannot. */
  readonly obstacle?: string;
  readonly moved: NonNullable<Report["moved"]>;
}

export const failed = (status: Failure): Verdict => ({ status, message: failures[status], adopted: false });

const rounded = (point: readonly number[]): string => show(point.map((entry) => Number(entry.toFixed(2))));

export function noRoomFor({ other, goals }: Targets): string {
  if (other) return "the cost is Infinity wherever the robot fits: widen its target to the robot's radius";
  const which = goals.length === 1 ? `the goal ${rounded(goals[0].point)}` : "any of the goals";
  return `the robot does not fit at ${which} or close by: it is in a wall, in unknown space or off the map`;
}

export const noRouteFromLine = (place: readonly number[]): string =>
  `no route that is wide enough for the robot leads from the line at ${rounded(place)} to its end`;

/** Undefined if the cost to go has a route from there, or if it is not known where the robot stands. */
export function noRouteFrom(plan: CostToGo, scales: Scales, from?: readonly number[]): string | undefined {
  if (!from || new Route(scales.ahead).trace(plan, Object.assign(new Point(), { x: from[0], y: from[1] })))
    return undefined;
  return `no route that is wide enough for the robot leads from ${rounded(from.slice(0, 2))} to the goal`;
}

/** An unreachable goal is adopted too: the robot stops, and sets off if a change to the map opens a way. */
export function verdictOn({ obstacle, moved }: Finding, requireOk = false): Verdict {
  if (obstacle) return { status: "unreachable", message: obstacle, adopted: !requireOk };
  if (moved.length === 0) return { status: "ok", message: "", adopted: true };
  const [{ from, to }] = moved;
  const others = moved.length > 1 ? `, as were ${moved.length - 1} more` : "";
  const message = `the robot does not fit at ${rounded(from)}, so that goal was moved to ${rounded(to)}${others}`;
  return { status: "ok", message, adopted: true, moved };
}
