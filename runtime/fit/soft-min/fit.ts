import type { ControlEquation, SoftMinSpec } from "../../../formats/bundle.js";
import type { AnsatzSetting, FitRequest, Sliced, Start } from "../../ansatz/ansatz.js";
import { startRows } from "../../ansatz/soft-min-row.js";
import { type Bowl, bowlAt, embedded, recentred } from "../../costs/bowl.js";
import { checkedCost, type Cost } from "../../costs/cost.js";
import { structureOf } from "../../costs/structure.js";
import { matrix } from "../../matrix.js";
import { toUnitQuadratic, unitProblem } from "../../unit-problem.js";

export type SoftMinFit = (cost: Cost, request: FitRequest) => Sliced<Start>;

export async function createSoftMinFit({ spec, equation }: AnsatzSetting<SoftMinSpec>): Promise<SoftMinFit> {
  const problem = unitProblem(equation as ControlEquation);
  const { dimension, centre, costUnit } = problem;
  const zeros = centre.map(() => 0);
  return function* (cost, { random }) {
    const g = checkedCost(cost);
    const at = (i: number, j: number, sign = 1): number =>
      g.at(centre.map((entry, k) => entry + sign * (Number(k === i) + Number(k === j))));
    const interpolate = (): Bowl => ({
      P: matrix(dimension, dimension, (i, j) => at(i, j) - at(i, -1) - at(j, -1) + at(-1, -1)),
      r: centre.map((_, i) => (at(i, -1) - at(i, -1, -1)) / 2),
      c: at(-1, -1),
      centre,
    });
    const known = structureOf(cost).bowls;
    const bowls = known?.map((bowl) => embedded(bowl, dimension)) ?? [interpolate()];
    yield;
    const x = centre.map((entry) => entry + random.normal());
    const exact = known !== undefined || Math.abs(bowlAt(bowls[0], x) - g.at(x)) < 1e-8;
    const terms = bowls.map((bowl) => toUnitQuadratic(recentred(bowl, zeros), problem, costUnit));
    return {
      theta: startRows(terms, spec.correction),
      offset: 0,
      status: exact ? "ok" : "poor-fit",
      message: exact ? "" : "The cost is not a quadratic.",
      error: exact ? 0 : 1,
      terms: terms.length,
      evaluations: g.calls,
    };
  };
}
