import type { Bundle } from "../../../formats/bundle.js";
import { ThetaflowError } from "../../../formats/errors.js";
import type { Report } from "../../../runtime/core/report.js";
import type { Problem } from "../problem/problem.js";
import { estimateSolidCells } from "../problem/solid-cells.js";
import { safetyWarnings } from "./closed-loop.js";
import { type ControlFindings, evaluateControl } from "./control.js";
import type { Evaluation } from "./evaluation.js";
import { evaluateEvolution, type EvolutionFindings } from "./evolution.js";
import { littleLearned } from "./little-learned.js";
import { overall } from "./spread.js";

interface Request {
  /** The problem that the bundle was made from. */
  readonly problem?: Problem;
  readonly seed: number;
  readonly goals: number;
  readonly starts: number;
  readonly runs?: number;
}

function checkSameProblem(bundle: Bundle, problem: Problem): void {
  const stored = new Map(Object.entries(bundle.equation));
  const flat = (value: unknown): string => JSON.stringify(value, ["low", "high"]);
  const [key] =
    Object.entries(problem.equation).find(
      ([key, value]) => key !== "obstacles" && key !== "constraints" && flat(value) !== flat(stored.get(key)),
    ) ?? [];
  if (key) throw new ThetaflowError("bad-option", `The bundle was made from another problem: they differ in ${key}`);
}

function warningsOf(
  findings: Omit<ControlFindings, "reports"> | Omit<EvolutionFindings, "reports">,
  reports: readonly Report[],
): string[] {
  const doubtful = reports.filter(({ status }) => status !== "ok");
  const warnings = doubtful
    .slice(0, 1)
    .map(({ message }) => `${doubtful.length} of ${reports.length} plans were not "ok". The first: ${message}`);
  if (findings.kind === "evolution") {
    const residual = overall(findings.residual);
    if (!(residual < 1)) warnings.push("The residual is no better than that of a solution that never moves.");
    else warnings.push(...littleLearned(residual, 1));
  } else if (!(findings.closedLoop.cost < findings.closedLoop.baselineCost)) {
    warnings.push(`The cost is no better than that of ${findings.baseline}.`);
  } else {
    const { gap, baselineGap } = findings.grid ?? findings.trajectories ?? findings.closedLoop;
    warnings.push(...littleLearned(gap, baselineGap));
  }
  return warnings;
}

export async function evaluateOperator(bundle: Bundle, request: Request): Promise<Evaluation> {
  const { problem: given, seed, goals, starts, runs = 64 } = request;
  const { name, equation, training } = bundle;
  if (given) checkSameProblem(bundle, given);
  const obstacles = equation.kind === "control" ? equation.obstacles : [];
  const { running, crossesSolid }: Partial<Problem> = given ?? { crossesSolid: estimateSolidCells(obstacles) };

  const { reports, ...findings } =
    equation.kind === "control"
      ? await evaluateControl(bundle, equation, { running, crossesSolid, seed, goals, starts, runs })
      : await evaluateEvolution(bundle, equation, { seed, goals });
  const statuses: Record<string, number> = {};
  for (const { status } of reports) statuses[status] = (statuses[status] ?? 0) + 1;
  const warnings = warningsOf(findings, reports);
  if (findings.kind === "control" && obstacles.length > 0)
    warnings.push(...safetyWarnings(findings.closedLoop, !given));
  return { name, seed, goals, statuses, warnings, ...findings, curve: training.curve };
}
