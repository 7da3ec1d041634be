// One problem, driven by us and by each rival from the same starts under the same noise. Costs include their Girsanov
// terms, which keep the mean and remove most of the variance.
import type { ControlEquation } from "../../../formats/bundle.js";
import { mean } from "../../../runtime/core/numerics/matrix.js";
import type { Controller } from "../../../runtime/index.js";
import { readBundle } from "../../../trainer/core/files/read-bundle.js";
import { rollOut, type RolloutStats } from "../../../trainer/operator/scenarios/rollout.js";
import { type Suite, drawSuite, type Scenario } from "../../../trainer/operator/scenarios/suite.js";
import { cpuSeconds, median, timed } from "./clock.js";
import { type Contender, type Entrant, planner, rivalsOf, TICKS } from "./contenders.js";
import { blackBoxes, plainCost } from "./costs.js";

export interface RaceRequest {
  readonly path: string;
  readonly costs: "goals" | "black boxes";
  /** How many terminal costs. Each has one start. */
  readonly scenarios: number;
  /** MPPI's noisy episodes of each scenario. With over 1,024 samples it drives only the first. */
  readonly runs: number;
  /** Leaves out MPPI with more samples than this. */
  readonly mostSamples?: number;
  readonly seed: number;
}

/** Processor seconds in one episode. */
interface Effort {
  /** Up to the first control, which for MPPI includes its warm-up. */
  readonly plan: number;
  /** For each later one. */
  readonly tick: number;
}

export interface Result extends Entrant, Effort {
  readonly episodes: number;
  /** The mean closed-loop cost less ours over the same episodes, and the standard error of that. */
  readonly excess: number;
  readonly error: number;
  /** Processor seconds in a whole episode. It is a mean over the scenarios, where `plan` and `tick` are medians. */
  readonly total: number;
}

export interface Race {
  /** Our mean closed-loop cost, and the path-integral estimate of the least possible, from LONG_RUNS of each scenario. */
  readonly cost: number;
  readonly optimum: number;
  readonly ours: Result;
  readonly rivals: readonly Result[];
}

/** Episodes of each scenario, for a controller whose ticks are cheap. */
const LONG_RUNS = 32;

interface Trial extends Effort, RolloutStats {
  readonly controller: Controller;
}

/** Seconds a tick, when a controller is asked again about these states, [episode][tick], with nothing in between. */
function replay(controller: Controller, states: readonly Float64Array[], { horizon, R }: ControlEquation): number {
  const out = new Float64Array(R.length);
  const began = cpuSeconds();
  for (let n = 0; n < states.length; n++) controller.control(states[n], ((n % TICKS) * horizon) / TICKS, out);
  return (cpuSeconds() - began) / states.length;
}

/** MPPI's ticks dwarf the simulator's, and are timed as they are driven. The others' would be lost among them. */
async function runScenario(contender: Contender, suite: Suite, scenario: Scenario): Promise<Trial> {
  const cost = plainCost(scenario);
  const { result: controller, seconds: preparing } = await timed(cpuSeconds, () => contender.prepare(cost));
  const states: Float64Array[] = [];
  let firstTicks = 0;
  const control: Controller["control"] = (x, t, out) => {
    states.push(x.slice());
    if (t > 0) return controller.control(x, t, out);
    const began = cpuSeconds();
    const answer = controller.control(x, t, out);
    firstTicks += cpuSeconds() - began;
    return answer;
  };
  const { result: trips, seconds } = await timed(cpuSeconds, () => rollOut({ control }, suite, scenario));
  const driven = (seconds - firstTicks) / suite.runs / (TICKS - 1);
  const tick = contender.family === "MPPI" ? driven : replay(controller, states, suite.equation);
  return { ...trips[0], controller, plan: preparing + firstTicks / suite.runs, tick };
}

async function runSuite(contender: Contender, suite: Suite): Promise<Trial[]> {
  const trials: Trial[] = [];
  for (const scenario of suite.scenarios) trials.push(await runScenario(contender, suite, scenario));
  return trials;
}

/** Our plans drive the rival's own episodes, so that the noise cancels in the difference. */
function resultOf({ family, size }: Entrant, suite: Suite, trials: readonly Trial[], ours?: readonly Trial[]): Result {
  const differences = trials.map(({ cost }, n) =>
    ours ? cost - rollOut(ours[n].controller, suite, suite.scenarios[n])[0].cost : 0,
  );
  const excess = mean(differences);
  return {
    family,
    size,
    episodes: trials.length * suite.runs,
    excess,
    error: Math.sqrt(mean(differences.map((difference) => (difference - excess) ** 2)) / (trials.length - 1)),
    plan: median(trials.map(({ plan }) => plan)),
    tick: median(trials.map(({ tick }) => tick)),
    total: mean(trials.map(({ plan, tick }) => plan + (TICKS - 1) * tick)),
  };
}

export async function measure({
  path,
  costs,
  scenarios,
  runs,
  mostSamples = Infinity,
  seed,
}: RaceRequest): Promise<Race> {
  const { bundle } = await readBundle(path);
  const equation = bundle.equation as ControlEquation;
  const draw = (options: { seed: number; goals: number; runs: number }): Suite =>
    drawSuite(equation, { ...options, starts: 1 }, costs === "goals" ? undefined : blackBoxes(equation));
  const long = draw({ seed, goals: scenarios, runs: LONG_RUNS });

  // Untimed scenarios let V8 compile each family's code. Ours runs the least in a scenario, and so needs the most.
  const us = await planner("thetaflow", bundle);
  await runSuite(us, draw({ seed: seed + 1, goals: costs === "goals" ? 40 : 3, runs: 2 }));
  const practice = draw({ seed: seed + 1, goals: 2, runs: 1 });
  const ours = await runSuite(us, long);

  const rivals: Result[] = [];
  for (const rival of await rivalsOf(bundle, equation, mostSamples)) {
    if (rivals.at(-1)?.family !== rival.family) await runSuite(rival, practice);
    const own = rival.family === "MPPI" ? { ...long, runs: Number(rival.size) > 1024 ? 1 : runs } : long;
    rivals.push(resultOf(rival, own, await runSuite(rival, own), ours));
  }
  const [cost, optimum] = [mean(ours.map((trial) => trial.cost)), mean(ours.map((trial) => trial.optimum))];
  return { cost, optimum, ours: resultOf(us, long, ours), rivals };
}
