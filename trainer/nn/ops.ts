import * as tf from "@tensorflow/tfjs";
import type { Ops } from "../../formats/ops.js";

const lastAxis = (x: tf.Tensor, others: number, last: number): number[] =>
  x.shape.map((_, axis) => (axis === x.rank - 1 ? last : others));

/** The stock gradient of a sum uploads a tensor of ones at every step. This one stays on the device. */
function sum(x: tf.Tensor, axis: number): tf.Tensor {
  const repeats = x.shape.map((length, k) => (k === (axis + x.rank) % x.rank ? length : 1));
  return tf.customGrad(() => ({ value: tf.sum(x, axis, true), gradFunc: (dy) => tf.tile(dy, repeats) }))(x);
}

/** The operations as TensorFlow.js executes and differentiates them. */
export const tensorOps: Ops<tf.Tensor> = {
  constant: (values, shape) => tf.tensor(Float32Array.from(values), [...shape]),
  add: tf.add,
  sub: tf.sub,
  mul: tf.mul,
  div: tf.div,
  exp: tf.exp,
  log: tf.log,
  sqrt: tf.sqrt,
  abs: tf.abs,
  sin: tf.sin,
  cos: tf.cos,
  tanh: tf.tanh,
  sigmoid: tf.sigmoid,
  relu: tf.relu,
  clip: tf.clipByValue,
  matMul: (a, b) => tf.matMul(a, b),
  dense: (x, weights, bias) => tf.add(tf.matMul(x, weights), bias),
  sum,
  reshape: (x, shape) => tf.reshape(x, [...shape]),
  transpose: (x) => tf.transpose(x, [...x.shape.keys()].slice(0, -2).concat(x.rank - 1, x.rank - 2)),
  slice: (x, start, end) => tf.slice(x, lastAxis(x, 0, start), lastAxis(x, -1, end - start)),
  concat: (parts) => tf.concat([...parts], -1),
};
