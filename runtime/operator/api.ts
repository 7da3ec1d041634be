// What users see of the operator: its runtime's calls and options.
import type { Box, Bundle } from "../../formats/bundle.js";
import { flag, isRecord, positiveFinite, record } from "../../formats/rules.js";
import type { ConstraintsInput } from "../../formats/schema/constraints.js";
import type { Limits } from "../core/limits.js";
import type { Report } from "../core/report.js";
import type { BaseLoadOptions, BaseRuntime, Cancellable, JobOptions, Part } from "../core/runtime.js";
import type { Parameters } from "./ansatz.js";
import type { Violation } from "./constrained/constrained.js";
import type { Engine } from "./engines/engine.js";
import type { Plan } from "./plan.js";
import type { Queries } from "./queries.js";

export interface OperatorLoadOptions extends BaseLoadOptions<Limits> {
  /** The ONNX engine, in place of the entry point's own. */
  readonly engine?: Engine;
  /** How long each control is held, in the problem's unit of time. */
  readonly period?: number;
  /** What must hold at every tick, in place of the bundle's own. They need a `period`. `{}` removes them. */
  readonly constraints?: ConstraintsInput;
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
export interface PlanOptions extends JobOptions {
  /** The plan's length in time, at most the bundle's horizon, which is the default. */
  readonly horizon?: number;
  /** Ignore t, and always answer as if the whole horizon were left. */
  readonly receding?: boolean;
  readonly solver?: SolverOptions;
}

export interface OperatorFitOptions extends PlanOptions {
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
}

/** One result of `startAll`. There is a plan wherever `report.adopted` is true. */
export interface Outcome {
  readonly report: Report;
  readonly plan?: Plan;
}

/**
 * A linear system or an initial value problem, solved by the operator of Gaby and Ye. `progress`, `cancel` and
 * `violations` need constraints.
 */
export interface OperatorRuntime extends BaseRuntime<Bundle, OperatorFitOptions, Limits>, Queries, Cancellable {
  /** The name of the ONNX engine. */
  readonly engine: string;
  /** The plan in force, if there is one. It keeps its answers after the runtime has moved on. */
  readonly plan: Plan | undefined;
  /** Like `fit`, but from θ(0) as named flat blocks. */
  start(parameters: Parameters, options?: PlanOptions): Promise<Report>;
  /** Solves from many starts at once, each to a plan of its own. The plan in force is left alone. */
  startAll(batch: readonly Parameters[], options?: PlanOptions): Promise<Outcome[]>;
  /** The constraints that this state breaks. While there are any, the robot is steered back, and is "blocked". */
  violations(x: ArrayLike<number>): Violation[];
}

export const operatorPart: Part<Bundle, OperatorLoadOptions, OperatorRuntime> = {
  subject: ({ equation }) => (equation.kind === "control" ? "a linear system" : "an initial value problem"),
  options: {
    engine: {
      wants: "an engine, such as builtIn",
      holds: (value) => isRecord(value) && typeof value.load === "function",
    },
    simd: flag,
    limits: record,
    period: positiveFinite,
    constraints: record,
  },
  calls: {
    start: "async",
    startAll: "async",
    residual: "async",
    gradient: "sync",
    controlAll: "sync",
    valueAll: "sync",
    progress: "sync",
    cancel: "sync",
    violations: "sync",
  },
};
