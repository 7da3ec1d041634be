import type { Matrix } from "../../../formats/bundle.js";
import { add, identity, matrix, multiply, normOf, solve, subtract, transpose } from "../../core/numerics/matrix.js";
import { congruence, type Discretised, type Sampling } from "./discretise.js";

/** A discrete regulator v = −Ky, whose cost to go is ½yᵀPy. */
export interface Lqr {
  readonly P: Matrix;
  readonly K: Matrix;
}

/** A mode that no control reaches may have no finite cost, so "for ever" is this many horizons. */
const HORIZONS = 1e4;

/** The regulator of a sampled problem, with the state's cost times `weight`. */
export function solveLqr({ problem, tick }: Sampling, { transition, cost }: Discretised, weight: number): Lqr {
  const [d, m] = [problem.dimension, problem.noise[0].length];
  const [Phi, Gamma] = [matrix(d, d, (i, j) => transition[i][j]), matrix(d, m, (i, j) => transition[i][d + j])];
  const R = matrix(m, m, (i, j) => weight * cost[d + i][d + j] + (i === j ? tick : 0));
  const cross = matrix(m, d, (i, j) => weight * cost[d + i][j]);
  const Q = matrix(d, d, (i, j) => weight * cost[i][j]);
  return discreteLqr({ Phi, Gamma, Q, R, cross }, HORIZONS / tick);
}

/** x ← Φx + Γu, at a cost of ½xᵀQx + ½uᵀRu + uᵀ·cross·x for each tick. */
export type DiscreteProblem = Readonly<Record<"Phi" | "Gamma" | "Q" | "R" | "cross", Matrix>>;

/** Solves the discrete algebraic Riccati equation by the doubling algorithm, over at least `ticks` if it must. */
export function discreteLqr({ Phi, Gamma, Q, R, cross }: DiscreteProblem, ticks: number): Lqr {
  const crossGain = solve(R, cross);

  // The motion, the Gramian and the cost of a span that doubles, with the cross term taken into the control.
  let A = subtract(Phi, multiply(Gamma, crossGain));
  let G = multiply(Gamma, solve(R, transpose(Gamma)));
  let P = subtract(Q, multiply(transpose(cross), crossGain));
  for (let span = 1; span < ticks && normOf(A) > 1e-8 && normOf(A) < 1e30; span *= 2) {
    const coupling = add(identity(Phi.length), multiply(G, P));
    const closed = solve(coupling, A);
    G = add(G, congruence(solve(coupling, G), transpose(A)));
    P = add(P, multiply(transpose(A), multiply(P, closed)));
    A = multiply(A, closed);
  }
  const pull = add(cross, multiply(transpose(Gamma), multiply(P, Phi)));
  return { P, K: solve(add(R, congruence(P, Gamma)), pull) };
}
