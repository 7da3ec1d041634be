import * as tf from "@tensorflow/tfjs";
import type { Model } from "../../../../formats/bundle.js";
import { ThetaflowError } from "../../../../formats/errors.js";
import { recordModel } from "../../../../formats/onnx/record.js";
import { rowLayout } from "../../../../runtime/operator/soft-min/row.js";
import { type Random, seededRandom } from "../../../../runtime/core/numerics/random.js";
import { unitProblem } from "../../../../runtime/operator/linear/unit-problem.js";
import { type ClosedLoop, measureClosedLoop } from "../../evaluation/closed-loop.js";
import { correctedField, type CorrectedShape, correctedWeights, correction } from "../../fields/corrected.js";
import type { Problem } from "../../problem/problem.js";
import { tensorOps } from "../../../core/nn/ops.js";
import { backpropagate } from "../../../core/nn/tape.js";
import { createVariables, readWeights } from "../../../core/nn/weights.js";
import type { Settings } from "../../../core/training/settings.js";
import type { Recipe, Task } from "../../../core/training/task.js";
import { featuresAt, featureLayers, featureWeights } from "./features.js";
import { type Residual, residualLoss, residualOf } from "./residual.js";
import { type Batch, createSampler, type SampleSource } from "./samples.js";
import { termFamily, trainedRange } from "./terms.js";

/** Checkpoints are ranked by cost. The gap would flatter one that misses a route, since its optimum misses it too. */
function validator({ running, crossesSolid }: Problem, seed: number): Task["validate"] {
  let last: ClosedLoop | undefined;
  return async (bundle) => {
    const suite = { running, crossesSolid, seed, goals: 16, starts: 4, runs: 8 };
    last = await measureClosedLoop(bundle, { ...suite, baseline: last });
    return { error: last.gap, score: last.cost, baseline: last.baselineGap, metrics: { ...last } };
  };
}

/** Where a correction's residual is taken, how it is weighed, and how the result is judged. */
export interface Objective<Drawn extends Batch> extends Pick<Task, "validate"> {
  draw(random: Random): Drawn;
  loss(residual: Residual, batch: Drawn): tf.Scalar;
}

export function correctionTask<Drawn extends Batch>(
  source: Problem,
  settings: Settings,
  objectiveOf: (samples: SampleSource, random: Random) => Objective<Drawn>,
): Task {
  const { equation, running, ansatz, field } = source;
  if (equation.kind !== "control" || !running) {
    throw new ThetaflowError("bad-problem", "The soft-min ansatz is learned only for a control problem with obstacles");
  }
  if (settings.method !== "residual" || settings.augment > 0 || field.kind) {
    const others = "training.method, training.augment and field.kind";
    throw new ThetaflowError("bad-problem", `${others} apply to the Gaussian and periodic ansatz, not to obstacles`);
  }
  const problem = unitProblem(equation);
  const family = termFamily(problem, equation.positions);
  const shape: CorrectedShape = {
    dimension: problem.dimension,
    branches: ansatz.branches ?? 4,
    features: ansatz.features ?? 47,
    width: field.width ?? 128,
    depth: field.depth ?? 3,
  };
  const random = seededRandom(settings.seed);
  // Features begin with wavelengths of a few times the distance that noise spreads a robot.
  const frequencies = family.curvature.map((curvature, k) =>
    k < equation.positions ? (1.5 * Math.sqrt(curvature)) / equation.positions : 1.5,
  );
  const { draw, loss, validate } = objectiveOf({ equation, problem, family, running }, random);
  const weights = createVariables({
    ...featureWeights(shape.features, frequencies, random),
    ...correctedWeights(shape, random),
  });

  return {
    weights,
    state: {},
    step(stepRandom) {
      const batch = draw(stepRandom);
      return backpropagate(() => {
        const z = correction(tensorOps, weights, shape.depth, batch);
        return loss(residualOf(z, featuresAt(problem, weights, batch.y), batch), batch);
      }, weights);
    },
    async model(): Promise<Model> {
      const values = await readWeights(weights);
      const { width } = rowLayout(problem.dimension, shape);
      const spec = { branches: shape.branches, features: featureLayers(values), reference: family.reference };
      return {
        ansatz: { kind: "soft-min", correction: spec },
        field: { kind: "corrected", onnx: recordModel(correctedField(problem, shape, values), { width }) },
        range: trainedRange(family, shape),
      };
    },
    validate,
    dispose: () => tf.dispose(weights),
  };
}

const createTask = async (source: Problem, settings: Settings): Promise<Task> =>
  correctionTask(source, settings, (samples, random) => {
    const usualEffort = Math.max(1, ...samples.family.curvature.slice(0, samples.equation.positions));
    return {
      draw: createSampler(samples, settings, random),
      loss: (residual) => residualLoss(residual, usualEffort),
      validate: validator(source, settings.seed),
    };
  });

/** Learns what obstacles add to each term of the soft-min ansatz. */
export const obstacleRecipe: Recipe<Problem> = {
  defaults: () => ({
    steps: 12_000,
    batch: 128,
    points: 128,
    rate: 3e-3,
    optimiser: "soap",
    schedule: "cosine",
    clip: 1,
    plateau: 0,
    method: "residual",
    augment: 0,
    validations: 8,
  }),
  gpuDefaults: () => ({ steps: 6000, batch: 256, points: 256, rate: 6e-3 }),
  createTask,
};
