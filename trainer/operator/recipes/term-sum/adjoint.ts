// The adjoint method for ℓ = ∫₀¹ r(θ; ξ) ds + terminal(θ(1)), where θ' = V(θ; ξ). With H = r + λ·V,
//     λ' = −∂H/∂θ,    λ(1) = ∇terminal,    ∇_ξ ℓ = ∫₀¹ ∂H/∂ξ ds.
// θ is integrated backwards beside λ, so nothing is stored along the way. The paper's adjoint a is −[λ; 1].
import * as tf from "@tensorflow/tfjs";
import type { Tableau } from "../../../../runtime/core/numerics/ode/tableaus.js";
import { scalar } from "../../../core/nn/constants.js";
import type { Named } from "../../../core/nn/layers.js";
import { tensorOps as ops } from "../../../core/nn/ops.js";
import { valueAndGradients } from "../../../core/nn/tape.js";
import type { Gradient } from "../../../core/nn/weights.js";

/** How `march` crosses the horizon. A negative `span` goes backwards. */
export interface Marching {
  readonly method: Tableau;
  readonly steps: number;
  readonly span?: number;
}

/** Integrates a list of tensors in equal steps, which need no read-back. Memory does not grow with the steps. */
export function march(slope: (state: tf.Tensor[]) => tf.Tensor[], start: tf.Tensor[], marching: Marching): tf.Tensor[] {
  const { method, steps, span = 1 } = marching;
  const advance = (from: tf.Tensor[], slopes: tf.Tensor[][], weights: readonly number[]): tf.Tensor[] =>
    from.map((part, n) =>
      weights.reduce(
        (sum, weight, k) => (weight ? ops.add(sum, ops.mul(slopes[k][n], (weight * span) / steps)) : sum),
        part,
      ),
    );
  let state = start;
  for (let step = 0; step < steps; step++) {
    const from = state;
    state = tf.tidy(() => {
      const slopes: tf.Tensor[][] = [];
      for (const weights of [[], ...method.stages]) slopes.push(tf.tidy(() => slope(advance(from, slopes, weights))));
      return advance(from, slopes, method.weights);
    });
    if (from !== start) tf.dispose(from);
  }
  return state;
}

/** A cost along the flow of a field, written in `tensorOps`. */
export interface FlowCost {
  readonly weights: Named<tf.Variable>;
  readonly field: (theta: tf.Tensor) => tf.Tensor;
  readonly running: (theta: tf.Tensor, velocity: tf.Tensor) => tf.Scalar;
  readonly terminal?: (theta: tf.Tensor) => tf.Scalar;
}

/** ℓ from θ(0) = `start`, and its gradient in the weights. Call it inside `tf.tidy`. */
export function adjointGradient(cost: FlowCost, start: tf.Tensor, marching: Omit<Marching, "span">): Gradient {
  const { field, running, terminal } = cost;
  const [names, weights] = [Object.keys(cost.weights), Object.values(cost.weights)];
  const [end] = march(([theta]) => [field(theta)], [start], marching);
  const last = valueAndGradients(() => terminal?.(end) ?? tf.fill([], 0), [end]);

  // The state is [θ, λ, ℓ, ...∇_ξ ℓ]. The running cost is summed on the way back, where it is computed anyway.
  const backwards = ([theta, costate]: tf.Tensor[]): tf.Tensor[] => {
    let found!: { velocity: tf.Tensor; running: tf.Tensor };
    const hamiltonian = (): tf.Tensor => {
      const velocity = field(theta);
      found = { velocity, running: running(theta, velocity) };
      return ops.add(found.running, ops.reshape(ops.sum(ops.reshape(ops.mul(costate, velocity), [-1]), 0), []));
    };
    const falling = valueAndGradients(hamiltonian, [theta, ...weights], scalar(-1)).gradients;
    return [found.velocity, falling[0], tf.neg(found.running), ...falling.slice(1)];
  };
  const state = [end, ...last.gradients, last.value, ...weights.map((weight) => tf.zerosLike(weight))];
  const [, , loss, ...gradients] = march(backwards, state, { ...marching, span: -1 });
  return { loss: loss as tf.Scalar, gradients: Object.fromEntries(names.map((name, n) => [name, gradients[n]])) };
}
