// Planning and control as the number of terms, or the dimension, grows, on the built-in engine.
import type { Bundle, ControlEquation } from "../../../formats/bundle.js";
import { bestOf, type Cost } from "../../../runtime/core/costs/index.js";
import { identity, matrix } from "../../../runtime/core/numerics/matrix.js";
import { loadRuntime, type Report } from "../../../runtime/index.js";
import { readBundle } from "../../../trainer/core/files/read-bundle.js";
import { exactModel } from "../../../trainer/operator/fields/exact.js";
import { drawSuite } from "../../../trainer/operator/scenarios/suite.js";
import { median } from "./clock.js";
import { timeControl } from "./control.js";
import { plainCost } from "./costs.js";
import { type Planning, planningOf } from "./plans.js";

export interface GrowthRequest {
  readonly path: string;
  /** One is a goal as a plain function. More are the best of that many goals. */
  readonly terms: number;
  /** For an open floor, in place of the bundle's own. */
  readonly dimension?: number;
  readonly repeats: number;
  readonly seed: number;
}

export interface Growth extends Planning {
  readonly dimension: number;
  /** The median call, in wall-clock seconds. */
  readonly control: number;
}

/** An open floor with the same noise and the same extent along each axis. */
function widened(bundle: Bundle, d: number): Bundle {
  const narrow = bundle.equation as ControlEquation;
  const [zero, one] = [matrix(d, d, () => 0), identity(d)];
  const domain = { low: one.map(() => narrow.domain.low[0]), high: one.map(() => narrow.domain.high[0]) };
  const equation = { ...narrow, domain, positions: d, A: zero, B: one, R: one, Q: zero };
  return { ...bundle, equation, ...exactModel(equation) };
}

export async function measure({ path, terms, dimension, repeats, seed }: GrowthRequest): Promise<Growth> {
  const shipped = (await readBundle(path)).bundle;
  const bundle = dimension === undefined ? shipped : widened(shipped, dimension);
  const runtime = await loadRuntime(bundle);
  const suite = drawSuite(bundle.equation as ControlEquation, {
    seed,
    goals: 2 * repeats * terms,
    starts: 0,
    runs: 0,
  });
  const costAt = (n: number): Cost => {
    const scenarios = suite.scenarios.slice(n * terms, (n + 1) * terms);
    return terms === 1 ? plainCost(scenarios[0]) : bestOf(...scenarios.map(({ cost }) => cost));
  };
  const reports: Report[] = [];
  for (let n = 0; n < 2 * repeats; n++) reports.push(await runtime.fit(costAt(n)));
  // The first half warms the code up.
  return {
    ...planningOf(reports.slice(repeats)),
    dimension: runtime.dimension,
    control: median(timeControl(runtime, 20)),
  };
}
