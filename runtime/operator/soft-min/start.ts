import type { Box, SoftMinSpec } from "../../../formats/bundle.js";
import { ThetaflowError } from "../../../formats/errors.js";
import { isList, show } from "../../../formats/rules.js";
import type { Quadratic } from "../../core/costs/quadratic-form.js";
import { badInput, readVector } from "../../core/guards.js";
import { add, cholesky, diagonal, matrix } from "../../core/numerics/matrix.js";
import type { AnsatzSetting, Parameters, Start } from "../ansatz.js";
import { toUnitQuadratic, type UnitProblem } from "../linear/unit-problem.js";
import { startRows } from "./row.js";

/** The terms ½xᵀPx + rᵀx + c, from P [term][axis][axis], r [term][axis] and c [term]. */
function readTerms(parameters: Parameters, d: number): Quadratic[] {
  const stray = Object.keys(parameters).find((name) => !["P", "r", "c"].includes(name));
  if (stray !== undefined) {
    throw new ThetaflowError("bad-input", `the soft-min ansatz has no block ${show(stray)}; it takes P, r, c`);
  }
  if (!(isList(parameters.c) && parameters.c.length > 0))
    throw badInput("c", "a list of one number a term", parameters.c);
  const block = (name: string, size: number): Float64Array =>
    readVector(name, parameters[name], new Float64Array(parameters.c.length * size));
  const [P, r] = [block("P", d * d), block("r", d)];
  return Array.from(block("c", 1), (c, n) => ({
    // The form depends on the symmetric part alone, and the field assumes that there is no other.
    P: matrix(d, d, (i, j) => (P[(n * d + i) * d + j] + P[(n * d + j) * d + i]) / 2),
    r: Array.from(r.subarray(n * d, (n + 1) * d)),
    c,
  }));
}

/** The first row that leaves the box, or −1. */
function firstOutside(theta: Float64Array, { low, high }: Box): number {
  const width = low.length;
  // The slack forgives the rounding of the change of units, for a term that lies on a bound.
  const slack = (entry: number): number => 1e-6 * (1 + Math.abs(entry));
  const index = theta.findIndex(
    (entry, n) => entry + slack(entry) < low[n % width] || entry - slack(entry) > high[n % width],
  );
  return Math.floor(index / width);
}

/** θ(0) for terms given in the user's units. */
export function softMinStart(
  parameters: Parameters,
  problem: UnitProblem,
  { spec: { correction }, range }: AnsatzSetting<SoftMinSpec>,
): Start {
  const given = readTerms(parameters, problem.dimension);
  const terms = given.map((term) => toUnitQuadratic(term, problem, problem.costUnit));
  const concave = correction ? terms.findIndex(({ P }) => !cholesky(add(P, diagonal(correction.reference)))) : -1;
  if (concave >= 0) throw badInput(`P of term ${concave}`, "convex on a bundle with obstacles", given[concave].P);

  const least = terms.reduce((low, { c }) => Math.min(low, c), Infinity);
  const theta = startRows(
    terms.map((term) => ({ ...term, c: term.c - least })),
    correction,
  );
  if (!theta.every(Number.isFinite))
    throw new ThetaflowError("bad-input", "P, r and c are so large that they overflow");
  const outside = firstOutside(theta, range);
  return {
    theta,
    offset: least * problem.costUnit,
    status: outside < 0 ? "ok" : "out-of-range",
    message: outside < 0 ? "" : `term ${outside} is outside what the bundle was trained for: pass the cost to fit`,
    error: 0,
    terms: terms.length,
    evaluations: 0,
  };
}
