// The equation's residual for a term with its correction δ = −log meanₖ exp(−δₖ). Since exp(−w) obeys a linear equation
// and the quadratic solves the obstacle-free one, it is
//
//     Σₖ shareₖ·(∂δₖ/∂s − generator δₖ + pushₖ·(pull + ½pushₖ)) − q,
//
// where pull and pushₖ are noiseᵀ∇ of the quadratic and of δₖ, and the shares are a soft maximum of −δₖ.
import * as tf from "@tensorflow/tfjs";
import type { Moving } from "../../nn/fields/corrected.js";
import { tensorOps } from "../../nn/ops.js";
import type { Features } from "./features.js";
import type { Batch } from "./samples.js";

/** Each is [term][1][point]. */
export interface Residual {
  readonly residual: tf.Tensor;
  /** |pull|². */
  readonly effort: tf.Tensor;
}

/** The soft maximum of −x over axis 1. */
const sharesOf = tf.customGrad((input, save) => {
  const negated = tf.neg(input as tf.Tensor);
  const odds = tf.exp(tf.sub(negated, tf.max(negated, 1, true)));
  const value = tf.div(odds, tf.sum(odds, 1, true));
  (save as tf.GradSaveFunc)([value]);
  return { value, gradFunc: (dy, [shares]) => tf.mul(shares, tf.sub(tf.sum(tf.mul(dy, shares), 1, true), dy)) };
});

/** z is [term][branch·(features + 1)]. */
export function residualOf(z: Moving<tf.Tensor>, phi: Features, { pulls, y, running }: Batch): Residual {
  const [terms, [points, columns]] = [z.value.shape[0], phi.value.shape];
  const [value, rate] = [z.value, z.rate].map((x) => tf.reshape(x, [-1, columns]));
  // [term][branch][point], from weights and the functions that they multiply.
  const expand = (weights: tf.Tensor, functions: tf.Tensor): tf.Tensor =>
    tf.reshape(tf.matMul(weights, functions, false, true), [terms, -1, points]);

  const lifted = tf.concat([y, tf.fill([points, 1], 1)], 1);
  const pull = pulls.map((weights) => expand(weights, lifted));
  const imbalance = phi.slopes.reduce(
    (sum, slope, j) => {
      const half = expand(value, tf.mul(slope, Math.SQRT1_2));
      return tf.add(sum, tf.mul(half, tf.add(half, tf.mul(pull[j], Math.SQRT2))));
    },
    expand(tf.concat([rate, value], 1), tf.concat([phi.value, tf.neg(phi.generator)], 1)),
  );
  const mixed = tensorOps.sum(tf.mul(sharesOf(expand(value, phi.value)), imbalance), 1);
  return { residual: tf.sub(mixed, running), effort: tf.addN(pull.map((entry) => tf.square(entry))) };
}

/** The effort, as a multiple of the usual, at which a residual counts half. */
const UNLIKELY_EFFORT = 6;

/**
 * An error in w is the residual summed along the optimal path, so the residual counts where paths go. They seldom go
 * where the pull is many times `usualEffort`, the effort of crossing half the domain.
 */
export function residualLoss({ residual, effort }: Residual, usualEffort: number): tf.Scalar {
  const scaled = tf.div(residual, tf.add(tf.mul(effort, 1 / UNLIKELY_EFFORT), usualEffort));
  const squares = tf.reshape(tf.mul(scaled, scaled), [-1]);
  return tf.reshape(tf.div(tensorOps.sum(squares, 0), squares.size), []);
}
