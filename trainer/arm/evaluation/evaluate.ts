// What `evaluate` finds for an arm. docs/arm/reference.md says how each figure is measured.
import { type ArmBundle, hasModel } from "../../../formats/kinds.js";
import { worldOf } from "../../../runtime/arm/collision/changes.js";
import type { Findings } from "../../core/findings.js";
import { type ArmFigures, baselineMoves, figuresOf, type GoalKind, type MeasuredMove, plannedMoves } from "./moves.js";
import { type ArmSuiteOptions, drawnSuite, ownSuite } from "./scenarios.js";

/** The planner beside a plain RRT-Connect, on the same moves. */
export interface ArmComparison {
  readonly figures: ArmFigures;
  readonly baseline: ArmFigures;
}

/** `joints` and `tool` are in the bundle's cell. */
export interface ArmEvaluation extends Omit<Findings, "residual">, Readonly<Record<GoalKind, ArmComparison>> {
  readonly kind: "arm";
  readonly starts: number;
  /** To joint angles, in cells that are drawn about the arm. */
  readonly cells: ArmComparison;
  /** The planner's moves to joint angles, for the report's chart. */
  readonly scene: readonly MeasuredMove[];
}

export const UNUSED_OPERATOR =
  "This bundle holds a learned operator, which is ignored: arms plan by search. Training it again makes it smaller.";

function warningsOf(all: readonly MeasuredMove[], bundle: ArmBundle): string[] {
  const { moves, solved, arrived, touched } = figuresOf(all);
  return [
    touched > 0 && `${touched} of ${moves} moves touched the cell or the arm itself.`,
    solved < moves &&
      `${moves - solved} of ${moves} moves had no route within the budget. Random poses need not be joined by one.`,
    arrived < solved && `${solved - arrived} of ${moves} moves had a route, and did not arrive.`,
    hasModel(bundle) && UNUSED_OPERATOR,
  ].filter((warning) => warning !== false);
}

export async function evaluateArm(bundle: ArmBundle, options: ArmSuiteOptions): Promise<ArmEvaluation> {
  const world = worldOf(bundle.arm);
  const [own, drawn] = [ownSuite(world, options), drawnSuite(world, options)];
  const runs = [
    await plannedMoves(bundle, own, "joints"),
    await plannedMoves(bundle, own, "tool"),
    await plannedMoves(bundle, drawn, "joints"),
  ];
  const [joints, tool, cells] = runs.map(({ moves }) => figuresOf(moves));
  const [baseline, drawnBaseline] = [own, drawn].map((suite) => figuresOf(baselineMoves(suite, options.seed)));
  const statuses: Record<string, number> = {};
  for (const { status } of runs.flatMap(({ reports }) => reports)) statuses[status] = (statuses[status] ?? 0) + 1;
  return {
    kind: "arm",
    name: bundle.name,
    ...options,
    statuses,
    warnings: warningsOf(
      runs.flatMap(({ moves }) => moves),
      bundle,
    ),
    joints: { figures: joints, baseline },
    tool: { figures: tool, baseline },
    cells: { figures: cells, baseline: drawnBaseline },
    scene: [...runs[0].moves, ...runs[2].moves],
    curve: [],
  };
}
