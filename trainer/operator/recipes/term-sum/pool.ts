import * as tf from "@tensorflow/tfjs";
import { scalar } from "../../../core/nn/constants.js";
import { tensorOps as ops } from "../../../core/nn/ops.js";
import { backpropagate } from "../../../core/nn/tape.js";
import { meanSquare, overRows, type Method } from "./method.js";

/** Batches of trajectories. A step visits one at random, so that steps in a row see unrelated θ. */
const BATCHES = 12;
/** The mean number of visits that take a trajectory over the horizon. */
const VISITS = 16;

/** How much more a slow mode of the residual counts. The rest mostly decays before the horizon. */
const SLOW_WEIGHT = 10;

/** The residual's mean square, and its part in the slow modes again, [rows, 1]. */
function penalty(miss: tf.Tensor, modes?: tf.Tensor): tf.Tensor {
  if (!modes) return meanSquare(miss);
  const parts = ops.matMul(miss, ops.mul(modes, 1 / modes.shape[0]));
  return ops.add(meanSquare(miss), ops.mul(ops.sumOfSquares(parts, 1), SLOW_WEIGHT));
}

/**
 * The default method. A visit takes the residual where each trajectory stands, and moves it on by one Euler step with
 * the velocity that was just computed. That is one evaluation of the field for a gradient, where a pass through the
 * solver takes dozens. A trajectory that reaches the horizon begins again from a new start.
 */
export const livePool: Method = async ({ family, settings, weights, field, draw }, setUp) => {
  const { batch } = settings;
  const pool = Array.from({ length: BATCHES }, () =>
    tf.tidy(() => ({
      theta: tf.variable(draw(batch, setUp), false),
      // The first trajectories are cut short at random, which spreads the pool evenly over time.
      clock: tf.variable(
        tf.tensor(
          Float32Array.from({ length: batch }, () => setUp.uniform()),
          [batch, 1],
        ),
        false,
      ),
    })),
  );
  return {
    state: Object.fromEntries(
      pool.flatMap(({ theta, clock }, n) => [
        [`theta${n}`, theta],
        [`clock${n}`, clock],
      ]),
    ),
    step(random) {
      const { theta, clock } = pool[random.index(BATCHES)];
      const points = family.points(theta, settings.points, random);
      const [surface, modes] = [family.surface(theta, points), family.slowModes?.(points)];
      const rate = surface.rate();
      // Each row's residual counts against its own F, or the few steepest starts would be all that is learned.
      const size = meanSquare(rate);
      const scale = ops.add(size, ops.add(ops.mul(overRows(size), 0.2), 1e-12));
      let velocity!: tf.Tensor;
      const gradient = backpropagate(() => {
        velocity = field(theta);
        return overRows(ops.div(penalty(ops.sub(surface.change(velocity), rate), modes), scale));
      }, weights);

      const ds = tf.scalar(random.uniform(0.5, 1.5) / VISITS);
      const [moved, later] = [ops.add(theta, ops.mul(velocity, ds)), ops.add(clock, ds)];
      // A row that has blown up fails the comparison too.
      const alive = tf.less(ops.add(later, ops.mul(meanSquare(moved), 1e-6)), scalar(1 + 0.5 / VISITS));
      theta.assign(tf.where(tf.tile(alive, [1, family.ansatz.width]), moved, draw(batch, random)));
      clock.assign(tf.where(alive, later, tf.zerosLike(later)));
      return gradient;
    },
  };
};
