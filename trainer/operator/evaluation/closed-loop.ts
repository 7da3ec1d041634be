import type { Bundle, ControlEquation } from "../../../formats/bundle.js";
import { mean } from "../../../runtime/core/numerics/matrix.js";
import type { Report } from "../../../runtime/core/report.js";
import { loadRuntime } from "../../../runtime/index.js";
import { controlProblem } from "../../../runtime/operator/linear/dynamics.js";
import type { Plan } from "../../../runtime/operator/plan.js";
import { exactModel } from "../fields/exact.js";
import { USE_A_ROBOT_BUNDLE } from "../problem/map-obstacle.js";
import { rollOut, failedRollouts, type RolloutStats } from "../scenarios/rollout.js";
import { drawSuite, type Suite, type SuiteOptions, type Scenario } from "../scenarios/suite.js";

/** Means over goals, starts and runs. */
export interface ClosedLoop {
  readonly cost: number;
  /** The path-integral estimate from the bundle's own runs. It is cheap, but flatters a poor controller. */
  readonly optimum: number;
  /** How far `cost` is above `optimum`, as a share of it. */
  readonly gap: number;
  readonly baselineCost: number;
  readonly baselineGap: number;
  /** The share of runs between two free places that entered an obstacle, where q is above half its peak; NaN of none. */
  readonly entryRate: number;
  readonly baselineEntryRate: number;
  /** With a map: how many runs went between two free cells, and how many of those crossed a solid one. */
  readonly mapRuns?: number;
  readonly crossings?: number;
  readonly baselineCrossings?: number;
}

type Baseline = Pick<ClosedLoop, "baselineCost" | "baselineEntryRate" | "baselineCrossings">;

export interface ClosedLoopOptions extends SuiteOptions {
  /** An earlier result with the same options, whose baseline is reused; or false, which leaves its figures NaN. */
  readonly baseline?: Baseline | false;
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
  equation: { ...equation, obstacles: [], constraints: undefined },
  ...exactModel(equation),
});

/**
 * Plans and simulates each scenario in turn. A plan can be queried until the iteration ends. It runs without the
 * constraints' filter, which would hide what it has not learned.
 */
export async function* runScenarios(bundle: Bundle, suite: Suite): AsyncGenerator<ScenarioRun> {
  const runtime = await loadRuntime({ ...bundle, equation: { ...suite.equation, constraints: undefined } });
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

const entryRateOf = (stats: readonly RolloutStats[]): number => mean(stats.flatMap(({ entryRate }) => entryRate ?? []));

function crossingsOf(stats: readonly RolloutStats[], { runs }: Suite): { mapRuns: number; crossings: number } {
  const counts = stats.flatMap(({ crossings }) => crossings ?? []);
  return { mapRuns: runs * counts.length, crossings: counts.reduce((a, b) => a + b, 0) };
}

export const baselineOf = (stats: readonly RolloutStats[], suite: Suite): Baseline => ({
  baselineCost: mean(stats.map(({ cost }) => cost)),
  baselineEntryRate: entryRateOf(stats),
  baselineCrossings: crossingsOf(stats, suite).crossings,
});

export function figuresOf(stats: readonly RolloutStats[], suite: Suite, baseline: Baseline): ClosedLoop {
  const { baselineCost, baselineEntryRate, baselineCrossings = NaN } = baseline;
  const [cost, optimum] = [mean(stats.map((start) => start.cost)), mean(stats.map((start) => start.optimum))];
  const [gap, baselineGap] = [gapOf(cost, optimum), gapOf(baselineCost, optimum)];
  const figures = { cost, optimum, gap, baselineCost, baselineGap, entryRate: entryRateOf(stats), baselineEntryRate };
  return suite.crossesSolid ? { ...figures, ...crossingsOf(stats, suite), baselineCrossings } : figures;
}

/** What a small gap does not tell. `estimated` says that the solid cells were judged from the bundle's grid. */
export function safetyWarnings({ entryRate, mapRuns, crossings }: Partial<ClosedLoop>, estimated = false): string[] {
  const warnings: string[] = [];
  if (crossings) {
    const source = estimated ? ", as judged from the bundle's grid of costs (--problem counts on the map itself)" : "";
    const count = `${crossings} of ${mapRuns} runs crossed a solid cell${source}.`;
    warnings.push(`${count} A map in \`obstacles\` is only a cost. ${USE_A_ROBOT_BUNDLE}`);
  }
  if (Number.isNaN(entryRate)) {
    warnings.push("The entry rate is unknown: every run failed, or had its start or its goal inside an obstacle.");
  }
  return warnings;
}

/**
 * Simulates a bundle on some goals, beside the controller that ignores the obstacles. A seed fixes the goals, the starts
 * and the noise, so two bundles' costs can be compared directly.
 */
export async function measureClosedLoop(bundle: Bundle, options: ClosedLoopOptions): Promise<ClosedLoop> {
  const equation = controlProblem(bundle.equation, "measureClosedLoop");
  const suite = drawSuite(equation, options);
  const baseline = options.baseline ?? baselineOf(await statsOf(ignoringObstacles(bundle, equation), suite), suite);
  return figuresOf(await statsOf(bundle, suite), suite, baseline || { baselineCost: NaN, baselineEntryRate: NaN });
}
