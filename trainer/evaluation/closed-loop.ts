import type { Bundle, ControlEquation } from "../../formats/bundle.js";
import { controlProblem } from "../../runtime/model/dynamics.js";
import { loadRuntime } from "../../runtime/index.js";
import { mean } from "../../runtime/numerics/matrix.js";
import type { Plan } from "../../runtime/planners/operator/plan.js";
import type { Report } from "../../runtime/report.js";
import { exactModel } from "../nn/fields/exact.js";
import { drawSuite, type Suite, type SuiteOptions, type Scenario } from "../scenarios/suite.js";
import { rollOut, failedRollouts, type RolloutStats } from "../scenarios/rollout.js";

/** Means over goals, starts and runs. */
export interface ClosedLoop {
  readonly cost: number;
  /** The path-integral estimate from the bundle's own runs. */
  readonly optimum: number;
  /** How far `cost` is above `optimum`, as a share of it. */
  readonly gap: number;
  readonly baselineCost: number;
  readonly baselineGap: number;
  /** The share of runs between two free places that entered an obstacle: where q is above half its peak. */
  readonly entryRate: number;
  readonly baselineEntryRate: number;
}

export interface ClosedLoopOptions extends SuiteOptions {
  /** An earlier result with the same options, whose baseline is reused; or false, which leaves its figures NaN. */
  readonly baseline?: Pick<ClosedLoop, "baselineCost" | "baselineEntryRate"> | false;
}

/** A bundle's attempt at one scenario. There is no plan where the fit or the solver failed. */
export interface ScenarioRun {
  readonly scenario: Scenario;
  readonly report: Report;
  readonly plan?: Plan;
  readonly stats: readonly RolloutStats[];
}

/** The exact controller for the same problem without its obstacles. */
export const ignoringObstacles = (bundle: Bundle, equation: ControlEquation): Bundle => ({
  ...bundle,
  equation: { ...equation, obstacles: [] },
  ...exactModel(equation),
});

/** Plans and simulates each scenario in turn. A plan can be queried until the iteration ends. */
export async function* runScenarios(bundle: Bundle, suite: Suite): AsyncGenerator<ScenarioRun> {
  const runtime = await loadRuntime(bundle);
  try {
    for (const scenario of suite.scenarios) {
      const report = await runtime.fit(scenario.cost, { seed: suite.seed });
      const plan = report.adopted ? runtime.plan : undefined;
      yield {
        scenario,
        report,
        plan,
        stats: plan ? rollOut(plan, suite, scenario) : scenario.starts.map(() => failedRollouts),
      };
    }
  } finally {
    await runtime.dispose();
  }
}

async function statsOf(bundle: Bundle, suite: Suite): Promise<RolloutStats[]> {
  const stats: RolloutStats[] = [];
  for await (const run of runScenarios(bundle, suite)) stats.push(...run.stats);
  return stats;
}

export const gapOf = (cost: number, optimum: number): number =>
  Number.isFinite(optimum) ? (cost - optimum) / Math.abs(optimum) : Infinity;

function entryRateOf(stats: readonly RolloutStats[]): number {
  const rates = stats.flatMap(({ entryRate }) => entryRate ?? []);
  return rates.length > 0 ? mean(rates) : 0;
}

export const baselineOf = (stats: readonly RolloutStats[]): Pick<ClosedLoop, "baselineCost" | "baselineEntryRate"> => ({
  baselineCost: mean(stats.map((start) => start.cost)),
  baselineEntryRate: entryRateOf(stats),
});

export function figuresOf(stats: readonly RolloutStats[], baseline: ReturnType<typeof baselineOf>): ClosedLoop {
  const { baselineCost, baselineEntryRate } = baseline;
  const [cost, optimum] = [mean(stats.map((start) => start.cost)), mean(stats.map((start) => start.optimum))];
  const [gap, baselineGap] = [gapOf(cost, optimum), gapOf(baselineCost, optimum)];
  return { cost, optimum, gap, baselineCost, baselineGap, entryRate: entryRateOf(stats), baselineEntryRate };
}

/**
 * Simulates a bundle on some goals, beside the controller that ignores the obstacles. A seed fixes the goals, the starts
 * and the noise, so two bundles' costs can be compared directly.
 */
export async function measureClosedLoop(bundle: Bundle, options: ClosedLoopOptions): Promise<ClosedLoop> {
  const equation = controlProblem(bundle.equation, "measureClosedLoop");
  const suite = drawSuite(equation, options);
  const baseline = options.baseline ?? baselineOf(await statsOf(ignoringObstacles(bundle, equation), suite));
  return figuresOf(await statsOf(bundle, suite), baseline || { baselineCost: NaN, baselineEntryRate: NaN });
}
