// What a bundle takes from its problem, and what is said of one that was learned.
import { type Bundle, NO_TRAINING } from "../../formats/bundle.js";
import { exactModel } from "./fields/exact.js";
import type { Problem } from "./problem/problem.js";

export { safetyWarnings as metricWarnings } from "./evaluation/closed-loop.js";

export const subjectOf = ({ name, equation, arm }: Problem): Partial<Bundle> => ({ name, equation, arm });

/** The bundle, where the field is exact and there is nothing to learn. */
export function exactBundle({ name, equation, ansatz }: Problem): Bundle | undefined {
  if (!(ansatz.kind === "soft-min" && equation.kind === "control" && equation.obstacles.length === 0)) return undefined;
  return { name, equation, ...exactModel(equation), training: NO_TRAINING, metrics: {} };
}
