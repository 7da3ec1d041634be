// Costs that are the least of a few quadratics, which become one term each with nothing fitted.
import { ThetaflowError } from "../../../../formats/errors.js";
import { type Bowl, embedded, recentred, scaleBowl } from "../../../model/costs/bowl.js";
import type { Structure } from "../../../model/costs/structure.js";
import { add, cholesky, matrix } from "../../../numerics/matrix.js";
import { toUnitQuadratic, type UnitProblem } from "../../../model/unit-problem.js";
import { mapSpectrum } from "../../../numerics/eigen.js";
import type { Mixture } from "./landscape.js";
import type { Leg } from "./reach.js";
import { bottomOf } from "./recognise.js";

/** A point given in the user's units, in unit coordinates. Axes that it leaves out are at the domain's centre. */
export const unitPoint = (x: readonly number[], { centre, halfWidth }: UnitProblem): number[] =>
  centre.map((middle, k) => ((x[k] ?? middle) - middle) / halfWidth[k]);

/** A helper's bowls in unit coordinates. Throws unless each part of the cost reads the whole state or the position. */
export function bowlsOf({ bowls, sizes }: Structure, problem: UnitProblem, positions: number): Bowl[] | undefined {
  const { dimension, halfWidth } = problem;
  const stray = sizes.find((size) => size !== dimension && size !== positions);
  if (stray !== undefined) {
    const choices = positions === dimension ? "" : ` (the state) or ${positions} (the position)`;
    throw new ThetaflowError("bad-cost", `the cost must have ${dimension} coordinates${choices}, not ${stray}`);
  }
  const frame = { centre: halfWidth.map(() => 0), halfWidth };
  return bowls?.map((bowl) => ({
    ...toUnitQuadratic(embedded(bowl, dimension), frame, 1),
    centre: unitPoint(bowl.centre, problem),
  }));
}

/** From bowls in the user's cost. The offset takes the least of them, so that a huge constant costs no precision. */
export function mixtureOf(bowls: readonly Bowl[], costUnit: number): Mixture {
  const offset = bowls.reduce((least, { c }) => Math.min(least, c), Infinity);
  const distinct = new Map(bowls.map((bowl) => [bowls.length > 1 && JSON.stringify(bowl), bowl]));
  return {
    terms: [...distinct.values()].map((bowl) => scaleBowl({ ...bowl, c: bowl.c - offset }, 1 / costUnit)),
    offset,
  };
}

/** Writes a bowl about its least point, if that is near enough for nothing to be lost. */
export function aboutBottom(bowl: Bowl): Bowl {
  return isConvex(bowl) && bowl.P.some((row, k) => row[k] > 0) ? recentred(bowl, bottomOf(bowl)) : bowl;
}

/** To within rounding. */
export function isConvex({ P }: Bowl): boolean {
  const size = Math.max(1e-6, ...P.map((row, k) => Math.abs(row[k])));
  return cholesky(matrix(P.length, P.length, (i, j) => P[i][j] + (i === j ? 1e-12 * size : 0))) !== undefined;
}

export const convexified = (bowl: Bowl): Bowl => ({ ...bowl, P: mapSpectrum(bowl.P, (value) => Math.max(0, value)) });

/** Whether a term that curves downwards still has a finite value when the whole of the leg is left. */
export const isBounded = ({ P }: Bowl, { precision }: Leg): boolean => cholesky(add(P, precision)) !== undefined;
