import type { Bundle, ControlEquation } from "../../../formats/bundle.js";
import type { Cost } from "../../../runtime/core/costs/cost.js";
import { dot, mean } from "../../../runtime/core/numerics/matrix.js";
import { seededRandom, type Random } from "../../../runtime/core/numerics/random.js";
import type { Report } from "../../../runtime/core/report.js";
import { loadRuntime, type Runtime } from "../../../runtime/index.js";
import type { Controller } from "../../../runtime/operator/linear/simulate.js";
import { unitProblem } from "../../../runtime/operator/linear/unit-problem.js";
import type { Plan } from "../../../runtime/operator/plan.js";
import type { Findings } from "../../core/findings.js";
import { gaussiansStarts } from "../scenarios/gaussians-starts.js";
import { gaussianSum } from "../scenarios/references.js";
import { rollOut, failedRollouts, type RolloutStats } from "../scenarios/rollout.js";
import { drawSuite, drawState, startRegion, type Suite, type SuiteOptions, type Scenario } from "../scenarios/suite.js";
import { runScenarios, baselineOf, figuresOf, gapOf, ignoringObstacles, type ClosedLoop } from "./closed-loop.js";
import type { ControlEvaluation, GridFindings, PathScene, TrajectoryCase } from "./evaluation.js";
import { solveOnGrid, suitsGrid } from "./grid.js";
import { pathScene } from "./scene.js";
import { sampleTimes, spreadOver } from "./spread.js";
import { compareWithTrajectories, trajectoryFindings } from "./trajectories.js";

/** States at which the residual, and the control's error, are taken at each time. */
const [RESIDUAL_POINTS, ERROR_POINTS] = [32, 200];

const idle: Controller = { control: (_x, _t, out) => out.fill(0) };

/** Gaussians cannot hold a bowl, so they are given the kind of cost that they are trained for: a sum of wells. */
function wellsFor({ ansatz }: Bundle, equation: ControlEquation): ((random: Random) => Cost) | undefined {
  if (ansatz.kind !== "gaussians") return undefined;
  const unit = unitProblem(equation);
  const family = gaussiansStarts(unit, { terms: ansatz.terms, S: unit.S.map((row, k) => row[k]) });
  const unused = new Float64Array(unit.dimension);
  return (random) => {
    const wells = gaussianSum(family.parameters(family.typical(random)));
    return (x) => wells(x, unused);
  };
}

interface GridComparison {
  /** For each start. */
  readonly optima: readonly number[];
  /** For each sampled time. */
  readonly errors: readonly number[];
  readonly baselineErrors: readonly number[];
}

function compareWithGrid(suite: Suite, scenario: Scenario, plan?: Controller, baseline?: Controller): GridComparison {
  const { equation, running } = suite;
  const truth = solveOnGrid(equation, scenario.cost, { running });
  const random = seededRandom(suite.seed);
  const states = Array.from({ length: ERROR_POINTS }, () => drawState(startRegion(equation), random));
  const controls = (controller: Controller, t: number): number[] =>
    states.flatMap((x) => {
      const out = new Float64Array(equation.R.length);
      return Array.from(controller.control(x, t, out) ?? out);
    });
  const errorsOf = (controller?: Controller): number[] =>
    sampleTimes(equation.horizon).map((t) => {
      if (!controller) return Infinity;
      const want = controls(truth, t);
      const misses = controls(controller, t).map((got, n) => got - want[n]);
      return Math.sqrt(dot(misses, misses) / dot(want, want));
    });
  return {
    optima: scenario.starts.map((x) => truth.value(x, 0)),
    errors: errorsOf(plan),
    baselineErrors: errorsOf(baseline),
  };
}

function gridFindings(
  comparisons: readonly GridComparison[],
  figures: ClosedLoop,
  times: readonly number[],
): GridFindings {
  const optima = comparisons.flatMap((comparison) => comparison.optima);
  const optimum = mean(optima);
  return {
    optimum,
    optima,
    gap: gapOf(figures.cost, optimum),
    baselineGap: gapOf(figures.baselineCost, optimum),
    controlError: spreadOver(
      times,
      comparisons.map(({ errors }) => errors),
    ),
    baselineControlError: spreadOver(
      times,
      comparisons.map(({ baselineErrors }) => baselineErrors),
    ),
  };
}

async function residualsOf(plan: Plan, { equation, running, seed }: Suite): Promise<number[]> {
  const region = startRegion(equation);
  const options = { times: sampleTimes(equation.horizon), points: RESIDUAL_POINTS, region, seed };
  const residuals = await plan.residual({ ...options, running: (x) => running(Float64Array.from(x))[0] });
  return residuals.map(({ relative }) => relative);
}

/** All that is measured on one scenario. */
interface Measurement {
  readonly report: Report;
  readonly stats: readonly RolloutStats[];
  readonly baselineStats: readonly RolloutStats[];
  readonly residuals?: readonly number[];
  readonly grid?: GridComparison;
  readonly trajectories: readonly TrajectoryCase[];
  readonly scene?: PathScene;
}

/** `obstacleFree` ignores the obstacles. Where there are none, the baseline is no control at all. */
async function measureScenarios(bundle: Bundle, suite: Suite, obstacleFree?: Runtime): Promise<Measurement[]> {
  const measurements: Measurement[] = [];
  const gridded = suitsGrid(suite.equation);
  const unlessFailed = (controller: Controller | undefined, stats: readonly RolloutStats[]): Controller | undefined =>
    stats.includes(failedRollouts) ? undefined : controller;
  for await (const { scenario, report, plan, stats } of runScenarios(bundle, suite)) {
    const baseline = obstacleFree
      ? (await obstacleFree.fit(scenario.cost)).adopted
        ? obstacleFree.plan
        : undefined
      : idle;
    const baselineStats = baseline ? rollOut(baseline, suite, scenario) : stats.map(() => failedRollouts);
    measurements.push({
      report,
      stats,
      baselineStats,
      residuals: plan && (await residualsOf(plan, suite)),
      grid: gridded ? compareWithGrid(suite, scenario, plan, baseline) : undefined,
      trajectories: gridded ? [] : compareWithTrajectories(suite, scenario, plan, baseline),
      scene:
        measurements.length === 0
          ? pathScene(suite, unlessFailed(plan, stats), unlessFailed(baseline, baselineStats))
          : undefined,
    });
  }
  return measurements;
}

export type ControlFindings = Omit<ControlEvaluation, keyof Findings> &
  Pick<Findings, "residual"> & { reports: Report[] };

export async function evaluateControl(
  bundle: Bundle,
  equation: ControlEquation,
  options: SuiteOptions,
): Promise<ControlFindings> {
  const suite = drawSuite(equation, options, wellsFor(bundle, equation));
  const obstructed = equation.obstacles.length > 0 || options.running !== undefined;
  const obstacleFree = obstructed ? await loadRuntime(ignoringObstacles(bundle, equation)) : undefined;
  const measurements = await measureScenarios(bundle, suite, obstacleFree).finally(() => obstacleFree?.dispose());

  const times = sampleTimes(equation.horizon);
  const stats = measurements.flatMap((measurement) => measurement.stats);
  const baselineStats = measurements.flatMap((measurement) => measurement.baselineStats);
  const closedLoop = figuresOf(stats, suite, baselineOf(baselineStats, suite));
  const comparisons = measurements.flatMap(({ grid }) => grid ?? []);
  return {
    kind: "control",
    starts: options.starts,
    runs: options.runs,
    baseline: obstructed ? "ignoring the obstacles" : "no control",
    closedLoop,
    grid: comparisons.length > 0 ? gridFindings(comparisons, closedLoop, times) : undefined,
    trajectories: trajectoryFindings(measurements.flatMap(({ trajectories }) => trajectories)),
    cases: stats.map(({ cost, optimum }, i) => ({ cost, optimum, baselineCost: baselineStats[i].cost })),
    residual: spreadOver(
      times,
      measurements.flatMap(({ residuals }) => (residuals ? [residuals] : [])),
    ),
    scene: measurements.flatMap(({ scene }) => scene ?? [])[0],
    reports: measurements.map(({ report }) => report),
  };
}
