import type { SoftMinSpec } from "../../../formats/bundle.js";
import type { Ansatz, AnsatzSetting, Evaluator } from "../ansatz.js";
import { controlProblem } from "../linear/dynamics.js";
import { type UnitProblem, unitProblem } from "../linear/unit-problem.js";
import { plainReader, type Reader, type UnitProbe } from "./evaluation/plain.js";
import { loadSimdReaders } from "./evaluation/simd.js";
import { createSoftMinFit } from "./fit/fit.js";
import { layoutOf } from "./row.js";
import { softMinStart } from "./start.js";

/** How far past the domain's edge, in half-widths, the correction takes to fade out. */
export const FADE_WIDTH = 0.25;

/** Wraps a reader in the user's units, and fades the correction where it was never trained. */
function inUserUnits(read: Reader, { dimension, centre, halfWidth, costUnit }: UnitProblem, offset: number): Evaluator {
  const vector = (): Float64Array => new Float64Array(dimension);
  const unit: UnitProbe = { y: vector(), nearest: vector(), fade: NaN, s: NaN, w: NaN, slope: vector() };
  const [origin, scale] = [Float64Array.from(centre), Float64Array.from(halfWidth, (half) => 1 / half)];
  return {
    evaluate(probe) {
      let fade = 1;
      for (let k = 0; k < dimension; k++) {
        const y = (probe.x[k] - origin[k]) * scale[k];
        unit.y[k] = y;
        unit.nearest[k] = Math.min(Math.max(y, -1), 1);
        const past = Math.min((Math.abs(y) - 1) / FADE_WIDTH, 1);
        if (past > 0) fade *= 1 - past * past * (3 - 2 * past);
      }
      unit.fade = fade;
      unit.s = probe.s;
      read(unit);
      probe.value = costUnit * unit.w + offset;
      for (let k = 0; k < dimension; k++) probe.gradient[k] = costUnit * scale[k] * unit.slope[k];
    },
  };
}

export async function createSoftMin(setting: AnsatzSetting<SoftMinSpec>): Promise<Ansatz> {
  const { correction } = setting.spec;
  const problem = unitProblem(controlProblem(setting.equation, "the soft-min ansatz"));
  const shape = { dimension: problem.dimension, correction };
  const simdReader = setting.simd ? await loadSimdReaders(shape) : undefined;
  return {
    width: layoutOf(problem.dimension, correction).width,
    fit: await createSoftMinFit(setting),
    start: (parameters) => softMinStart(parameters, problem, setting),
    evaluator: (trajectory, offset) =>
      inUserUnits(simdReader?.(trajectory) ?? plainReader(shape, trajectory), problem, offset),
  };
}
