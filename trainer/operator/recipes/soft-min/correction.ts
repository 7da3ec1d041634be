// What both ways of learning a correction share: the problem as they see it, the export, and the held-out measure.
import type { ControlEquation, Model, Obstacle } from "../../../../formats/bundle.js";
import { ThetaflowError } from "../../../../formats/errors.js";
import { recordModel } from "../../../../formats/onnx/record.js";
import { obstacleCost } from "../../../../runtime/operator/linear/obstacles.js";
import { type UnitProblem, unitProblem } from "../../../../runtime/operator/linear/unit-problem.js";
import { rowLayout } from "../../../../runtime/operator/soft-min/row.js";
import type { Named, Weight } from "../../../core/nn/layers.js";
import type { Settings } from "../../../core/training/settings.js";
import type { Task } from "../../../core/training/task.js";
import { type ClosedLoop, measureClosedLoop } from "../../evaluation/closed-loop.js";
import { correctedField, type CorrectedShape } from "../../fields/corrected.js";
import type { Problem } from "../../problem/problem.js";
import type { BatchCost } from "../../problem/tabulate.js";
import { checkStiffness } from "../../scenarios/riccati-flow.js";
import { featureLayers } from "./features.js";
import { type TermFamily, termFamily, trainedRange } from "./terms.js";

export interface Correction {
  readonly equation: ControlEquation;
  readonly problem: UnitProblem;
  readonly family: TermFamily;
  readonly shape: CorrectedShape;
  /** q as it is trained against. */
  readonly running: BatchCost;
}

/** What a method chooses of the correction. */
interface Choices {
  /** The variances that give the family of terms its scale. */
  variances(problem: UnitProblem): number[];
  /** The field's, unless the problem gives one. */
  readonly width: number;
}

function grown(obstacle: Obstacle, margin: number): Obstacle {
  if (obstacle.kind === "disc") return { ...obstacle, radius: obstacle.radius + margin };
  if (obstacle.kind !== "box") return obstacle;
  const { low, high } = obstacle;
  return { ...obstacle, low: low.map((side) => side - margin), high: high.map((side) => side + margin) };
}

/** With a margin, all obstacles are discs or boxes. A plan that kept only to their own edges would lean on the filter. */
export function trainingCost({ constraints, obstacles, A }: ControlEquation, running: BatchCost): BatchCost {
  const margin = constraints?.margin;
  if (!margin) return running;
  const [q, x] = [obstacleCost(obstacles.map((obstacle) => grown(obstacle, margin))), new Float64Array(A.length)];
  return (states) => {
    const costs = new Float64Array(states.length / x.length);
    for (let n = 0; n < costs.length; n++) {
      for (let k = 0; k < x.length; k++) x[k] = states[n * x.length + k];
      costs[n] = q(x);
    }
    return costs;
  };
}

export function correctionOf({ equation, running, ansatz, field }: Problem, choices: Choices): Correction {
  if (equation.kind !== "control" || !running) {
    throw new ThetaflowError("bad-problem", "The soft-min ansatz is learned only for a control problem with obstacles");
  }
  const problem = unitProblem(equation);
  checkStiffness(problem);
  const shape: CorrectedShape = {
    dimension: problem.dimension,
    branches: ansatz.branches ?? 4,
    features: ansatz.features ?? 47,
    width: field.width ?? choices.width,
    depth: field.depth ?? 3,
  };
  const family = termFamily(choices.variances(problem), equation.positions);
  return { equation, problem, family, shape, running: trainingCost(equation, running) };
}

export function modelOf({ problem, family, shape }: Correction, weights: Named<Weight>): Model {
  const { width } = rowLayout(problem.dimension, shape);
  const spec = { branches: shape.branches, features: featureLayers(weights), reference: family.reference };
  return {
    ansatz: { kind: "soft-min", correction: spec },
    field: { kind: "corrected", onnx: recordModel(correctedField(problem, shape, weights), { width }) },
    range: trainedRange(family, shape),
  };
}

/** On so few cases an early export can look about this much cheaper by luck, so it must beat a later one by more. */
const LUCK = 0.01;

/** Checkpoints are ranked by cost. The gap would flatter one that misses a route, since its optimum misses it too. */
export function validator({ running, crossesSolid }: Problem, { seed, steps }: Settings): Task["validate"] {
  let last: ClosedLoop | undefined;
  return async (bundle) => {
    const suite = { running, crossesSolid, seed, goals: 16, starts: 4, runs: 8 };
    last = await measureClosedLoop(bundle, { ...suite, baseline: last });
    const score = last.cost + LUCK * Math.abs(last.cost) * (1 - bundle.training.steps / steps);
    return { error: last.gap, score, baseline: last.baselineGap, metrics: { ...last } };
  };
}
