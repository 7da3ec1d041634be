// An arm's solution operator: from ends to θ(s), and the reader of that. It leaves out the soft-min ansatz's own fit,
// which is most of that ansatz's code.
import type { Bundle, CorrectionSpec, SoftMinSpec } from "../../formats/bundle.js";
import type { Engine, Session } from "../operator/engines/engine.js";
import { controlProblem } from "../operator/linear/dynamics.js";
import { type UnitProblem, unitProblem } from "../operator/linear/unit-problem.js";
import { integrate } from "../core/numerics/ode/integrate.js";
import { dormandPrince } from "../core/numerics/ode/tableaus.js";
import type { Trajectory } from "../core/numerics/ode/trajectory.js";
import type { Failure } from "../core/report.js";
import { plainReader, type Reader } from "../operator/soft-min/evaluation/plain.js";
import { loadSimdReaders } from "../operator/soft-min/evaluation/simd.js";
import { layoutOf, startRows } from "../operator/soft-min/row.js";
import { type End, termOf } from "./terms.js";

/** The relative error of a step. It leaves each term's centre exact, and a learned field errs by far more. */
const TOLERANCE = 2e-2;
/** The sizes below which errors are absolute: of a quadratic's coefficients, and of a correction's weights. */
const [QUADRATIC_SCALE, CORRECTION_SCALE] = [0.1, 3];
/** An end that costs this many radians more than the best is never chosen, and a larger figure would lose digits. */
const HOPELESS = 1e3;

export type Solution = { readonly steps: number } & (
  { readonly status: "ok"; readonly read: Reader } | { readonly status: Failure }
);

/** What the forks of a runtime share. Its session is freed when the last holder lets go. */
export class Operator {
  readonly problem: UnitProblem;
  readonly horizon: number;
  #holders = 0;

  private constructor(
    bundle: Bundle,
    private readonly correction: CorrectionSpec | undefined,
    private readonly field: Session,
    private readonly reader: (trajectory: Trajectory) => Reader,
  ) {
    this.problem = unitProblem(controlProblem(bundle.equation, "an arm"));
    this.horizon = bundle.equation.horizon;
  }

  static async load(bundle: Bundle, { engine, simd }: { engine: Engine; simd: boolean }): Promise<Operator> {
    const { correction } = bundle.ansatz as SoftMinSpec;
    const shape = { dimension: bundle.equation.domain.low.length, correction };
    const reader =
      (simd && (await loadSimdReaders(shape))) || ((trajectory: Trajectory) => plainReader(shape, trajectory));
    return new Operator(bundle, correction, await engine.load(bundle.field.onnx, { simd }), reader);
  }

  /** Awaits `pause` between steps. */
  async solve(ends: readonly End[], pause: () => Promise<void>): Promise<Solution> {
    const { problem, correction } = this;
    const least = Math.min(...ends.map(({ cost }) => cost));
    const terms = ends.map((end) => termOf({ ...end, cost: Math.min(end.cost - least, HOPELESS) }, problem));
    const start = startRows(terms, correction);
    const { width, z } = layoutOf(problem.dimension, correction);
    const { status, steps, trajectory } = await integrate({
      field: (theta, out) => this.field.run(theta, out),
      start,
      until: 1,
      method: dormandPrince,
      tolerance: TOLERANCE,
      absolute: start.map((_, n) => TOLERANCE * (n % width < z ? QUADRATIC_SCALE : CORRECTION_SCALE)),
      maxSteps: 500,
      pause,
    });
    return status === "ok" ? { status, steps, read: this.reader(trajectory) } : { status, steps };
  }

  hold(): void {
    this.#holders++;
  }

  async release(): Promise<void> {
    if (--this.#holders === 0) await this.field.dispose();
  }
}
