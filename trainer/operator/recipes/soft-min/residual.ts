// The equation's residual for a term with its correction δ = −log meanₖ exp(−δₖ). Since exp(−w) obeys a linear equation
// and the quadratic solves the obstacle-free one, it is
//
//     Σₖ shareₖ·(∂δₖ/∂s − generator δₖ + ½|pull + pushₖ|²) − ½|pull|² − q,
//
// where pull and pushₖ are noiseᵀ∇ of the quadratic and of δₖ, and the shares are a soft maximum of −δₖ.
import type * as tf from "@tensorflow/tfjs";
import { tensorOps as ops } from "../../../core/nn/ops.js";
import type { Moving } from "../../fields/corrected.js";
import { sharesOf } from "./branches.js";
import { type Features, withConstant } from "./features.js";
import type { Batch } from "./samples.js";

/** Each is [term][1][point]. */
export interface Residual {
  readonly residual: tf.Tensor;
  /** |pull|². */
  readonly effort: tf.Tensor;
}

/** z is [term][branch·(features + 1)]. */
export function residualOf(z: Moving<tf.Tensor>, phi: Features, { pulls, y, running }: Batch): Residual {
  const [terms, [controls, points, columns]] = [z.value.shape[0], phi.slopes.shape];
  const [value, rate] = [z.value, z.rate].map((x) => ops.reshape(x, [-1, columns]));
  const byBranch = (x: tf.Tensor): tf.Tensor => ops.reshape(x, [terms, -1, points]);
  const byControl = (x: tf.Tensor): tf.Tensor => ops.reshape(x, [terms, -1, controls, points]);

  // Scaling both by √½ while they are small spares a pass over the largest tensor of the step.
  const pull = byControl(ops.matMulTransposed(ops.mul(pulls, Math.SQRT1_2), withConstant(y, 1)));
  const push = byControl(ops.matMulTransposed(ops.mul(value, Math.SQRT1_2), ops.reshape(phi.slopes, [-1, columns])));
  const change = ops.matMulTransposed(ops.concat([rate, value]), ops.concat([phi.value, ops.mul(phi.generator, -1)]));
  const imbalance = ops.add(byBranch(change), byBranch(ops.sumOfSquares(ops.add(push, pull), 2)));
  const mixed = ops.sum(ops.mul(sharesOf(byBranch(ops.matMulTransposed(value, phi.value))), imbalance), 1);
  const halfEffort = byBranch(ops.sumOfSquares(pull, 2));
  return { residual: ops.sub(mixed, ops.add(halfEffort, running)), effort: ops.mul(halfEffort, 2) };
}

/** The effort, as a multiple of the usual, at which a residual counts half. */
const UNLIKELY_EFFORT = 6;

/**
 * An error in w is the residual summed along the optimal path, so the residual counts where paths go. They seldom go
 * where the pull is many times `usualEffort`, the effort of crossing half the domain.
 */
export function residualLoss({ residual, effort }: Residual, usualEffort: number): tf.Scalar {
  const scaled = ops.div(residual, ops.add(ops.mul(effort, 1 / UNLIKELY_EFFORT), usualEffort));
  return ops.reshape(ops.div(ops.sumOfSquares(ops.reshape(scaled, [-1]), 0), scaled.size), []) as tf.Scalar;
}
