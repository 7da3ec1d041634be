// One term of the soft-min ansatz as a row of θ, in the unit problem's coordinates:
//
//     w = −log Σᵢ exp(−wᵢ),    wᵢ = ½yᵀPy + rᵀy + c + δᵢ,    δᵢ = −log meanₖ exp(−zₖ·[φ(y), 1]).
//
// Without a correction δ is zero and the row ends after c.
import type { CorrectionSpec } from "../../../formats/bundle.js";
import type { Quadratic } from "../../core/costs/quadratic-form.js";
import { add, apply, diagonal, inverse } from "../../core/numerics/matrix.js";

/** Where each block of a row begins. P, [axis][axis], begins at 0. */
export interface RowLayout {
  readonly r: number;
  readonly c: number;
  /** The term as it was at s = 0, from `describeTerm`. It never changes. */
  readonly descriptor: number;
  /** s itself. */
  readonly clock: number;
  /** [branch][feature], with a constant after each branch's features. Zero at s = 0. */
  readonly z: number;
  readonly width: number;
}

export const featureCount = ({ features }: CorrectionSpec): number => features[features.length - 1].bias.length;

/** The sizes of a correction, which are all that its layout depends on. */
export interface CorrectionSize {
  readonly branches: number;
  readonly features: number;
}

export function rowLayout(dimension: number, correction?: CorrectionSize): RowLayout {
  const r = dimension * dimension;
  const c = r + dimension;
  const descriptor = c + 1;
  if (!correction) return { r, c, descriptor, clock: descriptor, z: descriptor, width: descriptor };
  const clock = descriptor + (dimension * (dimension + 3)) / 2;
  return { r, c, descriptor, clock, z: clock + 1, width: clock + 1 + correction.branches * (correction.features + 1) };
}

export const layoutOf = (dimension: number, correction?: CorrectionSpec): RowLayout =>
  rowLayout(dimension, correction && { branches: correction.branches, features: featureCount(correction) });

/**
 * Describes a convex term by what it does to a Gaussian of precision `reference` at the domain's centre: where it moves
 * the mean, then the upper triangle of the covariance that is left, as a share of the original. Both stay bounded from
 * a flat term to an infinitely sharp one, where a centre and a curvature would not.
 */
export function describeTerm({ P, r }: Quadratic, reference: readonly number[]): number[] {
  const covariance = inverse(add(P, diagonal(reference)));
  const shares = covariance.flatMap((row, i) =>
    row.map((entry, j) => entry * Math.sqrt(reference[i] * reference[j])).slice(i),
  );
  return [...apply(covariance, r).map((entry) => -entry), ...shares];
}

/** θ(0) for these terms, [term][width]. */
export function startRows(terms: readonly Quadratic[], correction?: CorrectionSpec): Float64Array {
  const { width } = layoutOf(terms[0].r.length, correction);
  const theta = new Float64Array(terms.length * width);
  terms.forEach((term, i) => {
    const descriptor = correction ? describeTerm(term, correction.reference) : [];
    theta.set([...term.P.flat(), ...term.r, term.c, ...descriptor], i * width);
  });
  return theta;
}
