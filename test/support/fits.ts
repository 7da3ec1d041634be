// Drives the soft-min fit directly, with no runtime around it.
import type { Bundle, ControlEquation, SoftMinSpec } from "../../formats/bundle.js";
import type { Sliced } from "../../runtime/core/numerics/slices.js";
import type { FitRequest } from "../../runtime/operator/ansatz.js";
import type { Cost } from "../../runtime/core/costs/cost.js";
import { createSoftMinFit } from "../../runtime/operator/soft-min/fit/fit.js";
import { identity, matrix } from "../../runtime/core/numerics/matrix.js";
import { seededRandom } from "../../runtime/core/numerics/random.js";
import { controlEquation } from "./bundles.js";

/** Runs sliced work to its end. */
export function finish<Result>(work: Sliced<Result>): Result {
  for (;;) {
    const slice = work.next();
    if (slice.done) return slice.value;
  }
}

export async function slicedFit({ ansatz, equation, range }: Bundle, simd = true) {
  const fit = await createSoftMinFit({ spec: ansatz as SoftMinSpec, equation, range, simd });
  return (cost: Cost, request: Partial<FitRequest> = {}) =>
    fit(cost, { random: seededRandom(1), region: equation.domain, span: 1, outOfTime: () => false, ...request });
}

/** Positions along `axes` axes and then their velocities, commanded by acceleration. */
export const accelerated = (axes: number, changes: Partial<ControlEquation> = {}) =>
  controlEquation(
    {
      positions: axes,
      A: matrix(2 * axes, 2 * axes, (i, j) => Number(j === i + axes)),
      B: matrix(2 * axes, axes, (i, j) => Number(i === j + axes)),
      R: identity(axes),
      ...changes,
    },
    2 * axes,
  );
