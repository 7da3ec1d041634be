import type { Ops, Program } from "../../../formats/ops.js";

/** What F may depend on, in the user's units. Each row is one point. */
export interface Jet<T> {
  /** [rows, d]. */
  readonly x: T;
  /** [rows, 1]. */
  readonly u: T;
  /** ∂ₖu, [rows, d]. */
  readonly gradient: T;
  /** ∂ₖₖu, [rows, d]. Its sum over axis 1 is the Laplacian. */
  readonly second: T;
}

/** The right side of ∂u/∂t = F, as [rows, 1]. It is written against `ops`, so that it both trains and exports. */
export type Rate = <T>(ops: Ops<T>, jet: Jet<T>) => T;

/** F as a function of rows of [x, u, ∇u, ∂ₖₖu], 3·dimension + 1 wide: the form that a bundle records. */
export const rateProgram =
  (dimension: number, rate: Rate): Program =>
  (ops, rows) =>
    rate(ops, {
      x: ops.slice(rows, 0, dimension),
      u: ops.slice(rows, dimension, dimension + 1),
      gradient: ops.slice(rows, dimension + 1, 2 * dimension + 1),
      second: ops.slice(rows, 2 * dimension + 1, 3 * dimension + 1),
    });

export const builtInEquations: Readonly<Record<"heat" | "hyperbolic", Rate>> = {
  /** ∂u/∂t = Δu. */
  heat: (ops, { second }) => ops.sum(second, 1),
  /** ∂u/∂t = 2 Σₖ ∂ₖ tanh u. */
  hyperbolic: (ops, { u, gradient }) => {
    const flux = ops.tanh(u);
    const speed = ops.add(ops.mul(ops.mul(flux, flux), -2), 2);
    return ops.mul(speed, ops.sum(gradient, 1));
  },
};
