// What `evaluate` finds for an arm. docs/arm/reference.md says how each figure is measured.
import { type ArmSuiteOptions, drawArmSuite } from "./scenarios.js";
import type { Findings } from "../../core/findings.js";
import { type ArmFigures, driveSuite, figuresOf, type GoalKind, type MeasuredMove, straightBundle } from "./moves.js";
import type { ArmBundle } from "../../../formats/kinds.js";

/** The bundle beside a straight line in joint space, behind the same filter, on the same moves. */
export interface ArmComparison {
  readonly figures: ArmFigures;
  readonly baseline: ArmFigures;
}

export interface ArmEvaluation extends Omit<Findings, "residual">, Readonly<Record<GoalKind, ArmComparison>> {
  readonly kind: "arm";
  readonly starts: number;
  /** The bundle's moves to joint angles, for the report's chart. */
  readonly scene: readonly MeasuredMove[];
}

function warningsOf(comparisons: readonly ArmComparison[]): string[] {
  const total = (side: keyof ArmComparison, key: "moves" | "arrived" | "touched"): number =>
    comparisons.reduce((sum, comparison) => sum + comparison[side][key], 0);
  const [moves, arrived, touched] = [
    total("figures", "moves"),
    total("figures", "arrived"),
    total("figures", "touched"),
  ];
  return [
    touched > 0 && `${touched} of ${moves} moves touched the cell or the arm itself.`,
    arrived < moves &&
      `${moves - arrived} of ${moves} moves did not arrive. Name a workspace where they end, or try another seed. Some poses may have no route.`,
    arrived <= total("baseline", "arrived") && "Learning did not pay on these moves: a straight line arrived as often.",
  ].filter((warning) => warning !== false);
}

export async function evaluateArm(bundle: ArmBundle, options: ArmSuiteOptions): Promise<ArmEvaluation> {
  const [suite, straight] = [drawArmSuite(bundle.arm, options), straightBundle(bundle)];
  const statuses: Record<string, number> = {};
  const compare = async (kind: GoalKind): Promise<[ArmComparison, MeasuredMove[]]> => {
    const { moves, reports } = await driveSuite(bundle, suite, kind);
    for (const { status } of reports) statuses[status] = (statuses[status] ?? 0) + 1;
    return [{ figures: figuresOf(moves), baseline: figuresOf((await driveSuite(straight, suite, kind)).moves) }, moves];
  };
  const [[joints, scene], [tool]] = [await compare("joints"), await compare("tool")];
  const { name, training } = bundle;
  return {
    kind: "arm",
    name,
    ...options,
    statuses,
    warnings: warningsOf([joints, tool]),
    joints,
    tool,
    scene,
    curve: training.curve,
  };
}
