// Turns samples into what the terms are fitted to: exact where paths may end, and only "high enough" elsewhere.
import type { Sliced } from "../../../numerics/slices.js";
import { type MisfitKernel, softMinAt, type Target } from "./misfit.js";
import type { Standard } from "./scout.js";
import type { Sample } from "./survey.js";

/** A stray ending costs more the further the cost is above the ceiling. This is the extra weight for each unit of w. */
const STRAY_WEIGHT = 0.2;

export const softMin = (a: number, b: number): number => Math.min(a, b) - Math.log1p(Math.exp(-Math.abs(a - b)));

/** `margin` is how much worse than a typical ending, in units of w, a point may be and still be fitted closely. */
export function* targetsOf(
  kernel: MisfitKernel,
  samples: readonly Sample[],
  standards: readonly Standard[],
  margin: number,
): Sliced<Target[]> {
  const known = standards.filter(({ action }) => action < Infinity);
  // Minus the cost that a point would need to be a typical ending for the origin that likes it best.
  const handicaps = yield* softMinAt(
    kernel,
    known.map(({ origin, action }) => ({ ...origin, c: -action })),
    samples,
  );
  return samples.map(({ y, value }, n) => {
    const ceiling = margin - handicaps[n];
    const weight = 1 + STRAY_WEIGHT * Math.min(30, Math.max(0, value - ceiling));
    return { y, ceiling, target: softMin(value, ceiling), weight };
  });
}
