import * as tf from "@tensorflow/tfjs";
import { rk4 } from "../../../../runtime/core/numerics/ode/tableaus.js";
import { pace } from "../../../../runtime/core/numerics/pacing.js";
import type { Random } from "../../../../runtime/core/numerics/random.js";
import { tensorOps as ops } from "../../../core/nn/ops.js";
import type { Gradient } from "../../../core/nn/weights.js";
import { adjointGradient } from "./adjoint.js";
import { meanSquare, overRows, runningCost, type MethodInputs, type Method } from "./method.js";
import { marchByLeastSquares } from "./time-marching.js";

/**
 * The shared field can grow or shrink a parameter at a rate of up to about 13 a horizon, and RK4 is stable while that
 * times the step is under 2.7. With longer steps the way back does not retrace the way out, and training diverges.
 */
const MARCHING = { method: rk4, steps: 6 };
/** How many starts are marched at a time, which bounds the memory. */
const CHUNK = 8;

/** Starts, and where least-squares time marching takes them. Both are [augment, width]. */
async function marchedTargets(
  { family, settings, draw }: MethodInputs,
  random: Random,
): Promise<Record<string, tf.Variable>> {
  // Fewer points than unknowns would let each solve fit the sample in place of the equation.
  const count = Math.max(settings.points, Math.min(512, family.ansatz.width));
  const chunks: { starts: tf.Tensor; ends: tf.Tensor }[] = [];
  for (let done = 0; done < settings.augment; done += CHUNK) {
    const starts = draw(Math.min(CHUNK, settings.augment - done), random);
    chunks.push({ starts, ends: marchByLeastSquares(family, starts, count, random) });
    await pace();
  }
  const joined = (part: "starts" | "ends"): tf.Variable =>
    tf.tidy(() => tf.variable(tf.concat(chunks.map((chunk) => chunk[part])), false));
  const targets = { starts: joined("starts"), ends: joined("ends") };
  tf.dispose(chunks);
  return targets;
}

/**
 * Algorithm 1 of Gaby and Ye: the residual integrated along whole trajectories, differentiated by the adjoint method.
 * With `augment`, up to half of each batch has a marched target, and pays its relative squared distance from it too.
 */
export const wholeTrajectories: Method = async (inputs, setUp) => {
  const { family, settings, weights, field, draw } = inputs;
  const { batch, augment } = settings;
  const targets = augment > 0 ? await marchedTargets(inputs, setUp) : {};
  const aimed = Math.min(augment, Math.ceil(batch / 2));

  function gradient(start: tf.Tensor, random: Random, goal?: tf.Tensor): Gradient {
    const points = family.points(start, settings.points, random);
    const running = (theta: tf.Tensor, velocity: tf.Tensor): tf.Scalar =>
      overRows(runningCost(family.surface(theta, points), velocity));
    if (!goal) return adjointGradient({ weights, field, running }, start, MARCHING);
    const near = family.points(goal, settings.points, random);
    const wanted = family.surface(goal, near).value();
    const terminal = (theta: tf.Tensor): tf.Scalar => {
      const leading = ops.transpose(ops.slice(ops.transpose(theta), 0, aimed));
      const miss = ops.sub(family.surface(leading, near).value(), wanted);
      return overRows(ops.div(meanSquare(miss), ops.add(meanSquare(wanted), 1e-12)));
    };
    return adjointGradient({ weights, field, running, terminal }, start, MARCHING);
  }

  return {
    state: targets,
    step(random) {
      if (aimed === 0) return gradient(draw(batch, random), random);
      const first = random.index(augment - aimed + 1);
      const marched = targets.starts.slice(first, aimed);
      const start = aimed < batch ? tf.concat([marched, draw(batch - aimed, random)]) : marched;
      return gradient(start, random, targets.ends.slice(first, aimed));
    },
  };
};
