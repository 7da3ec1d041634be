// One quadratic of the soft minimum, as the numerical fit holds it: flat, in unit coordinates and in units of w.
import { type Bowl, embedded } from "../../../core/costs/bowl.js";
import { added, solveDefinite, times } from "../../../core/numerics/dense.js";
import { inner } from "../../../core/numerics/lbfgs.js";
import { matrix } from "../../../core/numerics/matrix.js";

/** ½zᵀPz + rᵀz + c with z = y − centre. P is [axis][axis]. */
export interface Term {
  readonly centre: Float64Array;
  readonly P: Float64Array;
  readonly r: Float64Array;
  readonly c: number;
}

/** Fills `out` with the term at each of `points`, [sample][axis], from sample `from` on. */
export function termOver({ centre, P, r, c }: Term, points: Float64Array, out: Float64Array, from = 0): Float64Array {
  const size = centre.length;
  for (let n = 0, at = from * size; n < out.length; n++, at += size) {
    let sum = 0;
    for (let i = 0; i < size; i++) {
      const z = points[at + i] - centre[i];
      let slope = r[i] + 0.5 * P[i * size + i] * z;
      for (let j = 0; j < i; j++) slope += P[i * size + j] * (points[at + j] - centre[j]);
      sum += slope * z;
    }
    out[n] = sum + c;
  }
  return out;
}

const single = new Float64Array(1);

export const termAt = (term: Term, y: Float64Array): number => termOver(term, y, single)[0];

/** ½(y − centre)ᵀP(y − centre) + c. */
export const centredTerm = (centre: Float64Array, P: Float64Array, c = 0): Term => ({
  centre,
  P,
  r: new Float64Array(centre.length),
  c,
});

/** Zero everywhere: the plan of no control. */
export const flatTerm = (size: number): Term => centredTerm(new Float64Array(size), new Float64Array(size * size));

/** The same function, written about another point. */
export function termAbout(term: Term, centre: Float64Array): Term {
  const shift = added(centre, term.centre, -1);
  const r = added(term.r, times(term.P, shift));
  return { centre, P: term.P, r, c: term.c + inner(added(term.r, r), shift) / 2 };
}

/** The least point of the term plus a spring of this stiffness at its centre. A flat term has none of its own. */
export const lowestPoint = ({ centre, P, r }: Term, spring: Float64Array, factor: number): Float64Array =>
  added(centre, solveDefinite(added(P, spring, factor), r), -1);

/** The term over all `dimension` axes, where it was over `axes` alone. */
export function bowlOf({ centre, P, r, c }: Term, dimension: number, axes: readonly number[]): Bowl {
  const rows = matrix(axes.length, axes.length, (i, j) => P[i * axes.length + j]);
  return embedded({ P: rows, r: Array.from(r), c, centre: Array.from(centre) }, dimension, [...axes]);
}
