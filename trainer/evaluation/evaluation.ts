// What `evaluate` finds. docs/reference/cli.md says how each figure is measured.
import type { Box, CurvePoint, Obstacle } from "../../formats/bundle.js";
import type { Point } from "../plots/svg.js";
import type { ClosedLoop } from "./closed-loop.js";

export type Evaluation = ControlEvaluation | EvolutionEvaluation;

/** The mean of a figure over the cases at one time, and its least and most. */
export interface Spread {
  readonly time: number;
  readonly mean: number;
  readonly low: number;
  readonly high: number;
}

export interface Findings {
  readonly name: string;
  readonly seed: number;
  /** How many terminal costs or initial values were tried. */
  readonly goals: number;
  /** How many of their plans had each status. */
  readonly statuses: Readonly<Record<string, number>>;
  /** The PDE residual relative to F[u], not squared. A solution that never moved would score 1. */
  readonly residual: readonly Spread[];
  readonly curve: readonly CurvePoint[];
  readonly warnings: readonly string[];
}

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
  readonly scene: PathScene;
}

export interface GridFindings {
  readonly optimum: number;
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
