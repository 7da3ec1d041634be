import type * as tf from "@tensorflow/tfjs";
import type { Random } from "../../../../runtime/core/numerics/random.js";
import type { Named } from "../../../core/nn/layers.js";
import { tensorOps as ops } from "../../../core/nn/ops.js";
import { backpropagate } from "../../../core/nn/tape.js";
import type { Settings } from "../../../core/training/settings.js";
import type { Task } from "../../../core/training/task.js";
import type { Family, Surface } from "./family.js";
import type { DrawStarts } from "./starts.js";

/** What every way of training a field is given. */
export interface MethodInputs {
  readonly family: Family;
  readonly settings: Settings;
  readonly weights: Named<tf.Variable>;
  /** V at the current weights. */
  readonly field: (theta: tf.Tensor) => tf.Tensor;
  readonly draw: DrawStarts;
}

/** One way of training. `random` is for what it prepares before the first step. */
export type Method = (inputs: MethodInputs, random: Random) => Promise<Pick<Task, "state" | "step">>;

/** The mean square over the points of each row, [rows, 1]. */
export const meanSquare = (x: tf.Tensor): tf.Tensor => ops.mul(ops.sumOfSquares(x, 1), 1 / (x.shape[1] as number));

/** The mean of [rows, 1]. */
export const overRows = (x: tf.Tensor): tf.Scalar =>
  ops.reshape(ops.mul(ops.sum(x, 0), 1 / x.shape[0]), []) as tf.Scalar;

/** The paper's running cost r = ‖∇_θ u·V − F[u]‖², [rows, 1]. */
export const runningCost = (surface: Surface, velocity: tf.Tensor): tf.Tensor =>
  meanSquare(ops.sub(surface.change(velocity), surface.rate()));

/** Nonlinear least squares, the paper's baseline: the residual at sampled θ alone, with no regard to where they lead. */
export const leastSquares: Method = async ({ family, settings, weights, field, draw }) => ({
  state: {},
  step(random) {
    const theta = draw(settings.batch, random);
    const surface = family.surface(theta, family.points(theta, settings.points, random));
    return backpropagate(() => overRows(runningCost(surface, field(theta))), weights);
  },
});
