// With obstacles the field is learned, and only for terms whose descriptor lies in the bundle's range.
import type { Box, CorrectionSpec } from "../../../../formats/bundle.js";
import { describeTerm, layoutOf } from "../row.js";
import { type Bowl, plus, recentred } from "../../../model/costs/bowl.js";
import { add, apply, diagonal, dot, inverse } from "../../../numerics/matrix.js";

/** The range, for terms over some of the axes. */
export interface TrainedRange {
  /** What a term pays for a descriptor mean outside the range. Adds the gradient to the term's moments. */
  penalty(term: Bowl, moments: Float64Array): number;
  /** The term, tilted just enough to bring its descriptor mean inside. */
  confine(term: Bowl): Bowl;
  /** Whether the descriptor mean is at the edge of the range, or past it. */
  pressed(term: Bowl): boolean;
}

/** Stiff enough to hold a term against a few hundred samples. */
const STIFFNESS = 2e4;
/** The penalty begins this far inside the range, so that `confine` is seldom left anything to do. */
const MARGIN = 0.03;

export function trainedRange(correction: CorrectionSpec, range: Box, axes: readonly number[]): TrainedRange {
  const { descriptor } = layoutOf(correction.reference.length, correction);
  const reference = diagonal(axes.map((k) => correction.reference[k]));
  const [low, high] = [range.low, range.high].map((edges) => axes.map((k) => edges[descriptor + k]));
  const place = (
    { P, r, centre }: Bowl,
    margin: number,
  ): { covariance: number[][]; mean: number[]; beyond: number[] } => {
    const covariance = inverse(add(P, reference));
    const mean = apply(covariance, plus(apply(P, centre), r, -1));
    const beyond = mean.map((entry, k) => Math.max(0, entry - high[k] + margin) + Math.min(0, entry - low[k] - margin));
    return { covariance, mean, beyond };
  };
  return {
    penalty(term, moments) {
      const { covariance, mean, beyond } = place(term, MARGIN);
      if (beyond.every((entry) => entry === 0)) return 0;
      const pull = apply(covariance, beyond).map((entry) => STIFFNESS * entry);
      const arm = plus(term.centre, mean, -1);
      for (let i = 0, n = 1; i < pull.length; i++) {
        moments[n++] -= pull[i];
        for (let j = 0; j <= i; j++) moments[n++] += pull[i] * arm[j] + pull[j] * arm[i];
      }
      return (STIFFNESS * dot(beyond, beyond)) / 2;
    },
    confine: (term) => ({ ...term, r: plus(term.r, apply(add(term.P, reference), place(term, 1e-6).beyond)) }),
    pressed: (term) => place(term, MARGIN).beyond.some((entry) => entry !== 0),
  };
}

/** Whether the whole descriptor of a convex term over every axis is in range. */
export function inRange(term: Bowl, correction: CorrectionSpec, { low, high }: Box): boolean {
  const { descriptor } = layoutOf(term.r.length, correction);
  const described = describeTerm(
    recentred(
      term,
      term.r.map(() => 0),
    ),
    correction.reference,
  );
  // The slack is for bounds that were stored as float32.
  return described.every((entry, k) => entry >= low[descriptor + k] - 1e-6 && entry <= high[descriptor + k] + 1e-6);
}
