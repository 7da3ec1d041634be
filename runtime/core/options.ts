import type { Box } from "../../formats/bundle.js";
import type { Engine } from "./engine.js";
import type { Limits } from "./limits.js";

export interface LoadOptions {
  /** The ONNX engine, in place of the entry point's own. */
  readonly engine?: Engine;
  /** False runs the plain TypeScript twins of the WebAssembly kernels, as happens anyway where those cannot run. */
  readonly simd?: boolean;
  readonly limits?: Limits;
  /** For a linear system or an arm: how long each control is held, in the problem's unit of time. */
  readonly period?: number;
  /** For a robot: its radius in metres, in place of the bundle's. */
  readonly radius?: number;
  /** For a robot: the gap to keep from walls, in metres. It must cover the error of the poses. */
  readonly margin?: number;
  /** For a robot: the seconds from the reading of a state until its command takes effect. A longer lag is learned. */
  readonly delay?: number;
}

export type SolverMethod = "dormand-prince" | "rk4" | "euler";

/** How θ is integrated. */
export interface SolverOptions {
  /** Dormand–Prince by default. The others take equal steps and have no control of their error. */
  readonly method?: SolverMethod;
  /** The relative error allowed in one adaptive step. The default suits the bundle's field. */
  readonly tolerance?: number;
  /** Take this many equal steps. */
  readonly steps?: number;
  /** Give up, with the status "step-cap", after this many steps. */
  readonly maxSteps?: number;
}

/** The options of `start` and `startAll`, which `fit` takes too. */
export interface PlanOptions {
  /** The plan's length in time, at most the bundle's horizon, which is the default. */
  readonly horizon?: number;
  /** Ignore t, and always answer as if the whole horizon were left. */
  readonly receding?: boolean;
  /** Adopt the plan only if its status is "ok". By default the best plan found is adopted. */
  readonly requireOk?: boolean;
  /** Ends the work with the status "aborted". */
  readonly signal?: AbortSignal;
  readonly solver?: SolverOptions;
}

export interface FitOptions extends PlanOptions {
  /** The same seed and cost give the same plan. Zero by default. */
  readonly seed?: number;
  /** The relative error, not squared, to aim for. */
  readonly tolerance?: number;
  /** The most terms to use. */
  readonly terms?: number;
  /** Where the robot may start. The bundle's domain by default. */
  readonly region?: Box;
  /** Wall-clock time after which the search settles for the best that it has. The integration comes on top. */
  readonly timeBudgetMs?: number;
  /** Begin from the plan in force, for a cost that has changed only a little. */
  readonly warmStart?: boolean;
  /** For a linear system: the state from which Q is measured. The origin by default. */
  readonly setPoint?: ArrayLike<number>;
  /** For a robot: where it stands. If no route leads from there, the status is "unreachable". For an arm: its pose. */
  readonly from?: ArrayLike<number>;
}

export interface PathOptions {
  /** How many steps the path has; 100 by default. */
  readonly steps?: number;
}
