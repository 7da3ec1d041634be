// The held-out cases on which controllers are compared. They depend on the problem and the seed alone.
import type { Box, ControlEquation } from "../../../formats/bundle.js";
import { ThetaflowError } from "../../../formats/errors.js";
import { goal, type Cost } from "../../../runtime/core/costs/index.js";
import { seededRandom, type Random } from "../../../runtime/core/numerics/random.js";
import { obstacleCost } from "../../../runtime/operator/linear/obstacles.js";
import { frameOf, unitProblem } from "../../../runtime/operator/linear/unit-problem.js";
import { FIRST_STREAM } from "../../core/findings.js";
import type { CrossesSolid } from "../problem/solid-cells.js";
import { pointwise, type BatchCost } from "../problem/tabulate.js";
import { endVariance } from "./riccati-flow.js";

export interface SuiteOptions {
  /** q at each of some states, [state][axis]. By default, the equation's obstacles. */
  readonly running?: BatchCost;
  /** Where there is a map. */
  readonly crossesSolid?: CrossesSolid;
  readonly seed: number;
  readonly goals: number;
  /** For each goal. */
  readonly starts: number;
  /** For each start. */
  readonly runs: number;
}

/** One terminal cost, and where to start from. */
export interface Scenario {
  readonly cost: Cost;
  /** Where the cost is a bowl, its centre. */
  readonly target?: Float64Array;
  readonly starts: readonly Float64Array[];
}

export interface Suite {
  readonly equation: ControlEquation;
  readonly running: BatchCost;
  /** Whether a value of q counts as inside an obstacle: above half the peak. */
  isInside(q: number): boolean;
  readonly crossesSolid?: CrossesSolid;
  readonly scenarios: readonly Scenario[];
  readonly seed: number;
  readonly runs: number;
}

/** A bowl's curvature, in multiples of that at which it pulls a robot half way. */
const SHARPNESS = { low: 2, high: 20 };

/** A place is clear of solid obstacles, rims included, where q is at most this share of its peak. */
const CLEAR_SHARE = 0.05;

const PEAK_SAMPLES = 4096;
const PLACES_TRIED = 200;

function middleOf({ domain, positions }: ControlEquation, positionShare: number, motionShare: number): Box {
  const { centre, halfWidth } = frameOf(domain);
  const halves = halfWidth.map((half, k) => half * (k < positions ? positionShare : motionShare));
  return { low: centre.map((middle, k) => middle - halves[k]), high: centre.map((middle, k) => middle + halves[k]) };
}

/** Where starts and goals lie: the middle two thirds of the positions, at a modest speed. */
export const startRegion = (equation: ControlEquation): Box => middleOf(equation, 2 / 3, 2 / 9);

export const drawState = ({ low, high }: Box, random: Random): Float64Array =>
  Float64Array.from(low, (edge, k) => random.uniform(edge, high[k]));

/** The largest q among the obstacles' centres and a fixed scatter of states. */
function peakOf(equation: ControlEquation, running: BatchCost): number {
  const random = seededRandom(0);
  const { centre } = frameOf(equation.domain);
  const floor = middleOf(equation, 1, 0);
  const centres = equation.obstacles
    .map((obstacle) => ("centre" in obstacle ? obstacle.centre : "low" in obstacle ? frameOf(obstacle).centre : []))
    .flatMap((point) => centre.map((middle, k) => point[k] ?? middle));
  const scatter = Array.from({ length: PEAK_SAMPLES }, () => [...drawState(floor, random)]);
  return running(Float64Array.from([...centres, ...scatter.flat()])).reduce((a, b) => Math.max(a, b), 0);
}

/** For each axis, in the user's units. An axis that control cannot move is left free. */
function halfwayCurvature(equation: ControlEquation): number[] {
  const problem = unitProblem(equation);
  return endVariance(problem).map((variance, k) =>
    variance > 1e-12 ? problem.costUnit / (variance * problem.halfWidth[k] ** 2) : 0,
  );
}

export function runningOf({ obstacles, A }: ControlEquation, given?: BatchCost): BatchCost {
  if (!given && obstacles.some(({ kind }) => kind === "external")) {
    const remedy = "name that file with --problem, or with the option `problem`";
    throw new ThetaflowError("bad-option", `This bundle's running cost is code in its problem file: ${remedy}`);
  }
  return given ?? pointwise(A.length, obstacleCost(obstacles));
}

/** Scenarios are to come to rest at a point, unless `drawCost` makes other terminal costs. */
export function drawSuite(
  equation: ControlEquation,
  options: SuiteOptions,
  drawCost?: (random: Random) => Cost,
): Suite {
  const { seed, goals, starts, runs, crossesSolid } = options;
  const running = runningOf(equation, options.running);
  const peak = peakOf(equation, running);
  const isInside = (q: number): boolean => peak > 0 && q > peak / 2;
  // A robot may well stand on a bump, but never within a wall.
  const solid = equation.obstacles.some(({ kind }) => kind !== "bump");
  const draw = (random: Random): { state: Float64Array; q: number } => {
    const state = drawState(startRegion(equation), random);
    return { state, q: solid ? running(state)[0] : 0 };
  };
  // Where rims leave nothing clear, the cheapest place tried is at least not in a wall.
  const place = (random: Random): Float64Array => {
    let best = draw(random);
    for (let tries = 1; tries < PLACES_TRIED && best.q > CLEAR_SHARE * peak; tries++) {
      const next = draw(random);
      if (next.q < best.q) best = next;
    }
    return best.state;
  };
  const halfway = halfwayCurvature(equation);
  const bowl = (random: Random): Omit<Scenario, "starts"> => {
    const { low, high } = equation.domain;
    const target = place(random).map((entry, k) =>
      k < equation.positions ? entry : Math.min(high[k], Math.max(low[k], 0)),
    );
    const sharpness = SHARPNESS.low * (SHARPNESS.high / SHARPNESS.low) ** random.uniform();
    return { target, cost: goal(target, { curvature: halfway.map((curvature) => sharpness * curvature) }) };
  };
  const scenarios = Array.from({ length: goals }, (_, i) => {
    const random = seededRandom(seed, FIRST_STREAM - 1 - i);
    return {
      ...(drawCost ? { cost: drawCost(random) } : bowl(random)),
      starts: Array.from({ length: starts }, () => place(random)),
    };
  });
  return { equation, running, isInside, crossesSolid, scenarios, seed, runs };
}
