// With obstacles the field is learned, and only for terms whose descriptor lies in the bundle's range.
import type { Box, CorrectionSpec } from "../../../../formats/bundle.js";
import { aboutZero, type Bowl } from "../../../core/costs/bowl.js";
import { added, solveDefinite, times } from "../../../core/numerics/dense.js";
import { diagonal } from "../../../core/numerics/matrix.js";
import { describeTerm, layoutOf } from "../row.js";
import { isConvex } from "./exact.js";
import { type Term, termAbout } from "./term.js";

/** The range of the descriptor's mean, over some of the axes. */
export interface TrainedRange {
  contains(y: Float64Array): boolean;
  /** The term, plus a spring just stiff enough to bring it inside. That lowers it nowhere, so promises nothing new. */
  confine(term: Term): Term;
}

/** How far inside the range a spring is anchored, in half-widths. */
const INSET = 0.06;

export function trainedRange(correction: CorrectionSpec, range: Box, axes: readonly number[]): TrainedRange {
  const { descriptor } = layoutOf(correction.reference.length, correction);
  const [low, high] = [range.low, range.high].map((edges) => axes.map((k) => edges[descriptor + k]));
  const reference = Float64Array.from(diagonal(axes.map((k) => correction.reference[k])).flat());
  const contains = (y: Float64Array): boolean => y.every((entry, k) => entry >= low[k] && entry <= high[k]);
  const meanOf = ({ centre, P, r }: Term): Float64Array =>
    solveDefinite(added(P, reference), added(times(P, centre), r, -1));
  return {
    contains,
    confine(term) {
      let confined = term;
      for (let stiffness = 0.25; stiffness < 1e12 && !contains(meanOf(confined)); stiffness *= 2) {
        const anchor = term.centre.map((entry, k) => Math.min(Math.max(entry, low[k] + INSET), high[k] - INSET));
        confined = { ...termAbout(term, anchor), P: added(term.P, reference, stiffness) };
      }
      return confined;
    },
  };
}

/** Whether the field was trained for a term over every axis. */
export function inRange(term: Bowl, correction: CorrectionSpec, { low, high }: Box): boolean {
  if (!isConvex(term)) return false;
  const { descriptor } = layoutOf(term.r.length, correction);
  const described = describeTerm(aboutZero(term), correction.reference);
  // The slack is for bounds that were stored as float32.
  return described.every((entry, k) => entry >= low[descriptor + k] - 1e-6 && entry <= high[descriptor + k] + 1e-6);
}
