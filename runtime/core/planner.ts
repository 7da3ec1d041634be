import { ThetaflowError } from "../../formats/errors.js";
import type { Engine } from "./engine.js";
import type { Cost } from "./costs/cost.js";
import type { Path } from "./path.js";
import type { FitOptions, LoadOptions, PathOptions } from "./options.js";
import type { Report } from "./report.js";
import type { Limits } from "./limits.js";

/**
 * Turns a cost into a plan, and answers from the plan in force. There is one planner for each kind of bundle, and one
 * instance for each runtime. `Runtime` documents the calls.
 */
export interface Planner {
  /** Completes "this bundle is for ...". */
  readonly subject: string;
  /** The name of whatever runs the bundle's ONNX. */
  readonly engine: string;
  readonly dimension: number;
  readonly controls: number;
  fit(cost: Cost, options: FitOptions): Promise<Report>;
  control(x: ArrayLike<number>, t: number, out?: Float64Array): Float64Array;
  value(x: ArrayLike<number>, t: number): number;
  path(x: ArrayLike<number>, t?: number, options?: PathOptions): Path;
  covers(x: ArrayLike<number>): boolean;
  setLimits(limits: Limits): void;
  fork(): Planner;
  dispose(): Promise<void>;
}

/** The options of `loadRuntime`, checked one by one, with the entry point's defaults filled in. */
export interface PlannerOptions extends LoadOptions {
  readonly engine: Engine;
  readonly simd: boolean;
}

export const disposedError = (): ThetaflowError => new ThetaflowError("disposed", "this runtime has been disposed of");
