import type { Box, Bundle, ControlEquation, EvolutionEquation } from "../../../../formats/bundle.js";
import { apply } from "../../../../runtime/core/numerics/matrix.js";
import type { Random } from "../../../../runtime/core/numerics/random.js";
import { loadRuntime, type Plan } from "../../../../runtime/index.js";
import type { Parameters } from "../../../../runtime/operator/ansatz.js";
import { controlGain } from "../../../../runtime/operator/linear/unit-problem.js";
import type { Task, Validation } from "../../../core/training/task.js";
import { builtInEquations, type Rate } from "../../problem/equations.js";
import type { Problem } from "../../problem/problem.js";
import {
  characteristics,
  coleHopf,
  gaussianSum,
  ridgeSum,
  type PeriodicReference,
} from "../../scenarios/references.js";
import type { Starts } from "../../scenarios/starts.js";
import { heatSeries } from "./heat-series.js";

/** ‖got − want‖² / ‖want‖². */
export function squaredError(got: readonly number[], want: readonly number[]): number {
  const total = (square: (value: number, n: number) => number): number =>
    want.reduce((sum, value, n) => sum + square(value, n), 0);
  return total((value, n) => (got[n] - value) ** 2) / total((value) => value ** 2);
}

export const statesIn = ({ low, high }: Box, count: number, random: Random): Float64Array[] =>
  Array.from({ length: count }, () => Float64Array.from(low, (edge, k) => random.uniform(edge, high[k])));

type Figures = Readonly<Record<string, number>>;

/** How plans are scored. `figures` does the slow work on a start once, and returns what scores each plan from it. */
interface ErrorMeasure {
  readonly starts: number;
  /** The figure by which checkpoints are chosen, and the same for doing nothing. */
  readonly error: string;
  readonly baseline: string;
  figures(start: Parameters, random: Random): (plan: Plan) => Figures | Promise<Figures>;
}

/** At t = 0, the far end of the solve. Doing nothing is taking g for the value. */
const controlMeasure = (equation: ControlEquation): ErrorMeasure => ({
  starts: 12,
  error: "controlError",
  baseline: "baselineControlError",
  figures(start, random) {
    const g = gaussianSum(start);
    const states = statesIn(equation.domain, 24, random);
    const truth = states.map((x) => coleHopf(equation, g, { x, timeLeft: equation.horizon, pairs: 512, random }));
    const [values, controls] = [truth.map(({ value }) => value), truth.flatMap(({ control }) => control)];
    const frozen = states.map((x) => {
      const gradient = x.slice();
      return { value: g(x, gradient), control: apply(controlGain(equation), gradient).map((entry) => -entry) };
    });
    return (plan) => ({
      controlError: Math.sqrt(
        squaredError(
          states.flatMap((x) => [...plan.control(x, 0)]),
          controls,
        ),
      ),
      baselineControlError: Math.sqrt(
        squaredError(
          frozen.flatMap(({ control }) => control),
          controls,
        ),
      ),
      squaredValueError: squaredError(
        states.map((x) => plan.value(x, 0)),
        values,
      ),
      baselineSquaredValueError: squaredError(
        frozen.map(({ value }) => value),
        values,
      ),
    });
  },
});

const referenceMeasure = (equation: EvolutionEquation, reference: PeriodicReference): ErrorMeasure => ({
  starts: 24,
  error: "squaredValueError",
  baseline: "baselineSquaredValueError",
  figures(start, random) {
    const states = statesIn(equation.domain, 32, random);
    const truth = states.map(reference(equation, start, equation.horizon));
    return (plan) => ({
      squaredValueError: squaredError(
        states.map((x) => plan.value(x, equation.horizon)),
        truth,
      ),
      baselineSquaredValueError: squaredError(states.map(ridgeSum(equation, start)), truth),
    });
  },
});

/** With no reference, the residual over the whole solve, relative to F. A solution that never moves scores 1. */
const residualMeasure: ErrorMeasure = {
  starts: 12,
  error: "relativeResidual",
  baseline: "baselineRelativeResidual",
  figures: () => async (plan) => {
    const residuals = await plan.residual({ points: 32 });
    const mean = residuals.reduce((sum, { relative }) => sum + relative / residuals.length, 0);
    return { relativeResidual: mean, baselineRelativeResidual: 1 };
  },
};

export const periodicReferences = new Map<Rate | undefined, PeriodicReference>([
  [builtInEquations.heat, heatSeries],
  [builtInEquations.hyperbolic, characteristics],
]);

function measureFor({ equation, rate }: Problem): ErrorMeasure {
  if (equation.kind === "control") return controlMeasure(equation);
  const reference = periodicReferences.get(rate);
  return reference ? referenceMeasure(equation, reference) : residualMeasure;
}

/** Scores a bundle, through the runtime, on typical starts that `random` draws once. Each figure is a mean over them. */
export function validator(problem: Problem, family: Starts, random: Random): Task["validate"] {
  const measure = measureFor(problem);
  const starts = Array.from({ length: measure.starts }, () => family.parameters(family.typical(random)));
  let scorers: ReturnType<ErrorMeasure["figures"]>[] | undefined;
  return async (bundle: Bundle): Promise<Validation> => {
    scorers ??= starts.map((start) => measure.figures(start, random));
    const runtime = await loadRuntime(bundle);
    const metrics: Record<string, number> = {};
    try {
      const outcomes = await runtime.startAll(starts, { solver: { maxSteps: 100 } });
      for (const [n, { plan }] of outcomes.entries()) {
        if (!plan) return { error: Infinity, baseline: 1, metrics: {} };
        for (const [name, figure] of Object.entries(await scorers[n](plan))) {
          metrics[name] = (metrics[name] ?? 0) + figure / starts.length;
        }
      }
    } finally {
      await runtime.dispose();
    }
    return { error: metrics[measure.error], baseline: metrics[measure.baseline], metrics };
  };
}
