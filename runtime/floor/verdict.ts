import { show } from "../../formats/rules.js";
import { Point } from "./drives/motion.js";
import { type Failure, failures, type Report } from "../core/report.js";
import type { CostToGo } from "./planning/cost-to-go.js";
import type { Guide } from "./driving/guide.js";
import { Route } from "./driving/route.js";
import type { Scales } from "./scales.js";
import type { Targets } from "./planning/targets.js";

export type Verdict = Pick<Report, "status" | "message" | "adopted" | "moved">;

interface Question {
  readonly targets: Targets;
  readonly guide: Guide;
  readonly scales: Scales;
  /** Where the robot stands, if that is known. */
  readonly from?: readonly number[];
  readonly requireOk?: boolean;
}

export const failed = (status: Failure): Verdict => ({ status, message: failures[status], adopted: false });

const rounded = (point: readonly number[]): string => show(point.map((entry) => Number(entry.toFixed(2))));

function whyUnreachable(plan: CostToGo, { targets, guide, scales, from }: Question): string | undefined {
  if (plan.least === Infinity) {
    if (targets.other) return "the cost is Infinity wherever the robot fits: widen its target to the robot's radius";
    const goals = targets.goals.length === 1 ? `the goal ${rounded(targets.goals[0].point)}` : "any of the goals";
    return `the robot does not fit at ${goals} or close by: it is in a wall, in unknown space or off the map`;
  }
  const cutOff = guide.cutOff(plan);
  if (cutOff) return `no route that is wide enough for the robot leads from the line at ${rounded(cutOff)} to its end`;
  if (!from || new Route(scales.ahead).trace(plan, Object.assign(new Point(), { x: from[0], y: from[1] })))
    return undefined;
  return `no route that is wide enough for the robot leads from ${rounded(from.slice(0, 2))} to the goal`;
}

/** An unreachable goal is adopted too: the robot stops, and sets off if a change to the map opens a way. */
export function verdictOn(plan: CostToGo, question: Question): Verdict {
  const reason = whyUnreachable(plan, question);
  if (reason) return { status: "unreachable", message: reason, adopted: !question.requireOk };
  if (plan.moved.length === 0) return { status: "ok", message: "", adopted: true };
  const [{ from, to }] = plan.moved;
  const others = plan.moved.length > 1 ? `, as were ${plan.moved.length - 1} more` : "";
  const message = `the robot does not fit at ${rounded(from)}, so that goal was moved to ${rounded(to)}${others}`;
  return { status: "ok", message, adopted: true, moved: plan.moved };
}
