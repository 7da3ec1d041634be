// Error against time, as a mean and a spread over starts that no training saw.
import type { Bundle, ControlEquation, EvolutionEquation } from "../../../formats/bundle.js";
import { mean } from "../../../runtime/core/numerics/matrix.js";
import { loadRuntime, seededRandom } from "../../../runtime/index.js";
import type { Parameters } from "../../../runtime/operator/ansatz.js";
import type { Problem } from "../../../trainer/operator/problem/problem.js";
import { familyOf } from "../../../trainer/operator/recipes/term-sum/recipe.js";
import { periodicReferences, squaredError, statesIn } from "../../../trainer/operator/recipes/term-sum/validate.js";
import { coleHopf, gaussianSum, ridgeSum } from "../../../trainer/operator/scenarios/references.js";

/** No run of the trainer uses this seed. */
export const SEED = 20_240_118;
/** Shares of the horizon that the solve has covered. */
export const SHARES = [0.1, 0.4, 0.7, 1];

/** One start, and the true u at some states for each of `SHARES`. */
export interface Case {
  readonly start: Parameters;
  readonly states: readonly Float64Array[];
  /** g at the states: the answer of doing nothing. */
  readonly initial: readonly number[];
  readonly truth: readonly (readonly number[])[];
}

/** The squared relative error of u over the cases, at one time. */
export interface Spread {
  readonly time: number;
  readonly mean: number;
  readonly deviation: number;
}

function controlCase(equation: ControlEquation, start: Parameters, n: number): Case {
  const random = seededRandom(SEED, n + 1);
  const [g, states] = [gaussianSum(start), statesIn(equation.domain, 24, random)];
  const truth = SHARES.map((share) =>
    states.map((x) => coleHopf(equation, g, { x, timeLeft: share * equation.horizon, pairs: 256, random }).value),
  );
  return { start, states, initial: states.map((x) => g(x, x.slice())), truth };
}

function evolutionCase(problem: Problem, equation: EvolutionEquation, start: Parameters, n: number): Case {
  const reference = periodicReferences.get(problem.rate);
  if (!reference) throw new Error(`${problem.name} has no reference solution`);
  const states = statesIn(equation.domain, 32, seededRandom(SEED, n + 1));
  const truth = SHARES.map((share) => states.map(reference(equation, start, share * equation.horizon)));
  return { start, states, initial: states.map(ridgeSum(equation, start)), truth };
}

/** Starts from the paper's test distribution, with their reference solutions. */
export async function drawCases(problem: Problem, count: number): Promise<Case[]> {
  const { equation } = problem;
  const [family, random] = [await familyOf(problem), seededRandom(SEED)];
  return Array.from({ length: count }, (_, n) => {
    const start = family.parameters(family.typical(random));
    return equation.kind === "control" ? controlCase(equation, start, n) : evolutionCase(problem, equation, start, n);
  });
}

function curveOf(
  cases: readonly Case[],
  horizon: number,
  answer: (n: number, time: number) => readonly number[],
): Spread[] {
  return SHARES.map((share, k) => {
    const errors = cases.map(({ truth }, n) => squaredError(answer(n, share * horizon), truth[k]));
    const middle = mean(errors);
    return {
      time: share * horizon,
      mean: middle,
      deviation: Math.sqrt(mean(errors.map((error) => (error - middle) ** 2))),
    };
  });
}

export const idleCurve = (cases: readonly Case[], horizon: number): Spread[] =>
  curveOf(cases, horizon, (n) => cases[n].initial);

/** Solves all the cases in one call. Time is the solve's own, so it runs backwards from a control problem's end. */
export async function errorCurve(bundle: Bundle, cases: readonly Case[]): Promise<Spread[]> {
  const { kind, horizon } = bundle.equation;
  const runtime = await loadRuntime(bundle);
  const outcomes = await runtime.startAll(cases.map(({ start }) => start));
  const curve = curveOf(cases, horizon, (n, time) => {
    const { plan, report } = outcomes[n];
    if (!plan) throw new Error(`${bundle.name}, start ${n}: ${report.message}`);
    return cases[n].states.map((x) => plan.value(x, kind === "control" ? horizon - time : time));
  });
  await runtime.dispose();
  return curve;
}
