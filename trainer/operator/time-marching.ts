import * as tf from "@tensorflow/tfjs";
import type { Random } from "../../runtime/random.js";
import type { Tableau } from "../../runtime/solvers/tableaus.js";
import { tensorOps as ops } from "../tensors/ops.js";
import { march } from "./adjoint.js";
import { conjugateGradients } from "./conjugate-gradients.js";
import type { Family, Surface } from "./family.js";

/** Each slope is a sampled estimate, so a higher order would gain nothing. */
const midpoint: Tableau = { order: 2, stages: [[1 / 2]], weights: [0, 1] };
const STEPS = 8;
const ITERATIONS = 12;

/** The velocity that comes closest to ∇_θ u·v = F[u] in each row. */
function bestVelocity(surface: Surface, theta: tf.Tensor): tf.Tensor {
  const zero = tf.zerosLike(theta);
  const apply = (velocity: tf.Tensor): tf.Tensor => surface.change(velocity);
  const transposed = (weights: tf.Tensor): tf.Tensor => tf.grad(apply)(zero, weights);
  return conjugateGradients(ops, { apply, transposed, target: surface.rate(), iterations: ITERATIONS });
}

/** θ(1) with no field at all: a least-squares problem on `count` fresh points is solved at every stage. */
export function marchByLeastSquares(family: Family, start: tf.Tensor, count: number, random: Random): tf.Tensor {
  const slope = ([theta]: tf.Tensor[]): tf.Tensor[] => [
    bestVelocity(family.surface(theta, family.points(theta, count, random)), theta),
  ];
  return march(slope, [start], { method: midpoint, steps: STEPS })[0];
}
