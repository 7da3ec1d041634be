// With a set point x*, the cost rate is ½(x − x*)ᵀQ(x − x*) + ½(α − α*)ᵀR(α − α*), where α* holds the system at x*.
import type { Box, Bundle, ControlEquation } from "../../formats/bundle.js";
import { ThetaflowError } from "../../formats/errors.js";
import { plus } from "../core/costs/bowl.js";
import type { Cost } from "../core/costs/cost.js";
import { structureOf, withStructure } from "../core/costs/structure.js";
import { apply } from "../core/numerics/matrix.js";
import type { Field } from "../core/numerics/ode/stepper.js";
import type { Sliced } from "../core/numerics/slices.js";
import type { FitRequest, Start } from "./ansatz.js";
import type { Session } from "./engines/engine.js";
import { createAnsatz } from "./families.js";
import { controlProblem, holdingControl, readSetPoint } from "./linear/dynamics.js";
import { type UnitProblem, unitProblem } from "./linear/unit-problem.js";
import type { LoadedBundle } from "./loaded-bundle.js";
import { layoutOf } from "./soft-min/row.js";

export interface SetPoint {
  readonly state: readonly number[];
  /** α*. */
  readonly control: readonly number[];
  /** The equation in x − x*. Its unit coordinates are the bundle's own. */
  readonly shifted: ControlEquation;
  /** The problem that a plan solves, whose control is α − α*. */
  readonly problem: UnitProblem;
  /** What that adds to the drift, r and c of the bundle's own problem. */
  readonly change: { readonly b: readonly number[]; readonly r: readonly number[]; readonly c: number };
}

const shiftBox = ({ low, high }: Box, by: readonly number[]): Box => ({
  low: plus(low, by, -1),
  high: plus(high, by, -1),
});

/** Undefined where the point changes nothing. */
export function setPointOf(bundle: Bundle, point: ArrayLike<number> | undefined): SetPoint | undefined {
  if (point === undefined) return undefined;
  const equation = controlProblem(bundle.equation, "setPoint");
  const state = readSetPoint(equation, point);
  const control = holdingControl(equation, state);
  if (![...apply(equation.Q, state), ...control].some(Boolean)) return undefined;
  if (bundle.ansatz.kind !== "soft-min" || bundle.ansatz.correction) {
    const reason = "this bundle's field was learned for Q about the origin, so it takes no other setPoint";
    throw new ThetaflowError("bad-option", `${reason}: move the origin in the problem file, or remove the obstacles`);
  }
  const shifted = { ...equation, domain: shiftBox(equation.domain, state) };
  const [own, { running }] = [unitProblem(equation), unitProblem(shifted)];
  const b = apply(equation.B, control).map((rate, k) => (equation.horizon * rate) / own.halfWidth[k]);
  const change = { b, r: plus(running.r, own.running.r, -1), c: running.c - own.running.c };
  return { state, control, shifted, problem: { ...own, b: plus(own.b, b), running }, change };
}

/** The exact field, with the set point's share added: r′ += PΔb + Δr and c′ += rᵀΔb + Δc. */
export function withSetPoint(field: Session, { change }: SetPoint): Field {
  const d = change.b.length;
  const { r, c, width } = layoutOf(d);
  return async (theta, rate) => {
    await field.run(theta, rate);
    for (let row = 0; row < theta.length; row += width) {
      rate[row + c] += change.c;
      for (let k = 0; k < d; k++) {
        rate[row + c] += theta[row + r + k] * change.b[k];
        rate[row + r + k] += change.r[k];
        for (let j = 0; j < d; j++) rate[row + r + k] += theta[row + k * d + j] * change.b[j];
      }
    }
  };
}

/** A fit samples g where optimal paths end, which Q decides. So it runs on the equation about the set point. */
export async function fitAbout(
  { bundle, ansatz, simd }: LoadedBundle,
  setPoint: SetPoint | undefined,
  cost: Cost,
  request: FitRequest,
): Promise<Sliced<Start>> {
  const { bowls, landmarks, sizes } = structureOf(cost);
  // Quadratics are taken as they are, with no sampling.
  if (!setPoint || bowls) return ansatz.fit(cost, request);
  const { state, shifted } = setPoint;
  const x = new Float64Array(state.length);
  const shiftedCost = withStructure(
    (offset) => {
      for (let k = 0; k < x.length; k++) x[k] = state[k] + offset[k];
      return cost(x);
    },
    { landmarks: landmarks.map((landmark) => plus(landmark, state, -1)), sizes },
  );
  const about = await createAnsatz({ spec: bundle.ansatz, equation: shifted, range: bundle.range, simd });
  return about.fit(shiftedCost, { ...request, region: shiftBox(request.region, state), warm: undefined });
}
