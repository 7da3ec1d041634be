import type { Ops } from "../../formats/ops.js";

/** A linear least-squares problem for each row: minimise |J·v − target|² + ridge·|v|². */
export interface RowSystems<T> {
  /** J·v, from [rows, unknowns] to [rows, points]. */
  apply(v: T): T;
  /** Jᵀ·weights. */
  transposed(weights: T): T;
  readonly target: T;
  readonly ridge?: number;
  readonly iterations: number;
}

/**
 * Conjugate gradients on the normal equations, from v = 0. They find the well-determined directions first, so stopping
 * early regularises v. The number of iterations is fixed, which needs no read-back and can be recorded as a graph.
 */
export function conjugateGradients<T>(
  ops: Ops<T>,
  { apply, transposed, target, ridge = 0, iterations }: RowSystems<T>,
): T {
  // The floor makes a row that is already solved give 0, not 0 / 0.
  const squared = (x: T): T => ops.add(ops.sum(ops.mul(x, x), 1), 1e-30);
  let miss = target;
  let direction = transposed(miss);
  let size = squared(direction);
  let v = ops.mul(direction, 0);
  for (let n = 1; ; n++) {
    const effect = apply(direction);
    const length = ops.div(size, ops.add(squared(effect), ops.mul(squared(direction), ridge)));
    v = ops.add(v, ops.mul(direction, length));
    if (n >= iterations) return v;
    miss = ops.sub(miss, ops.mul(effect, length));
    const downhill = ops.sub(transposed(miss), ops.mul(v, ridge));
    const next = squared(downhill);
    direction = ops.add(downhill, ops.mul(direction, ops.div(next, size)));
    size = next;
  }
}
