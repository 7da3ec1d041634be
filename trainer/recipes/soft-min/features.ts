// The feature network φ, with the derivatives that the equation needs carried through it by hand.
import * as tf from "@tensorflow/tfjs";
import type { Layer } from "../../../formats/bundle.js";
import type { Random } from "../../../runtime/numerics/random.js";
import type { UnitProblem } from "../../../runtime/model/unit-problem.js";
import { dense, denseWeights, type Weight } from "../../nn/layers.js";
import { tensorOps } from "../../nn/ops.js";
import type { Named } from "../../nn/layers.js";

/** Functions of y and their derivatives, each [point][function]. */
export interface Features {
  readonly value: tf.Tensor;
  /** noiseᵀ∇: one for each control. */
  readonly slopes: readonly tf.Tensor[];
  /** (Ay + b)·∇ + ½tr(S∇²): the rate of change along the uncontrolled motion. */
  readonly generator: tf.Tensor;
}

const ACTIVATIONS = ["sin", "tanh", "tanh"] as const;

/** f, f′ and ½f″. */
const activations: Record<Layer["activation"], (x: tf.Tensor) => Record<"value" | "slope" | "halfBend", tf.Tensor>> = {
  sin(x) {
    const value = tf.sin(x);
    return { value, slope: tf.cos(x), halfBend: tf.mul(value, -0.5) };
  },
  tanh(x) {
    const value = tf.tanh(x);
    const slope = tf.sub(1, tf.mul(value, value));
    return { value, slope, halfBend: tf.neg(tf.mul(value, slope)) };
  },
};

/** `frequencies` is the typical wave number of the first layer along each axis. */
export function featureWeights(features: number, frequencies: readonly number[], random: Random): Named<Weight> {
  const hidden = 2 * (features + 1);
  const waves = frequencies.flatMap((frequency) => Array.from({ length: hidden }, () => frequency * random.normal()));
  return {
    "features.0.weights": { shape: [frequencies.length, hidden], values: Float32Array.from(waves) },
    "features.0.bias": {
      shape: [hidden],
      values: Float32Array.from({ length: hidden }, () => random.uniform(0, 2 * Math.PI)),
    },
    ...denseWeights("features.1", { inputs: hidden, outputs: hidden, gain: 0.7 }, random),
    ...denseWeights("features.2", { inputs: hidden, outputs: features, gain: 0.7 }, random),
  };
}

export const featureLayers = (weights: Named<Weight>): Layer[] =>
  ACTIVATIONS.map((activation, k) => ({
    activation,
    weights: weights[`features.${k}.weights`].values,
    bias: weights[`features.${k}.bias`].values,
  }));

/** The coordinates themselves. Their slopes are the same at every point, so they take one row. */
function coordinates({ A, b, noise }: UnitProblem, y: tf.Tensor): Features {
  return {
    value: y,
    slopes: noise[0].map((_, j) => tf.tensor2d([noise.map((row) => row[j])])),
    generator: tf.add(tf.matMul(y, A as number[][], false, true), b as number[]),
  };
}

/** φ and then a constant, at the points y, [point][axis]. */
export function featuresAt(problem: UnitProblem, weights: Named<tf.Tensor>, y: tf.Tensor): Features {
  let jet = coordinates(problem, y);
  ACTIVATIONS.forEach((activation, k) => {
    const through = (x: tf.Tensor): tf.Tensor => tf.matMul(x, weights[`features.${k}.weights`]);
    const { value, slope, halfBend } = activations[activation](dense(tensorOps, weights, `features.${k}`, jet.value));
    const slopes = jet.slopes.map(through);
    const spread = tf.addN(slopes.map((inner) => tf.mul(inner, inner)));
    jet = {
      value,
      slopes: slopes.map((inner) => tf.mul(slope, inner)),
      generator: tf.add(tf.mul(slope, through(jet.generator)), tf.mul(halfBend, spread)),
    };
  });
  const append = (x: tf.Tensor, constant: number): tf.Tensor => tf.concat([x, tf.fill([y.shape[0], 1], constant)], 1);
  return {
    value: append(jet.value, 1),
    slopes: jet.slopes.map((x) => append(x, 0)),
    generator: append(jet.generator, 0),
  };
}
