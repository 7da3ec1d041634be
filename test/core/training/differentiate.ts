import * as tf from "@tensorflow/tfjs";
import { mapNamed, type Named } from "../../../trainer/core/nn/layers.js";
import type { Gradient } from "../../../trainer/core/nn/weights.js";

/** As `backpropagate`, but by TensorFlow.js's own tape, which sees every operation. */
export function differentiate(loss: () => tf.Scalar, weights: Named<tf.Variable>): Gradient {
  const { value, grads } = tf.variableGrads(loss, Object.values(weights));
  return { loss: value, gradients: mapNamed(weights, (weight) => grads[weight.name] ?? tf.zerosLike(weight)) };
}
