import * as tf from "@tensorflow/tfjs";
import type { Model } from "../../../formats/bundle.js";
import { ThetaflowError } from "../../../formats/errors.js";
import { recordModel } from "../../../formats/onnx/record.js";
import { rowLayout } from "../../../runtime/planners/soft-min/row.js";
import { seededRandom } from "../../../runtime/numerics/random.js";
import { unitProblem } from "../../../runtime/model/unit-problem.js";
import { type ClosedLoop, measureClosedLoop } from "../../evaluation/closed-loop.js";
import { correctedField, type CorrectedShape, correctedWeights, correction } from "../../nn/fields/corrected.js";
import type { Problem } from "../../problems/problem.js";
import { tensorOps } from "../../nn/ops.js";
import { backpropagate } from "../../nn/tape.js";
import { createVariables, readWeights } from "../../nn/weights.js";
import type { Settings } from "../../problems/training-settings.js";
import type { Recipe, Task } from "../../training/task.js";
import { featuresAt, featureLayers, featureWeights } from "./features.js";
import { residualLoss, residualOf } from "./residual.js";
import { createSampler } from "./samples.js";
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

async function createTask(source: Problem, settings: Settings): Promise<Task> {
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
  const usualEffort = Math.max(1, ...family.curvature.slice(0, equation.positions));
  const draw = createSampler({ equation, problem, family, running }, settings, random);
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
        return residualLoss(residualOf(z, featuresAt(problem, weights, batch.y), batch), usualEffort);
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
    validate: validator(source, settings.seed),
    dispose: () => tf.dispose(weights),
  };
}

/** Learns what obstacles add to each term of the soft-min ansatz. */
export const obstacleRecipe: Recipe = {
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
  gpuDefaults: () => ({ steps: 3000, batch: 512, points: 512, rate: 6e-3 }),
  createTask,
};
