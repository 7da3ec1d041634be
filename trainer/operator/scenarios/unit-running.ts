// The running cost q in the unit problem's terms, and its slopes. q may be any code, so they are differences.
import type { ControlEquation } from "../../../formats/bundle.js";
import { ThetaflowError } from "../../../formats/errors.js";
import { frameOf } from "../../../runtime/operator/linear/unit-problem.js";
import type { BatchCost } from "../problem/tabulate.js";

export interface UnitRunning {
  /** At each of some states, [state][axis]. */
  values(y: Float64Array): Float64Array;
  /** [state][position], from `values` at the same states. `widthAt` gives each difference its signed width. */
  slopes(y: Float64Array, values: Float64Array, widthAt: (state: number) => number): Float64Array;
}

export function unitRunning({ domain, positions, horizon, epsilon }: ControlEquation, q: BatchCost): UnitRunning {
  const { centre, halfWidth } = frameOf(domain);
  const d = centre.length;
  function values(y: Float64Array): Float64Array {
    const x = new Float64Array(y.length);
    for (let n = 0; n < y.length; n += d) for (let k = 0; k < d; k++) x[n + k] = centre[k] + halfWidth[k] * y[n + k];
    const costs = q(x);
    for (let n = 0; n < costs.length; n++) {
      if (!Number.isFinite(costs[n])) throw new ThetaflowError("bad-problem", "The running cost must be finite");
      costs[n] *= horizon / (2 * epsilon);
    }
    return costs;
  }
  return {
    values,
    slopes(y, here, widthAt) {
      const slopes = new Float64Array(here.length * positions);
      const widths = here.map((_, n) => widthAt(n));
      for (let k = 0; k < positions; k++) {
        const moved = y.slice();
        for (let n = 0; n < here.length; n++) moved[n * d + k] += widths[n];
        const there = values(moved);
        for (let n = 0; n < here.length; n++) slopes[n * positions + k] = (there[n] - here[n]) / widths[n];
      }
      return slopes;
    },
  };
}
