import type * as tf from "@tensorflow/tfjs";
import type { UnitProblem } from "../../../../../runtime/operator/linear/unit-problem.js";
import { transitionsOf } from "../../../../../runtime/operator/soft-min/fit/transition.js";
import type { Named } from "../../../../core/nn/layers.js";
import { tensorOps as ops } from "../../../../core/nn/ops.js";
import { correctionValue, type CorrectedShape } from "../../../fields/corrected.js";
import { softMinimum } from "../branches.js";
import { reversibleFeatures } from "../features.js";
import { MATCHING } from "./tuning.js";

export interface Batch {
  /** [term][descriptor] and [term][1]. */
  readonly descriptor: tf.Tensor;
  readonly s: tf.Tensor;
  /** [term·run][axis]. */
  readonly y: tf.Tensor;
  readonly costate: tf.Tensor;
  /** [term·run][1]. */
  readonly toGo: tf.Tensor;
  readonly weight: tf.Tensor;
}

/** δ, [term·run][1], and ∇δ, [term·run][axis]. */
export function correctionAt(
  weights: Named<tf.Tensor>,
  { depth, branches, features }: CorrectedShape,
  batch: Pick<Batch, "descriptor" | "s" | "y">,
): Record<"value" | "slope", tf.Tensor> {
  const terms = batch.s.shape[0];
  const z = ops.reshape(correctionValue(ops, weights, depth, batch), [terms, branches, features + 1]);
  const phi = reversibleFeatures(weights, batch.y);
  const { value, shares } = softMinimum(ops.matMulTransposed(z, ops.reshape(phi.value, [terms, -1, features + 1])));
  const pull = ops.matMul(ops.transpose(shares), ops.slice(z, 0, features));
  return { value: ops.reshape(value, [-1, 1]), slope: phi.pullBack(ops.reshape(pull, [-1, features])) };
}

/**
 * An error e in ∇δ wastes ½eᵀSe of control effort in a unit of time. A control that is held for a period also reads the
 * slope along the axes that it reaches within that period, so S is averaged along the motion over a short window.
 */
export function errorMetric(problem: UnitProblem): number[] {
  const [[{ covariance }], d] = [transitionsOf(problem, MATCHING.window), problem.dimension];
  return covariance.slice(0, d).flatMap((row) => row.slice(0, d).map((entry) => entry / (2 * MATCHING.window)));
}

export function matchingLoss(
  { value, slope }: Record<"value" | "slope", tf.Tensor>,
  { costate, toGo, weight }: Batch,
  metric: readonly number[],
): tf.Scalar {
  const [samples, d] = slope.shape;
  const miss = ops.sub(slope, costate);
  const wasted = ops.sum(ops.mul(miss, ops.matMul(miss, ops.constant(metric, [d, d]))), 1);
  const each = ops.add(wasted, ops.mul(ops.sumOfSquares(ops.sub(value, toGo), 1), MATCHING.valueWeight));
  return ops.reshape(ops.div(ops.sum(ops.mul(each, weight), 0), samples), []) as tf.Scalar;
}
