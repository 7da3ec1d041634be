// How long a warm process takes to plan for each kind of cost, and then to answer.
import type { ControlEquation } from "../../../formats/bundle.js";
import type { Report, Runtime } from "../../../runtime/index.js";
import { drawSuite, type Scenario } from "../../../trainer/operator/scenarios/suite.js";
import { median } from "./clock.js";
import { bytesPerControl, type Latency, latencyOf, timeControl } from "./control.js";
import { blackBoxes, plainCost, shifted } from "./costs.js";

export interface Effort {
  /** How many of each are timed. */
  readonly goals: number;
  readonly blackBoxes: number;
  /** Of the horizon, by `control`, over all the plans of one kind. */
  readonly sweeps: number;
}

/** Medians, with times in wall-clock seconds. */
export interface Planning {
  readonly fit: number;
  readonly integration: number;
  readonly total: number;
  readonly slowest: number;
  readonly terms: number;
  /** How many plans were made, and how many of them had the status "ok". */
  readonly count: number;
  readonly ok: number;
}

export type CostKind = "helper" | "plain" | "blackBox" | "warmStart";

export interface PlanFigures {
  readonly planning: Readonly<Record<CostKind, Planning>>;
  readonly control: Readonly<Record<"goal" | "blackBox", Latency>>;
  /** The most that one call of `control` allocates, under either kind of plan. */
  readonly allocated: number;
}

/** How far a cost moves before it is fitted again from a warm start, in the problem's units. */
const NUDGE = 0.05;

export function planningOf(reports: readonly Report[]): Planning {
  const seconds = (part: keyof Report["timings"]): number[] => reports.map(({ timings }) => timings[part] / 1e3);
  return {
    fit: median(seconds("fitMs")),
    integration: median(seconds("integrateMs")),
    total: median(seconds("totalMs")),
    slowest: Math.max(...seconds("totalMs")),
    terms: median(reports.map(({ terms }) => terms)),
    count: reports.length,
    ok: reports.filter(({ status }) => status === "ok").length,
  };
}

function scenariosOf(
  runtime: Runtime,
  effort: Effort,
  seed: number,
): Record<"goals" | "blackBoxes", readonly Scenario[]> {
  const equation = runtime.bundle.equation as ControlEquation;
  const draw = (goals: number, drawCost?: ReturnType<typeof blackBoxes>): readonly Scenario[] =>
    drawSuite(equation, { seed, goals, starts: 0, runs: 0 }, drawCost).scenarios;
  return { goals: draw(effort.goals), blackBoxes: draw(effort.blackBoxes, blackBoxes(equation)) };
}

export async function measurePlans(runtime: Runtime, effort: Effort, seed: number): Promise<PlanFigures> {
  const practice = scenariosOf(runtime, { ...effort, blackBoxes: 1 }, seed + 1);
  for (const scenario of [...practice.blackBoxes, ...practice.goals]) await runtime.fit(plainCost(scenario));

  const scenarios = scenariosOf(runtime, effort, seed);
  const reports: Record<CostKind, Report[]> = { helper: [], plain: [], blackBox: [], warmStart: [] };
  const calls: Record<"goal" | "blackBox", number[][]> = { goal: [], blackBox: [] };
  for (const scenario of scenarios.goals) {
    reports.plain.push(await runtime.fit(plainCost(scenario)));
    reports.helper.push(await runtime.fit(scenario.cost));
  }
  calls.goal.push(timeControl(runtime, effort.sweeps));
  const allocatedForGoal = bytesPerControl(runtime);
  for (const { cost } of scenarios.blackBoxes) {
    reports.blackBox.push(await runtime.fit(cost));
    calls.blackBox.push(timeControl(runtime, Math.ceil(effort.sweeps / effort.blackBoxes)));
    reports.warmStart.push(await runtime.fit(shifted(cost, NUDGE), { warmStart: true }));
  }
  return {
    planning: {
      helper: planningOf(reports.helper),
      plain: planningOf(reports.plain),
      blackBox: planningOf(reports.blackBox),
      warmStart: planningOf(reports.warmStart),
    },
    control: { goal: latencyOf(calls.goal.flat()), blackBox: latencyOf(calls.blackBox.flat()) },
    allocated: Math.max(allocatedForGoal, bytesPerControl(runtime)),
  };
}
