import * as tf from "@tensorflow/tfjs";
import type { Tableau } from "../../../../runtime/core/numerics/ode/tableaus.js";
import type { Random } from "../../../../runtime/core/numerics/random.js";
import { tensorOps as ops } from "../../../core/nn/ops.js";
import { valueAndGradients } from "../../../core/nn/tape.js";
import { march } from "./adjoint.js";
import type { Family, Surface } from "./family.js";

/** Each slope is a sampled estimate, so a higher order would gain nothing. */
const midpoint: Tableau = { order: 2, stages: [[1 / 2]], weights: [0, 1] };
const STEPS = 8;
/** Conjugate gradients find the well-determined directions first, so stopping early regularises the solution. */
const ITERATIONS = 12;

/** The velocity that minimises ‖∇_θ u·v − F[u]‖² in each row, by conjugate gradients on the normal equations. */
function bestVelocity(surface: Surface, theta: tf.Tensor): tf.Tensor {
  // The floor makes a row that is already solved give 0, not 0 / 0.
  const squared = (x: tf.Tensor): tf.Tensor => ops.add(ops.sum(ops.mul(x, x), 1), 1e-30);
  const pullBack = (miss: tf.Tensor): tf.Tensor =>
    tf.tidy(() => valueAndGradients(() => surface.change(theta), [theta], miss).gradients[0]);
  let velocity = tf.zerosLike(theta);
  let miss = surface.rate();
  let direction = pullBack(miss);
  let size = squared(direction);
  for (let n = 0; n < ITERATIONS; n++) {
    const effect = tf.tidy(() => surface.change(direction));
    const length = ops.div(size, squared(effect));
    velocity = ops.add(velocity, ops.mul(direction, length));
    miss = ops.sub(miss, ops.mul(effect, length));
    const downhill = pullBack(miss);
    const next = squared(downhill);
    direction = ops.add(downhill, ops.mul(direction, ops.div(next, size)));
    size = next;
  }
  return velocity;
}

/** θ(1) with no field at all: a least-squares problem on `count` fresh points is solved at every stage. */
export function marchByLeastSquares(family: Family, start: tf.Tensor, count: number, random: Random): tf.Tensor {
  const slope = ([theta]: tf.Tensor[]): tf.Tensor[] => [
    bestVelocity(family.surface(theta, family.points(theta, count, random)), theta),
  ];
  return march(slope, [start], { method: midpoint, steps: STEPS })[0];
}
