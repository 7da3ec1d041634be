// Dynamics as MPC writes them: x ← Ax + Bα, with α held over each step.
import type { ControlEquation, Matrix } from "../../../formats/bundle.js";
import { exponential, inverse, matrix, mean, scaled, solve } from "../../../runtime/core/numerics/matrix.js";
import { badProblem } from "../../core/files/documents.js";
import type { ControlInput } from "./input.js";
import { logarithm, spectralRadius } from "./matrix-functions.js";

type Matrices = Pick<ControlEquation, "A" | "B">;

/** An eigenvalue below this may be a zero and rounding error. */
const LEAST_EIGENVALUE = 1e-12;

/** (exp(a) − I)·a⁻¹, also where a is singular: the top right block of exp([a I; 0 0]). */
function meanExponential(a: Matrix): number[][] {
  const size = a.length;
  const blocks = matrix(2 * size, 2 * size, (i, j) => (i < size && j < size ? a[i][j] : Number(j === i + size)));
  const whole = exponential(blocks);
  return matrix(size, size, (i, j) => whole[i][size + j]);
}

/** The continuous matrices that move the state as the discrete ones do, under a control held for `step`. */
export function toContinuous({ A, B }: Matrices, step: number): Matrices {
  const refuse = (cause: string, remedy: string): never => {
    throw badProblem(`dynamics.A has no real logarithm, so no continuous system matches it: ${cause}. ${remedy}`);
  };
  const otherwise = "If A and B are continuous, leave out dynamics.step";
  if (!(1 / spectralRadius(inverse(A)) > LEAST_EIGENVALUE)) {
    refuse("it is singular, as with a delay or a state that one step overwrites", `Leave out that state. ${otherwise}`);
  }
  const log =
    logarithm(A) ??
    refuse("an eigenvalue is negative, so a mode changes sign at each step", `Use a shorter step. ${otherwise}`);
  const continuous = { A: scaled(log, 1 / step), B: scaled(solve(meanExponential(log), B), 1 / step) };
  if (![...continuous.A, ...continuous.B].flat().every(Number.isFinite)) {
    throw badProblem(`dynamics.step must be long enough to give finite rates, not ${step}`);
  }
  return continuous;
}

/**
 * A discrete A has eigenvalues near 1, and none much beyond it. Those of a continuous A seldom have a positive mean,
 * even where the plant is unstable, since that takes negative damping.
 */
export function missingStepWarnings({ dynamics }: ControlInput): string[] {
  if (typeof dynamics === "string" || dynamics.step !== undefined) return [];
  const meanEigenvalue = mean(dynamics.A.map((row, k) => row[k]));
  if (!(meanEigenvalue > 0.25 && spectralRadius(dynamics.A) < 2)) return [];
  return [
    "dynamics.A looks discrete (x ← Ax + Bα), but is read as continuous (dx/dt = Ax + Bα), which makes it unstable. " +
      "Give dynamics.step, the time that one step takes; or step: 0, if A and B are continuous.",
  ];
}
