// A quadratic's motion without obstacles, in closed form. With 1 appended to y, the term is ½ŷᵀ[P r; rᵀ ·]ŷ, and that
// matrix is Y·X⁻¹ where [X; Y] follows a linear Hamiltonian system.
import type { Matrix } from "../../formats/bundle.js";
import { add, identity, matrix, multiply, scaled, solve, transpose } from "../../runtime/matrix.js";
import type { Quadratic, UnitProblem } from "../../runtime/unit-problem.js";

const bordered = (inner: Matrix, column: readonly number[], row: readonly number[]): number[][] => [
  ...inner.map((entries, i) => [...entries, column[i]]),
  [...row, 0],
];

function blocks(top: readonly Matrix[], bottom: readonly Matrix[]): number[][] {
  return [top, bottom].flatMap(([left, right]) => left.map((row, i) => [...row, ...right[i]]));
}

/** By Taylor's series on a scaled matrix, then squaring. */
function exponential(a: Matrix): number[][] {
  const norm = Math.max(...a.map((row) => row.reduce((sum, entry) => sum + Math.abs(entry), 0)));
  const squarings = Math.max(0, Math.ceil(Math.log2(norm)) + 2);
  const unit = identity(a.length);
  let result = unit;
  for (let n = 10; n > 0; n--) result = add(unit, multiply(scaled(a, 2 ** -squarings / n), result));
  for (let k = 0; k < squarings; k++) result = multiply(result, result);
  return result;
}

/** Returns the map from a term at time 0 to its gradient at time s, as the rows [P r]. */
export function freeFlow({ A, b, S, running }: UnitProblem, s: number): (term: Quadratic) => number[][] {
  const zero = b.map(() => 0);
  const [drift, size] = [bordered(A, b, zero), b.length + 1];
  const hamiltonian = blocks(
    [scaled(drift, -1), bordered(S, zero, zero)],
    [bordered(running.P, running.r, running.r), transpose(drift)],
  );
  const [flow, unit] = [transpose(exponential(scaled(hamiltonian, s))), identity(size)];
  return ({ P, r }) => {
    const moved = multiply(
      bordered(P, r, r).map((row, i) => [...unit[i], ...row]),
      flow,
    );
    const [x, y] = [moved.map((row) => row.slice(0, size)), moved.map((row) => row.slice(size))];
    return solve(x, y).slice(0, -1);
  };
}

/** The variance that noise alone gives each axis over the horizon, which is also how cheaply control moves it. */
export function reach({ A, S }: UnitProblem): number[] {
  const size = A.length;
  const flow = exponential(blocks([scaled(A, -1), S], [matrix(size, size, () => 0), transpose(A)]));
  const [upper, lower] = [flow.slice(0, size), flow.slice(size)].map((rows) => rows.map((row) => row.slice(size)));
  return multiply(transpose(lower), upper).map((row, k) => row[k]);
}
