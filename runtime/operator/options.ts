import type { Equation } from "../../formats/bundle.js";
import { ThetaflowError } from "../../formats/errors.js";
import { abortSignal, bound, boxRule, checkOptions, count, flag, integer, list, numberRule } from "../core/guards.js";
import { record, type Rules, share } from "../core/guards.js";
import { controlProblem } from "./linear/dynamics.js";
import { dormandPrince, euler, rk4, type Tableau } from "../core/numerics/ode/tableaus.js";
import type { FitOptions, PlanOptions, SolverMethod, SolverOptions } from "../core/options.js";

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
  checkOptions<Omit<FitOptions, "from">>("fit", options, {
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
  return { ...settle(options, equation), region: { low: Array.from(low), high: Array.from(high) } };
}
