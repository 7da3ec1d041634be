// A quadratic's motion without obstacles, in closed form. With 1 appended to y, the term is ½ŷᵀ[P r; rᵀ ·]ŷ, and that
// matrix is Y·X⁻¹ where [X; Y] follows a linear Hamiltonian system.
import type { Matrix } from "../../../formats/bundle.js";
import { ThetaflowError } from "../../../formats/errors.js";
import type { Quadratic } from "../../../runtime/core/costs/quadratic-form.js";
import {
  add,
  exponential,
  identity,
  matrix,
  multiply,
  scaled,
  solve,
  transpose,
} from "../../../runtime/core/numerics/matrix.js";
import type { UnitProblem } from "../../../runtime/operator/linear/unit-problem.js";
import { transitionsOf } from "../../../runtime/operator/soft-min/fit/transition.js";
import { spectralRadius } from "../problem/matrix-functions.js";

const bordered = (inner: Matrix, column: readonly number[], row: readonly number[]): number[][] => [
  ...inner.map((entries, i) => [...entries, column[i]]),
  [...row, 0],
];

function blocks(top: readonly Matrix[], bottom: readonly Matrix[]): number[][] {
  return [top, bottom].flatMap(([left, right]) => left.map((row, i) => [...row, ...right[i]]));
}

/** A flow holds modes that grow and modes that decay. Up to e⁸ and e⁻⁸, the small ones keep nine digits. */
const MOST_GROWTH = 8;
/** A plan needs about 0.6 explicit steps for each time constant in the horizon, and by default may take 500. */
const MOST_RATE = 500;

function hamiltonianOf({ A, b, S, running }: UnitProblem): Matrix {
  const zero = b.map(() => 0);
  const drift = bordered(A, b, zero);
  return blocks(
    [scaled(drift, -1), bordered(S, zero, zero)],
    [bordered(running.P, running.r, running.r), transpose(drift)],
  );
}

/** Refuses dynamics so fast that no plan among obstacles could be integrated. */
export function checkStiffness(problem: UnitProblem): void {
  const rate = spectralRadius(hamiltonianOf(problem));
  if (rate <= MOST_RATE) return;
  const rule = `With obstacles, horizon must be at most ${MOST_RATE} of the dynamics' shortest time constant`;
  const remedy = "Shorten it, lower Q, or leave the fastest mode out of A";
  throw new ThetaflowError("bad-problem", `${rule}, not ${Math.ceil(rate)}. ${remedy}`);
}

/** Applied `substeps` times, `flow` carries [X; Y] over a time s. */
export function hamiltonianFlow(problem: UnitProblem, s: number): { flow: Matrix; substeps: number } {
  const hamiltonian = hamiltonianOf(problem);
  const substeps = Math.max(1, Math.ceil((spectralRadius(hamiltonian) * s) / MOST_GROWTH));
  return { flow: exponential(scaled(hamiltonian, s / substeps)), substeps };
}

/** Returns the map from a term at time 0 to its gradient at time s, as the rows [P r]. */
export function riccatiFlow(problem: UnitProblem, s: number): (term: Quadratic) => number[][] {
  const { flow: forward, substeps } = hamiltonianFlow(problem, s);
  const size = problem.dimension + 1;
  const [flow, unit] = [transpose(forward), identity(size)];
  const advance = (rows: Matrix): number[][] => {
    const whole = [...rows, [...rows.map((row) => row[size - 1]), 0]];
    const moved = multiply(
      whole.map((row, i) => [...unit[i], ...row]),
      flow,
    );
    const [x, y] = [moved.map((row) => row.slice(0, size)), moved.map((row) => row.slice(size))];
    return solve(x, y).slice(0, -1);
  };
  return ({ P, r }) => {
    let rows = P.map((row, i) => [...row, r[i]]);
    for (let n = 0; n < substeps; n++) rows = advance(rows);
    return rows;
  };
}

/** The variance that noise alone gives each axis over the horizon, which is also how cheaply control moves it. */
export function noiseVariance({ A, S }: UnitProblem): number[] {
  const size = A.length;
  const doublings = Math.max(0, Math.ceil(Math.log2(spectralRadius(A) / MOST_GROWTH)));
  const generator = blocks([scaled(A, -1), S], [matrix(size, size, () => 0), transpose(A)]);
  const flow = exponential(scaled(generator, 2 ** -doublings));
  const [upper, lower] = [flow.slice(0, size), flow.slice(size)].map((rows) => rows.map((row) => row.slice(size)));
  let motion = transpose(lower);
  let covariance = multiply(motion, upper);
  for (let k = 0; k < doublings; k++) {
    covariance = add(covariance, multiply(motion, multiply(covariance, transpose(motion))));
    motion = multiply(motion, motion);
  }
  return covariance.map((row, k) => row[k]);
}

/** The same where Q holds the robot back, as it does a quadrotor's tilt. That can be thousands of times less. */
export function endVariance(problem: UnitProblem): number[] {
  const [{ covariance }] = transitionsOf(problem, 1);
  return problem.A.map((_, k) => covariance[k][k]);
}
