// The soft minimum over a correction's branches, which lie along axis 1, with its gradients for the tape.
import * as tf from "@tensorflow/tfjs";
import { scalar } from "../../../core/nn/constants.js";
import { record } from "../../../core/nn/tape.js";

function weigh(levels: tf.Tensor): Record<"shares" | "highest" | "total", tf.Tensor> {
  const negated = tf.neg(levels);
  const highest = tf.max(negated, 1, true);
  const odds = tf.exp(tf.sub(negated, highest));
  const total = tf.sum(odds, 1, true);
  const shares = tf.div(odds, total);
  record(shares, [levels], [(dy) => tf.mul(shares, tf.sub(tf.sum(tf.mul(dy, shares), 1, true), dy))]);
  return { shares, highest, total };
}

/** The soft maximum of −levels. */
export const sharesOf = (levels: tf.Tensor): tf.Tensor => weigh(levels).shares;

/** −log mean exp(−levels), and the shares, which are its gradient. */
export function softMinimum(levels: tf.Tensor): Record<"value" | "shares", tf.Tensor> {
  const { shares, highest, total } = weigh(levels);
  const value = tf.sub(scalar(Math.log(levels.shape[1] as number)), tf.add(highest, tf.log(total)));
  return { value: record(value, [levels], [(dy) => tf.mul(shares, dy)]), shares };
}
