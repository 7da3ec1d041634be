// Holds the plan for a planar cost against no control and against the cost's least value, by simulation alone.
import { mean } from "../../../runtime/core/numerics/matrix.js";
import { type Controller, type Runtime, seededRandom, simulate } from "../../../runtime/index.js";
import type { PlanarCost } from "../../../test/support/planar-costs.js";

/** In the cost's units, where 2ε is 0.2: the charge for a forbidden ending above the plan's value, and a tie. */
const [FORFEIT, TIE] = [4, 0.02];

const idle: Controller = { control: (_x, _t, out) => out.fill(0) };

export interface Trial {
  /** The plan's mean cost less that of no control. */
  readonly loss: number;
  /** Whether, from some start, the plan costs more than no control by three standard errors and more than a tie. */
  readonly worseThanIdle: boolean;
  /** Whether the value at some start is below g's least, by more than a tie. */
  readonly belowLeast: boolean;
}

function meanAndError(values: number[]): { mean: number; error: number } {
  const middle = mean(values);
  return { mean: middle, error: Math.hypot(...values.map((value) => value - middle)) / values.length };
}

function lossFrom(
  runtime: Runtime,
  g: PlanarCost,
  start: number[],
  runs: number,
  steps: number,
): { mean: number; error: number } {
  const [{ equation }, random, forbidden] = [runtime.bundle, seededRandom(runs), runtime.value(start, 0) + FORFEIT];
  const cost = (x: Float64Array): number => (g(x) < Infinity ? g(x) : forbidden);
  const sample = (controller: Controller, count: number, stepCount: number): number[] =>
    Array.from({ length: count }, () => {
      const run = simulate(controller, { equation, start, cost, random, steps: stepCount });
      return run.cost + run.girsanov;
    });
  // With no control, one step is exact.
  const [planned, idled] = [sample(runtime, runs, steps), sample(idle, 4 * runs, 1)].map(meanAndError);
  return { mean: planned.mean - idled.mean, error: Math.hypot(planned.error, idled.error) };
}

/** Whether g is at most `level` at some node of a grid over [−6, 6]². The finer grid is for the costs that need it. */
function reaches(g: PlanarCost, level: number): boolean {
  const x = new Float64Array(2);
  for (const spacing of [0.1, 0.008]) {
    for (x[0] = -6; x[0] <= 6; x[0] += spacing)
      for (x[1] = -6; x[1] <= 6; x[1] += spacing) if (g(x) <= level) return true;
  }
  return false;
}

/** Tries the plan in force from eight starts in [−3, 3]². */
export function tryPlan(runtime: Runtime, g: PlanarCost, seed: number): Trial {
  const random = seededRandom(seed, 1);
  const starts = Array.from({ length: 8 }, () => [random.uniform(-3, 3), random.uniform(-3, 3)]);
  const losses = starts.map((start) => lossFrom(runtime, g, start, 12, 200));
  // Among thousands of starts some look bad by chance, so a suspect is tried again, at length and in finer steps.
  const worseThanIdle = starts.some((start, n) => {
    if (losses[n].mean < Math.max(TIE, losses[n].error)) return false;
    const again = lossFrom(runtime, g, start, 120, 1000);
    return again.mean > Math.max(TIE, 3 * again.error);
  });
  const promised = Math.min(...starts.flatMap((start) => [0, 0.5].map((t) => runtime.value(start, t))));
  return { loss: mean(losses.map((loss) => loss.mean)), worseThanIdle, belowLeast: !reaches(g, promised + TIE) };
}
