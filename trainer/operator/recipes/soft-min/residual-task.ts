// Learns the correction from the equation's residual, at points all over the domain.
import * as tf from "@tensorflow/tfjs";
import { matrix } from "../../../../runtime/core/numerics/matrix.js";
import { seededRandom } from "../../../../runtime/core/numerics/random.js";
import { tensorOps } from "../../../core/nn/ops.js";
import { backpropagate } from "../../../core/nn/tape.js";
import { createVariables, readWeights } from "../../../core/nn/weights.js";
import type { Settings } from "../../../core/training/settings.js";
import type { Task } from "../../../core/training/task.js";
import { correctedWeights, correction } from "../../fields/corrected.js";
import type { Problem } from "../../problem/problem.js";
import { noiseVariance } from "../../scenarios/riccati-flow.js";
import { correctionOf, modelOf, validator } from "./correction.js";
import { featuresAt, featureWeights } from "./features.js";
import { residualLoss, residualOf } from "./residual.js";
import { createSampler } from "./samples.js";
import { waveNumber } from "./terms.js";

export function residualTask(source: Problem, settings: Settings): Task {
  // Released checkpoints hold weights for the family that ignores Q, so this method keeps it.
  const setup = correctionOf(source, { variances: noiseVariance, width: 128 });
  const { problem, family, shape } = setup;
  const random = seededRandom(settings.seed);
  const draw = createSampler(setup, settings, random);
  const usualEffort = Math.max(1, ...family.curvature.slice(0, family.positions));
  const drawWaves = (count: number): number[][] =>
    matrix(problem.dimension, count, (k) => (k < family.positions ? waveNumber(family, k) : 1.5) * random.normal());
  const weights = createVariables({
    ...featureWeights(shape.features, drawWaves, random),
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
    model: async () => modelOf(setup, await readWeights(weights)),
    validate: validator(source, settings),
    dispose: () => tf.dispose(weights),
  };
}
