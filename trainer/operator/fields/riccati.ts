import type { Ops } from "../../../formats/ops.js";
import type { UnitProblem } from "../../../runtime/operator/linear/unit-problem.js";

/**
 * The exact motion of quadratic terms w = ½yᵀPy + rᵀy + c under the unit problem without its obstacles:
 *
 *     P' = AᵀP + PA − PSP + Q,    r' = Aᵀr + Pb − PSr + q,    c' = bᵀr − ½rᵀSr + ½tr(SP) + q₀,
 *
 * where (Q, q, q₀) is the running quadratic. `terms` and the result are [rows, d·d + d + 1].
 */
export function riccatiRate<T>(ops: Ops<T>, problem: UnitProblem, terms: T): T {
  const { dimension: d, S, running } = problem;
  const block = blockRate(ops, problem, ops.reshape(ops.slice(terms, 0, d * d + d), [-1, d]));
  const firstColumns = ops.reshape(ops.slice(block, 0, d), [-1, d * d + d]);
  const corner = ops.slice(ops.reshape(block, [-1, (d + 1) ** 2]), (d + 1) ** 2 - 1, (d + 1) ** 2);
  const trace = ops.matMul(ops.slice(terms, 0, d * d), ops.constant(S.flat(), [d * d, 1]));
  const rate = ops.concat([firstColumns, ops.mul(ops.add(corner, trace), 0.5)]);
  const source = [...running.P.flat(), ...running.r, running.c];
  return source.some(Boolean) ? ops.add(rate, ops.constant(source, [source.length])) : rate;
}

/**
 * Drift and control together, for the symmetric block [[P, r], [rᵀ, 2c]]: [rows, d + 1, d + 1]. `stacked` is each P
 * over its rᵀ, [rows·(d + 1), d]. Both parts are symmetric to the last bit, so P stays so.
 */
function blockRate<T>(ops: Ops<T>, { dimension: d, A, b, noise }: UnitProblem, stacked: T): T {
  const times = (entries: readonly number[]): T => {
    const columns = entries.length / d;
    return ops.reshape(ops.matMul(stacked, ops.constant(entries, [d, columns])), [-1, d + 1, columns]);
  };
  const steered = times(noise.flat());
  const control = ops.matMul(steered, ops.transpose(steered));
  const affine = A.flatMap((row, k) => [...row, b[k]]);
  if (!affine.some(Boolean)) return ops.mul(control, -1);
  const drift = times(affine);
  return ops.sub(ops.add(drift, ops.transpose(drift)), control);
}
