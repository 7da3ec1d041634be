import type { Ops } from "../../../../formats/ops.js";

const ITERATIONS = 64;
/** Squared singular values down to this share of their sum are solved for, to 4 %. Smaller ones fade out smoothly. */
const FLOOR = 1e-3;

/**
 * A regularised least-squares solution of J·v = target, for J [rows, points, unknowns], target [rows, 1, points] and
 * v [rows, 1, unknowns], by Chebyshev's iteration on the normal equations. Its step lengths are constants, so v is a
 * smooth function of J that every engine computes alike. Conjugate gradients need fewer steps, but have neither virtue.
 */
export function chebyshevSolve<T>(ops: Ops<T>, J: T, target: T): T {
  // With this norm taken out, the eigenvalues of JᵀJ lie in [0, 1].
  const norm = ops.sqrt(ops.add(ops.sum(ops.sum(ops.mul(J, J), 2), 1), 1e-30));
  const unit = ops.div(J, norm);
  const transposed = ops.transpose(unit);
  const [middle, radius] = [(1 + FLOOR) / 2, (1 - FLOOR) / 2];
  let miss = ops.div(target, norm);
  let step = ops.mul(ops.matMul(miss, unit), 1 / middle);
  let v = step;
  for (let n = 1, ratio = radius / middle; n < ITERATIONS; n++) {
    const next = 1 / ((2 * middle) / radius - ratio);
    miss = ops.sub(miss, ops.matMul(step, transposed));
    step = ops.add(ops.mul(step, next * ratio), ops.mul(ops.matMul(miss, unit), (2 * next) / radius));
    v = ops.add(v, step);
    ratio = next;
  }
  return v;
}
