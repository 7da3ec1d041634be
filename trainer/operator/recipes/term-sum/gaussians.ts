import * as tf from "@tensorflow/tfjs";
import type { ControlEquation } from "../../../../formats/bundle.js";
import { ThetaflowError } from "../../../../formats/errors.js";
import type { Random } from "../../../../runtime/core/numerics/random.js";
import { unitProblem, type UnitProblem } from "../../../../runtime/operator/linear/unit-problem.js";
import { createGaussians } from "../../../../runtime/operator/term-sum/gaussians.js";
import { tensorOps as ops } from "../../../core/nn/ops.js";
import { gaussiansStarts, wellScales } from "../../scenarios/gaussians-starts.js";
import type { GaussiansShape } from "../../scenarios/gaussians-starts.js";
import type { Family, Surface } from "./family.js";
import { gaussiansAt, diffusion, splitWells } from "./gaussians-surface.js";
import { gaussiansView } from "./gaussians-view.js";

/** Gaussians stay Gaussians under diffusion along the axes, and decay far away, as only a free problem's value does. */
function requireFree(equation: ControlEquation, { S }: UnitProblem): void {
  const refuse = (reason: string): never => {
    throw new ThetaflowError("bad-problem", `ansatz "gaussians" ${reason}. Use "soft-min", which takes any problem.`);
  };
  if (equation.obstacles.length > 0) refuse(`takes no obstacles, and the problem has ${equation.obstacles.length}`);
  if (equation.A.flat().some(Boolean)) refuse(`needs a single integrator, A = 0, not ${JSON.stringify(equation.A)}`);
  if (equation.Q.flat().some(Boolean)) refuse(`needs Q = 0, not ${JSON.stringify(equation.Q)}`);
  const alone = (row: readonly number[], i: number): boolean =>
    row.every((entry, j) => (i === j ? entry > 0 : Math.abs(entry) <= 1e-12 * row[i]));
  if (!S.every(alone)) refuse("needs every axis to be driven on its own, so that BR⁻¹Bᵀ is diagonal and positive");
}

/**
 * An error in the residual reaches the value along optimal paths, which begin anywhere in the domain and lead into the
 * wells. So each point lies part of the way from a uniform draw to a well: the wells' centroid, or one of them.
 */
function pointsAlongPaths(shape: GaussiansShape, theta: tf.Tensor, count: number, random: Random): tf.Tensor {
  const { terms, S } = shape;
  const base = new Float32Array(count * S.length);
  /** [point][term, then the centroid]. */
  const pull = new Float32Array(count * (terms + 1));
  for (let n = 0; n < count; n++) {
    const share = n % 8 === 7 ? random.uniform() : 0.8 * random.uniform() ** 1.5;
    pull[n * (terms + 1) + (n % 8 === 7 ? random.index(terms) : terms)] = share;
    S.forEach((variance, k) => {
      base[n * S.length + k] = (1 - share) * random.uniform(-1, 1) + 0.5 * Math.sqrt(variance) * random.normal();
    });
  }
  const { w, b } = splitWells(ops, shape, theta);
  const centroid = ops.div(ops.sum(ops.mul(b, w), 1), ops.sub(ops.sum(w, 1), 1e-9));
  const pulls = tf.tile(tf.tensor(pull, [1, count, terms + 1]), [theta.shape[0], 1, 1]);
  return ops.add(ops.matMul(pulls, tf.concat([b, centroid], 1)), tf.tensor(base, [count, S.length]));
}

function surface(shape: GaussiansShape, theta: tf.Tensor, points: tf.Tensor): Surface {
  const wells = splitWells(ops, shape, theta);
  const gaussians = gaussiansAt(ops, wells, points);
  const byRow = (x: tf.Tensor): tf.Tensor => ops.reshape(x, [theta.shape[0], -1]);
  return {
    value: () => byRow(gaussians.value()),
    rate() {
      const gradient = gaussians.gradient();
      const effort = ops.sum(ops.mul(ops.mul(gradient, gradient), ops.constant(shape.S, [shape.S.length])), 2);
      return byRow(ops.sub(gaussians.change(diffusion(ops, shape, wells)), ops.mul(effort, 0.5)));
    },
    change: (velocity) => byRow(gaussians.change(splitWells(ops, shape, velocity))),
  };
}

export async function gaussiansFamily(equation: ControlEquation, terms = 50): Promise<Family> {
  const unit = unitProblem(equation);
  requireFree(equation, unit);
  const shape = { terms, S: unit.S.map((row, k) => row[k]) };
  const starts = gaussiansStarts(unit, shape);
  const spec = { kind: "gaussians", terms } as const;
  return {
    ...starts,
    spec,
    ansatz: await createGaussians({ spec, equation, range: starts.range, simd: false }),
    view: gaussiansView(shape, wellScales(shape).deepest / 2),
    points: (theta, count, random) => pointsAlongPaths(shape, theta, count, random),
    surface: (theta, points) => surface(shape, theta, points),
  };
}
