// Learns the correction by adjoint matching (Domingo-Enrich et al. 2024): its gradient is regressed on the costates of
// its own noisy runs, and its value on their cost to go. docs/operator/method.md describes it.
import * as tf from "@tensorflow/tfjs";
import { diagonal, transpose } from "../../../../../runtime/core/numerics/matrix.js";
import { type Random, seededRandom } from "../../../../../runtime/core/numerics/random.js";
import type { Named } from "../../../../core/nn/layers.js";
import { tensorOps as ops } from "../../../../core/nn/ops.js";
import { backpropagate } from "../../../../core/nn/tape.js";
import { createVariables, readWeights } from "../../../../core/nn/weights.js";
import type { Settings } from "../../../../core/training/settings.js";
import type { Task } from "../../../../core/training/task.js";
import { correctedWeights } from "../../../fields/corrected.js";
import type { Problem } from "../../../problem/problem.js";
import { FreeMotion } from "../../../scenarios/free-motion.js";
import { endVariance } from "../../../scenarios/riccati-flow.js";
import { type Correction, correctionOf, modelOf, validator } from "../correction.js";
import { featureWeights } from "../features.js";
import { waveNumber } from "../terms.js";
import { correctionAt, errorMetric, matchingLoss } from "./loss.js";
import { createPool } from "./pool.js";
import { MATCHING } from "./tuning.js";

const WAVES = "features.0.weights";

/**
 * [axis][wave]. Obstacles matter through where the robot is about to be, so each wave is one over its position a short
 * time ahead. That gives every other axis its natural scale: a quadrotor's speed counts for much, and its yaw for nothing.
 */
function drawWaves({ problem, family }: Correction, count: number, random: Random): number[][] {
  const motion = new FreeMotion(problem, MATCHING.steps);
  motion.setTerm({ P: diagonal(family.reference), r: problem.b.map(() => 0), c: 0 });
  const waves = Array.from({ length: count }, () => {
    const wave = Float64Array.from(problem.b, (_, k) =>
      k < family.positions ? Math.max(waveNumber(family, k), MATCHING.leastWaveNumber) * random.normal() : 0,
    );
    const ahead = random.index(MATCHING.lookAhead * motion.steps);
    for (let left = motion.steps - ahead; left <= motion.steps; left++) motion.pullBack(left, wave);
    return [...wave];
  });
  return transpose(waves);
}

/** The size of each axis's wave numbers, as a share of the largest. */
function axisScales(waves: readonly number[][]): number[] {
  const sizes = waves.map((row) => Math.hypot(...row));
  return sizes.map((size) => Math.max(size / Math.max(...sizes), MATCHING.leastAxisScale));
}

export async function matchingTask(source: Problem, settings: Settings): Promise<Task> {
  const setup = correctionOf(source, { variances: endVariance, width: MATCHING.width });
  const { problem, shape } = setup;
  const random = seededRandom(settings.seed);
  // The optimiser moves all weights by about the same amount, so it is given the waves over their axis's scale.
  const scales = axisScales(drawWaves(setup, 256, random));
  const scaledWaves = (count: number): number[][] =>
    drawWaves(setup, count, random).map((row, k) => row.map((entry) => entry / scales[k]));
  const weights = createVariables({
    ...featureWeights(shape.features, scaledWaves, random),
    ...correctedWeights(shape, random),
  });
  const current = (): Named<tf.Tensor> => ({
    ...weights,
    [WAVES]: ops.mul(weights[WAVES], ops.constant(scales, [scales.length, 1])),
  });
  const metric = errorMetric(problem);
  const { state, prepare, draw } = await createPool(setup, settings, weights, current).catch((error: unknown) => {
    tf.dispose(weights);
    throw error;
  });

  return {
    weights,
    state,
    prepare,
    step(stepRandom) {
      const batch = draw(stepRandom);
      return backpropagate(() => matchingLoss(correctionAt(current(), shape, batch), batch, metric), weights);
    },
    async model() {
      const tensors = current();
      return modelOf(setup, await readWeights(tensors).finally(() => tensors[WAVES].dispose()));
    },
    validate: validator(source, settings),
    dispose: () => tf.dispose([weights, state]),
  };
}
