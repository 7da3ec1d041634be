// What a bundle takes from its problem, and what is said of one that was learned.
import { type Bundle, NO_TRAINING } from "../../formats/bundle.js";
import { safetyWarnings } from "./evaluation/closed-loop.js";
import { littleLearned } from "./evaluation/little-learned.js";
import { exactModel } from "./fields/exact.js";
import type { Problem } from "./problem/problem.js";

/** The held-out errors that the recipes record, each with the name of its baseline. */
const BASELINES = {
  gap: "baselineGap",
  controlError: "baselineControlError",
  squaredValueError: "baselineSquaredValueError",
  relativeResidual: "baselineRelativeResidual",
};

export function metricWarnings(metrics: Bundle["metrics"]): string[] {
  const [error, baseline] = Object.entries(BASELINES).find((names) => names.every((name) => name in metrics)) ?? [];
  return [...(error && baseline ? littleLearned(metrics[error], metrics[baseline]) : []), ...safetyWarnings(metrics)];
}

export const subjectOf = ({ name, equation }: Problem): Partial<Bundle> => ({ name, equation });

/** The bundle, where the field is exact and there is nothing to learn. */
export function exactBundle({ name, equation, ansatz }: Problem): Bundle | undefined {
  if (!(ansatz.kind === "soft-min" && equation.kind === "control" && equation.obstacles.length === 0)) return undefined;
  return { name, equation, ...exactModel(equation), training: NO_TRAINING, metrics: {} };
}
