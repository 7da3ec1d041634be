import type { Box, Equation } from "../formats/bundle.js";
import { ThetaflowError } from "../formats/errors.js";
import { controlProblem } from "./model/dynamics.js";
import { boxRule, checkOptions, count, flag, integer, isRecord, numberRule, record } from "./guards.js";
import type { Rules } from "./guards.js";
import { dormandPrince, euler, rk4 } from "./numerics/ode/tableaus.js";

export const methods = { "dormand-prince": dormandPrince, rk4, euler } as const;

/** How θ is integrated. */
export interface SolverOptions {
  /** Dormand–Prince by default. The others take equal steps and have no control of their error. */
  readonly method?: keyof typeof methods;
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
}

const share = numberRule("in (0, 1)", (value) => value > 0 && value < 1);

const solverRules: Rules<SolverOptions> = {
  method: {
    wants: `one of ${Object.keys(methods).join(", ")}`,
    holds: (value) => typeof value === "string" && Object.hasOwn(methods, value),
  },
  tolerance: share,
  steps: count,
  maxSteps: count,
};

const planRules = ({ horizon }: Equation): Rules<PlanOptions> => ({
  horizon: numberRule(`in (0, ${horizon}]`, (value) => value / horizon > 0 && value <= horizon),
  receding: flag,
  requireOk: flag,
  signal: { wants: "an AbortSignal", holds: (value) => isRecord(value) && typeof value.aborted === "boolean" },
  solver: record,
});

/** Checks what no single rule can. The result is a copy, so the caller may reuse the options while the work runs. */
function settle<Options extends PlanOptions>(options: Options, equation: Equation): Options {
  const { solver = {}, receding } = options;
  checkOptions("solver", solver, solverRules);
  const { method = "dormand-prince", steps, tolerance } = solver;
  if (tolerance !== undefined && (steps !== undefined || method !== "dormand-prince")) {
    throw new ThetaflowError("bad-option", "solver.tolerance is for adaptive steps: dormand-prince without `steps`");
  }
  if (receding) controlProblem(equation, "receding");
  return { ...options, solver: { ...solver } };
}

export function checkPlanOptions(owner: string, options: PlanOptions, equation: Equation): PlanOptions {
  checkOptions(owner, options, planRules(equation));
  return settle(options, equation);
}

export function checkFitOptions(options: FitOptions, equation: Equation): FitOptions {
  checkOptions("fit", options, {
    seed: integer,
    tolerance: share,
    terms: count,
    region: boxRule(equation.domain.low.length),
    timeBudgetMs: numberRule("zero or more", (value) => value >= 0),
    warmStart: flag,
    ...planRules(equation),
  });
  const { low, high } = options.region ?? equation.domain;
  return { ...settle(options, equation), region: { low: Array.from(low), high: Array.from(high) } };
}
