import type { Equation } from "../../formats/bundle.js";
import { ThetaflowError } from "../../formats/errors.js";
import { bound, count, flag, integer, list, numberRule } from "../../formats/rules.js";
import { record, type Rules, share } from "../../formats/rules.js";
import { abortSignal, boxRule, checkOptions } from "../core/guards.js";
import { dormandPrince, euler, rk4, type Tableau } from "../core/numerics/ode/tableaus.js";
import type { OperatorFitOptions, PlanOptions, SolverMethod, SolverOptions } from "./api.js";
import { controlProblem } from "./linear/dynamics.js";

export const methods: Record<SolverMethod, Tableau> = { "dormand-prince": dormandPrince, rk4, euler };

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
  signal: abortSignal,
  solver: record,
});

/** Checks what no single rule can. The result is a copy, so the caller may reuse the options while the work runs. */
function checkTogether<Options extends PlanOptions>(options: Options, equation: Equation, period: number): Options {
  const { solver = {}, receding, horizon = equation.horizon } = options;
  if (horizon < period) {
    throw new ThetaflowError("bad-option", `horizon must be at least the period, ${period}, not ${horizon}`);
  }
  checkOptions("solver", solver, solverRules);
  const { method = "dormand-prince", steps, tolerance } = solver;
  if (tolerance !== undefined && (steps !== undefined || method !== "dormand-prince")) {
    throw new ThetaflowError("bad-option", "solver.tolerance is for adaptive steps: dormand-prince without `steps`");
  }
  if (receding) controlProblem(equation, "receding");
  return { ...options, solver: { ...solver } };
}

export function checkPlanOptions(owner: string, options: PlanOptions, equation: Equation, period = 0): PlanOptions {
  checkOptions(owner, options, planRules(equation));
  return checkTogether(options, equation, period);
}

export function checkFitOptions(options: OperatorFitOptions, equation: Equation, period = 0): OperatorFitOptions {
  checkOptions<OperatorFitOptions>("fit", options, {
    seed: integer,
    tolerance: share,
    terms: count,
    region: boxRule(equation.domain.low.length),
    timeBudgetMs: bound,
    warmStart: flag,
    setPoint: list,
    ...planRules(equation),
  });
  const { low, high } = options.region ?? equation.domain;
  return { ...checkTogether(options, equation, period), region: { low: Array.from(low), high: Array.from(high) } };
}
