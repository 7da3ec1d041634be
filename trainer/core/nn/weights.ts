import * as tf from "@tensorflow/tfjs";
import { mapNamed, type Weight } from "./layers.js";
import type { Named } from "./layers.js";

/** Puts weights on the device. The caller disposes of them. */
export const createVariables = (weights: Named<Weight>): Named<tf.Variable> =>
  mapNamed(weights, ({ values, shape }) => tf.tidy(() => tf.variable(tf.tensor(values, [...shape]))));

/** Copies tensors off the device. */
export async function readWeights(tensors: Named<tf.Tensor>): Promise<Named<Weight>> {
  const reads = Object.entries(tensors).map(async ([name, tensor]) => [
    name,
    { shape: tensor.shape, values: Float32Array.from(await tensor.data()) },
  ]);
  return Object.fromEntries(await Promise.all(reads));
}

export interface Gradient {
  readonly loss: tf.Scalar;
  /** Under the names of the weights. */
  readonly gradients: Named<tf.Tensor>;
}
