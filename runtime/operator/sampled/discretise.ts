// The unit problem with its control held for each tick. Matrices here act on [y, v, 1]: the state, the control, and a
// constant that carries the drift and the linear terms.
import type { Matrix } from "../../../formats/bundle.js";
import type { Quadratic } from "../../core/costs/quadratic-form.js";
import { add, exponential, matrix, multiply, normOf, scaled, transpose } from "../../core/numerics/matrix.js";
import type { UnitProblem } from "../linear/unit-problem.js";

/** A problem and the rate at which it is sampled. */
export interface Sampling {
  readonly problem: UnitProblem;
  /** The period, as a share of the trained horizon. */
  readonly tick: number;
  /** [control][control]: from v to the control in the user's units. */
  readonly controlScale: Matrix;
}

/** One tick, exactly. */
export interface Discretised {
  readonly transition: Matrix;
  /** The form whose half is the tick's running cost, less the control's own ½·tick·|v|². */
  readonly cost: Matrix;
}

/** MᵀFM: the form F, read after the map M. */
export const congruence = (form: Matrix, map: Matrix): number[][] => multiply(transpose(map), multiply(form, map));

/** A quadratic of y as a form on [y, v, 1], of this size. Its constant moves no control, and is left out. */
export const jointForm = ({ P, r }: Pick<Quadratic, "P" | "r">, size: number): number[][] =>
  matrix(size, size, (i, j) => (Math.max(i, j) === size - 1 ? r[Math.min(i, j)] : P[i]?.[j]) ?? 0);

/** By Simpson's rule on a small part of the tick, which is then doubled. No stiff mode is ever run backwards. */
export function discretise({ problem, tick }: Sampling, running: Pick<Quadratic, "P" | "r">): Discretised {
  const rows = problem.A.map((row, k) => [...row, ...problem.noise[k], problem.b[k]]);
  const size = rows[0].length;
  const generator = matrix(size, size, (i, j) => rows[i]?.[j] ?? 0);
  const doublings = 6 + Math.ceil(Math.log2(1 + tick * normOf(problem.A)));
  const part = tick / 2 ** doublings;
  const [form, half] = [jointForm(running, size), exponential(scaled(generator, part / 2))];
  let transition = multiply(half, half);
  let cost = scaled(add(add(form, scaled(congruence(form, half), 4)), congruence(form, transition)), part / 6);
  for (let n = 0; n < doublings; n++) {
    cost = add(cost, congruence(cost, transition));
    transition = multiply(transition, transition);
  }
  return { transition, cost };
}
