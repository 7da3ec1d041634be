import { ThetaflowError } from "../../../formats/errors.js";
import { mean } from "../../../runtime/core/numerics/matrix.js";
import { seededRandom, type Random } from "../../../runtime/core/numerics/random.js";
import { simulate, type Controller } from "../../../runtime/operator/linear/simulate.js";
import { FIRST_STREAM } from "../../core/findings.js";
import type { Suite, Scenario } from "./suite.js";

/** How a controller did from one start, over many noisy runs. */
export interface RolloutStats {
  /** The mean cost. Infinity if there was no plan, or if the state ran away. */
  readonly cost: number;
  /** The path-integral estimate of the least possible cost. It runs high if no run takes the best route. */
  readonly optimum: number;
  /** The share of runs that entered an obstacle, or undefined where the start or the goal lies in one. */
  readonly entryRate?: number;
  /** How many runs crossed a solid cell. Undefined where there is no map, or the start or the goal lies in such a cell. */
  readonly crossings?: number;
}

export const failedRollouts: RolloutStats = { cost: Infinity, optimum: Infinity };

const STEPS = 200;

interface Rollout {
  readonly cost: number;
  readonly entered: boolean;
  readonly crossed: boolean;
}

/** `states` is [time][axis]. */
function crossesAnywhere({ crossesSolid, equation }: Suite, states: Float64Array): boolean {
  const stateAt = (n: number): Float64Array => states.subarray(n * equation.A.length, (n + 1) * equation.A.length);
  for (let n = 0; crossesSolid && n < STEPS; n++) if (crossesSolid(stateAt(n), stateAt(n + 1))) return true;
  return false;
}

/**
 * There is noise if `random` is given. The running cost is added afterwards, over the whole path at once, since a graph
 * model is slow point by point.
 */
function runOnce(
  controller: Controller,
  suite: Suite,
  from: { scenario: Scenario; start: Float64Array },
  random?: Random,
): Rollout {
  const { equation } = suite;
  const { start, scenario } = from;
  const states = new Float64Array((STEPS + 1) * start.length);
  let visited = 0;
  const watched: Controller = {
    control(x, t, out) {
      states.set(x, start.length * visited++);
      return controller.control(x, t, out);
    },
  };
  const episode = simulate(watched, {
    equation,
    start,
    cost: scenario.cost,
    running: () => 0,
    random,
    noise: random !== undefined,
    steps: STEPS,
  });
  states.set(episode.end, start.length * STEPS);
  const q = suite.running(states);
  const paid = ((q.reduce((a, b) => a + b) - (q[0] + q[STEPS]) / 2) * equation.horizon) / STEPS;
  const cost = episode.cost + episode.girsanov + paid;
  return { cost, entered: q.some(suite.isInside), crossed: crossesAnywhere(suite, states) };
}

/** `ends` are the start, and the goal if it is a point. */
function summarise(runs: readonly Rollout[], suite: Suite, ends: readonly Float64Array[]): RolloutStats {
  const { equation, running, isInside, crossesSolid } = suite;
  const outsideObstacles = !ends.some((end) => isInside(running(end)[0]));
  const onFreeCells = crossesSolid && !ends.some((end) => crossesSolid(end, end));
  const costs = runs.map((run) => run.cost);
  const [least, unit] = [costs.reduce((a, b) => Math.min(a, b)), 2 * equation.epsilon];
  return {
    cost: mean(costs),
    optimum: least - unit * Math.log(mean(costs.map((cost) => Math.exp((least - cost) / unit)))),
    entryRate: outsideObstacles ? mean(runs.map((run) => Number(run.entered))) : undefined,
    crossings: onFreeCells ? runs.filter((run) => run.crossed).length : undefined,
  };
}

/** The simulator refuses a state or a control that is no longer finite. */
function unlessDiverged<Result>(failure: Result, measure: () => Result): Result {
  try {
    return measure();
  } catch (error) {
    if (error instanceof ThetaflowError && error.code === "bad-input") return failure;
    throw error;
  }
}

/** Simulates one scenario from each of its starts. Every controller meets the same noise. */
export function rollOut(controller: Controller, suite: Suite, scenario: Scenario): RolloutStats[] {
  const first = suite.scenarios.indexOf(scenario) * scenario.starts.length;
  return scenario.starts.map((start, i) => {
    const random = seededRandom(suite.seed, FIRST_STREAM + first + i);
    return unlessDiverged(failedRollouts, () => {
      const runs = Array.from({ length: suite.runs }, () => runOnce(controller, suite, { scenario, start }, random));
      return summarise(runs, suite, scenario.target ? [start, scenario.target] : [start]);
    });
  });
}

export const noiselessCost = (controller: Controller, suite: Suite, scenario: Scenario, start: Float64Array): number =>
  unlessDiverged(Infinity, () => runOnce(controller, suite, { scenario, start }).cost);
