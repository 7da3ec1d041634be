import type { Box, ControlEquation, Matrix } from "../../../formats/bundle.js";
import { ThetaflowError } from "../../../formats/errors.js";
import type { Quadratic } from "../../core/costs/quadratic-form.js";
import {
  apply,
  cholesky,
  dot,
  identity,
  inverse,
  matrix,
  multiply,
  scaled,
  solve,
  transpose,
} from "../../core/numerics/matrix.js";

/** The map x = centre + halfWidth ⊙ y that takes [−1, 1]ᵈ onto a box. */
export interface Frame {
  readonly centre: readonly number[];
  readonly halfWidth: readonly number[];
}

export const frameOf = ({ low, high }: Box): Frame => ({
  centre: low.map((edge, k) => (edge + high[k]) / 2),
  halfWidth: low.map((edge, k) => (high[k] - edge) / 2),
});

/**
 * A control problem with the user's units taken out: y in [−1, 1]ᵈ, s = τ / horizon in [0, 1], and w = u / 2ε. Then
 *
 *     ∂w/∂s = (Ay + b)·∇w − ½∇wᵀS∇w + ½tr(S∇²w) + running(y) + q·horizon / 2ε,
 *
 * which is linear in ψ = exp(−w).
 */
export interface UnitProblem extends Frame {
  readonly dimension: number;
  /** 2ε: the cost of one unit of w. */
  readonly costUnit: number;
  readonly A: Matrix;
  readonly b: readonly number[];
  /** [axis][control]: dy = (Ay + b) ds + noise·(v ds + dW), and the optimal v is −noiseᵀ∇w. */
  readonly noise: Matrix;
  /** noise·noiseᵀ. */
  readonly S: Matrix;
  readonly running: Quadratic;
}

/** Rewrites a quadratic of x, in the user's cost, as one of y in units of w. */
export function toUnitQuadratic({ P, r, c }: Quadratic, { centre, halfWidth }: Frame, costUnit: number): Quadratic {
  const slope = apply(P, centre);
  return {
    P: matrix(P.length, P.length, (i, j) => (halfWidth[i] * P[i][j] * halfWidth[j]) / costUnit),
    r: r.map((entry, k) => (halfWidth[k] * (entry + slope[k])) / costUnit),
    c: (dot(slope, centre) / 2 + dot(r, centre) + c) / costUnit,
  };
}

/** [axis][control]: B·R^(−½), which the noise enters through with strength √(2ε). */
export function noiseInput({ B, R }: ControlEquation): number[][] {
  const root = cholesky(inverse(R));
  if (!root) throw new ThetaflowError("bad-problem", `R must be positive definite, not ${JSON.stringify(R)}`);
  return multiply(B, root);
}

/** [control][axis]: R⁻¹Bᵀ, so that the control is −gain·∇u. */
export const controlGain = ({ B, R }: ControlEquation): number[][] => solve(R, transpose(B));

/** [control][control]: from the unit problem's v to the control in the user's units. */
export const controlScale = (equation: ControlEquation): number[][] =>
  scaled(
    noiseInput({ ...equation, B: identity(equation.R.length) }),
    Math.sqrt((2 * equation.epsilon) / equation.horizon),
  );

export function unitProblem(equation: ControlEquation): UnitProblem {
  const { A, Q, horizon, epsilon } = equation;
  const frame = frameOf(equation.domain);
  const { centre, halfWidth } = frame;
  const [dimension, costUnit] = [centre.length, 2 * epsilon];
  const spread = Math.sqrt(costUnit * horizon);
  const noise = noiseInput(equation).map((row, k) => row.map((entry) => (spread * entry) / halfWidth[k]));
  return {
    ...frame,
    dimension,
    costUnit,
    A: matrix(dimension, dimension, (i, j) => (horizon * A[i][j] * halfWidth[j]) / halfWidth[i]),
    b: apply(A, centre).map((drift, k) => (horizon * drift) / halfWidth[k]),
    noise,
    S: multiply(noise, transpose(noise)),
    running: toUnitQuadratic({ P: Q, r: centre.map(() => 0), c: 0 }, frame, costUnit / horizon),
  };
}
