import type { ControlEquation } from "../../formats/bundle.js";
import { ThetaflowError } from "../../formats/errors.js";
import { show } from "../../formats/rules.js";
import type { Evaluator, Probe } from "./ansatz.js";
import { controlGain } from "./linear/unit-problem.js";

/** A control law, before limits and less the set point's own control. It allocates nothing. */
export interface Feedback {
  /** Reads `probe.x` and `probe.s`, and may overwrite all of the probe but x. */
  control(probe: Probe, out: Float64Array): void;
}

export const overflowAt = (x: Float64Array): ThetaflowError =>
  new ThetaflowError("bad-input", `x is so far outside the domain that u overflows: ${show(x)}`);

export function evaluateFinite(evaluator: Evaluator, probe: Probe): void {
  evaluator.evaluate(probe);
  let size = Math.abs(probe.value);
  for (let k = 0; k < probe.gradient.length; k++) size += probe.gradient[k] * probe.gradient[k];
  if (!(size < Infinity)) throw overflowAt(probe.x);
}

/** −R⁻¹Bᵀ∇u: the optimal control in continuous time. */
export class GradientFeedback implements Feedback {
  /** R⁻¹Bᵀ, [control][axis]. */
  readonly #gain: Float64Array;

  /** u is never read with less than `least` of the trained horizon left. */
  constructor(
    equation: ControlEquation,
    private readonly evaluator: Evaluator,
    private readonly least = 0,
  ) {
    this.#gain = Float64Array.from(controlGain(equation).flat());
  }

  control(probe: Probe, out: Float64Array): void {
    if (probe.s < this.least) probe.s = this.least;
    evaluateFinite(this.evaluator, probe);
    const { gradient } = probe;
    const gain = this.#gain;
    for (let j = 0; j < out.length; j++) {
      let sum = 0;
      for (let k = 0; k < gradient.length; k++) sum -= gain[j * gradient.length + k] * gradient[k];
      out[j] = sum;
    }
  }
}
