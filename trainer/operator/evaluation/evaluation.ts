// What `evaluate` finds. docs/reference/cli.md says how each figure is measured.
import type { Box, Obstacle } from "../../../formats/bundle.js";
import type { Findings, Spread } from "../../core/findings.js";
import type { Point } from "../../core/plots/svg.js";
import type { ClosedLoop } from "./closed-loop.js";

export type Evaluation = ControlEvaluation | EvolutionEvaluation;

export interface ControlEvaluation extends Findings {
  readonly kind: "control";
  readonly starts: number;
  readonly runs: number;
  /** What the baseline's figures describe. */
  readonly baseline: "ignoring the obstacles" | "no control";
  readonly closedLoop: ClosedLoop;
  /** One for each goal and start. */
  readonly cases: readonly { readonly cost: number; readonly optimum: number; readonly baselineCost: number }[];
  /** For a 2-D single integrator. */
  readonly grid?: GridFindings;
  /** For every other system. */
  readonly trajectories?: TrajectoryFindings;
  readonly scene: PathScene;
}

/** Costs without noise. The optimum is the least that trajectory optimisation finds from several first guesses. */
export interface TrajectoryCase {
  readonly cost: number;
  readonly optimum: number;
  readonly baselineCost: number;
}

/** Means over the cases, of which there is one for each goal and start. */
export interface TrajectoryFindings extends TrajectoryCase {
  readonly gap: number;
  readonly baselineGap: number;
  readonly cases: readonly TrajectoryCase[];
}

export interface GridFindings {
  /** The mean of `optima`, which has one for each goal and start. */
  readonly optimum: number;
  readonly optima: readonly number[];
  readonly gap: number;
  readonly baselineGap: number;
  /** Relative L² errors, not squared. */
  readonly controlError: readonly Spread[];
  readonly baselineControlError: readonly Spread[];
}

/** One noisy run from each start to the first goal, in the plane of the first two axes, or against time in 1-D. */
export interface PathScene {
  readonly box: Box;
  readonly labels: { readonly x: string; readonly y: string };
  /** The running cost over that plane. */
  readonly heat?: Obstacle;
  readonly paths: readonly (readonly Point[])[];
  readonly baselinePaths: readonly (readonly Point[])[];
  readonly target?: Point;
}

export interface EvolutionEvaluation extends Findings {
  readonly kind: "evolution";
  /** The first solution along the first axis, through the domain's centre. */
  readonly scene: readonly { readonly time: number; readonly points: readonly Point[] }[];
}
