// Learns the correction from the equation's residual, at points all over the domain.
import * as tf from "@tensorflow/tfjs";
import { matrix } from "../../../../runtime/core/numerics/matrix.js";
import { type Random, seededRandom } from "../../../../runtime/core/numerics/random.js";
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
import { type Residual, residualLoss, residualOf } from "./residual.js";
import { type Batch, createSampler, type SampleSource } from "./samples.js";
import { waveNumber } from "./terms.js";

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
  // Released checkpoints hold weights for the family that ignores Q, so this method keeps it.
  const setup = correctionOf(source, { variances: noiseVariance, width: 128 });
  const { problem, family, shape } = setup;
  const random = seededRandom(settings.seed);
  const { draw, loss, validate } = objectiveOf(setup, random);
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
        return loss(residualOf(z, featuresAt(problem, weights, batch.y), batch), batch);
      }, weights);
    },
    model: async () => modelOf(setup, await readWeights(weights)),
    validate,
    dispose: () => tf.dispose(weights),
  };
}

export const residualTask = (source: Problem, settings: Settings): Task =>
  correctionTask(source, settings, (samples, random) => {
    const usualEffort = Math.max(1, ...samples.family.curvature.slice(0, samples.equation.positions));
    return {
      draw: createSampler(samples, settings, random),
      loss: (residual) => residualLoss(residual, usualEffort),
      validate: validator(source, settings.seed),
    };
  });
