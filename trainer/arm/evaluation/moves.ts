// An arm's bundle in closed loop, beside a straight line in joint space behind the same filter.
import type { ArmBundle } from "../../../formats/kinds.js";
import type { ControlEquation } from "../../../formats/bundle.js";
import { goal, loadRuntime, reach, type Report } from "../../../runtime/index.js";
import { exactModel } from "../../operator/fields/exact.js";
import { type ArmScenario, armSimulator, type Move } from "./scenarios.js";

/** How a scenario's goal is asked for: by its angles, or by where it puts the tool. */
export type GoalKind = "joints" | "tool";

export interface MeasuredMove extends Move {
  /** The straight distance in joint space from the start to the nearest pose that meets the goal. */
  readonly straight: number;
}

export interface ArmFigures {
  readonly moves: number;
  /** Of those, how many reached the goal, and how many touched the cell or the arm itself. */
  readonly arrived: number;
  readonly touched: number;
  /** The least gap in any move, in metres. */
  readonly clearance: number;
  /** Over the moves that arrived: the length of their paths over that of straight lines, and their mean duration. */
  readonly detour: number;
  readonly seconds: number;
}

/** With the field of an empty cell, the plan is a straight line to the nearest end. */
export function straightBundle(bundle: ArmBundle): ArmBundle {
  const equation = { ...(bundle.equation as ControlEquation), obstacles: [] };
  return { ...bundle, equation, ...exactModel(equation) };
}

export async function driveSuite(
  bundle: ArmBundle,
  suite: readonly ArmScenario[],
  kind: GoalKind,
): Promise<{ moves: MeasuredMove[]; reports: Report[] }> {
  const [runtime, simulate] = [await loadRuntime(bundle), armSimulator(bundle.arm)];
  const [moves, reports] = [[] as MeasuredMove[], [] as Report[]];
  const unplanned = { arrived: false, clearance: Infinity, length: 0, seconds: 0, straight: 0 };
  try {
    for (const { goal: angles, starts } of suite) {
      const report = await runtime.fit(kind === "joints" ? goal(angles) : reach(runtime.posture(angles).tool.position));
      reports.push(report);
      for (const start of starts) {
        moves.push(report.adopted ? { straight: runtime.value(start, 0), ...simulate(runtime, start) } : unplanned);
      }
    }
    return { moves, reports };
  } finally {
    await runtime.dispose();
  }
}

export function figuresOf(moves: readonly MeasuredMove[]): ArmFigures {
  const arrivals = moves.filter(({ arrived }) => arrived);
  const total = (key: "length" | "straight" | "seconds"): number => arrivals.reduce((sum, move) => sum + move[key], 0);
  return {
    moves: moves.length,
    arrived: arrivals.length,
    touched: moves.filter(({ clearance }) => clearance < 0).length,
    clearance: moves.reduce((least, { clearance }) => Math.min(least, clearance), Infinity),
    detour: total("length") / total("straight"),
    seconds: total("seconds") / arrivals.length,
  };
}
