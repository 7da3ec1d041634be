import type { ControlEquation, SoftMinSpec } from "../../../../formats/bundle.js";
import type { Sliced } from "../../../numerics/slices.js";
import type { AnsatzSetting, FitRequest, Start } from "../../ansatz.js";
import type { Cost } from "../../../model/costs/cost.js";
import { unitProblem } from "../../../model/unit-problem.js";
import { loadSimdMisfit } from "./misfit-simd.js";
import { plainMisfit } from "./misfit.js";
import { type Leg, legsOf } from "./reach.js";
import { Search, type Workshop } from "./search.js";
import { startOf } from "./verdict.js";
import type { Precedent } from "./warm.js";

export type SoftMinFit = (cost: Cost, request: FitRequest) => Sliced<Start>;

/** Fits the soft-min of quadratics to any cost. docs/costs.md describes the method. */
export async function createSoftMinFit({
  spec,
  equation,
  range,
  simd,
}: AnsatzSetting<SoftMinSpec>): Promise<SoftMinFit> {
  const control = equation as ControlEquation;
  const problem = unitProblem(control);
  let latest: { readonly span: number; readonly legs: readonly Leg[] } | undefined;
  const workshop: Workshop = {
    problem,
    positions: control.positions,
    correction: spec.correction,
    range,
    kernel: (simd && (await loadSimdMisfit())) || plainMisfit,
    legs: (span) => (latest = latest?.span === span ? latest : { span, legs: legsOf(problem, span) }).legs,
  };
  const precedents = new WeakMap<Start, Precedent | undefined>();

  return function* (cost, request) {
    const search = new Search(workshop, cost, request, request.warm && precedents.get(request.warm));
    const slices = search.run();
    let slice = slices.next();
    // The search always holds an answer, so the budget can end it at any pause.
    while (!slice.done && !request.outOfTime()) {
      yield;
      slice = slices.next();
    }
    const { mixture, verdict, precedent } = slice.value ?? search.interim;
    const start = startOf(mixture, verdict, search.cost.calls, spec.correction);
    precedents.set(start, precedent);
    return start;
  };
}
