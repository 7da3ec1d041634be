import * as tf from "@tensorflow/tfjs";
import type { Random } from "../../runtime/random.js";
import type { Tableau } from "../../runtime/solvers/tableaus.js";
import { tensorOps as ops } from "../tensors/ops.js";
import { march } from "./adjoint.js";
import type { Family, Surface } from "./family.js";

/** Each slope is a sampled estimate, so a higher order would gain nothing. */
const midpoint: Tableau = { order: 2, stages: [[1 / 2]], weights: [0, 1] };
const STEPS = 8;
/** Conjugate gradients find the well-determined directions first, so stopping early regularises the solution. */
const ITERATIONS = 12;

/** The velocity that minimises ‖∇_θ u·v − F[u]‖² in each row, by conjugate gradients on the normal equations. */
export function bestVelocity(surface: Surface, theta: tf.Tensor, iterations = ITERATIONS): tf.Tensor {
  const squared = (x: tf.Tensor): tf.Tensor => ops.add(ops.sum(ops.mul(x, x), 1), 1e-30);
  const zero = tf.zerosLike(theta);
  const pullBack = (miss: tf.Tensor): tf.Tensor => tf.grad((velocity) => surface.change(velocity))(zero, miss);
  const rate = surface.rate();
  const steepest = pullBack(rate);
  let state = { velocity: zero.clone(), miss: rate, direction: steepest, size: squared(steepest) };
  for (let n = 0; n < iterations; n++) {
    const last = state;
    state = tf.tidy(() => {
      const effect = surface.change(last.direction);
      const length = ops.div(last.size, squared(effect));
      const miss = ops.sub(last.miss, ops.mul(effect, length));
      const downhill = pullBack(miss);
      const size = squared(downhill);
      const direction = ops.add(downhill, ops.mul(last.direction, ops.div(size, last.size)));
      return { velocity: ops.add(last.velocity, ops.mul(last.direction, length)), miss, direction, size };
    });
    tf.dispose(last);
  }
  return state.velocity;
}

/** θ(1) with no field at all: a least-squares problem on `count` fresh points is solved at every stage. */
export function marchByLeastSquares(family: Family, start: tf.Tensor, count: number, random: Random): tf.Tensor {
  const slope = ([theta]: tf.Tensor[]): tf.Tensor[] => [
    bestVelocity(family.surface(theta, family.points(theta, count, random)), theta),
  ];
  return march(slope, [start], { method: midpoint, steps: STEPS })[0];
}
