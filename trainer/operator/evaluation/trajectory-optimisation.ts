// The least cost of one scenario without noise, by descent from several first guesses. It owes nothing to a bundle.
import { aboutZero, embedded, flatBowl } from "../../../runtime/core/costs/bowl.js";
import { structureOf } from "../../../runtime/core/costs/structure.js";
import { inner, minimise, type Minimum, type Objective } from "../../../runtime/core/numerics/lbfgs.js";
import { dot } from "../../../runtime/core/numerics/matrix.js";
import type { Random } from "../../../runtime/core/numerics/random.js";
import { atOnce } from "../../../runtime/core/numerics/slices.js";
import { halfForm } from "../../../runtime/operator/linear/dynamics.js";
import { toUnitQuadratic, unitProblem } from "../../../runtime/operator/linear/unit-problem.js";
import { FreeMotion } from "../scenarios/free-motion.js";
import type { Scenario, Suite } from "../scenarios/suite.js";
import { type UnitRunning, unitRunning } from "../scenarios/unit-running.js";

const DESCENT = {
  /** The first guess ignores the obstacles. The others swerve at random, which finds the other ways round. */
  guesses: 8,
  /** The extra input is held for a fiftieth of the horizon. A finer one gains about a thousandth of the cost. */
  pieces: 50,
  /** Each result is costed again in steps so many times shorter, lest it slip through a thin obstacle between two. */
  refinement: 4,
  iterations: 80,
  /** Of the cost that the obstacles add, over ten iterations. */
  tolerance: 1e-3,
  /** The width of a difference, in half-widths of the domain. */
  difference: 1e-6,
};

interface Landscape {
  readonly motion: FreeMotion;
  readonly running: UnitRunning;
  /** What of the terminal cost the motion's own term leaves out, over y. */
  readonly terminal?: (y: Float64Array) => number;
}

/**
 * What an extra input adds to the term's own cost from `start`, with its gradient. The input is [steps left − 1][control],
 * times √dt, so that its effort is half its square.
 */
function addedCost(landscape: Landscape, start: Float64Array, input: Float64Array, gradient: Float64Array): number {
  const { motion, running, terminal } = landscape;
  const [{ steps }, d, controls] = [motion, start.length, input.length / motion.steps];
  const [y, states, impulse] = [start.slice(), new Float64Array((steps + 1) * d), new Float64Array(controls)];
  states.set(y, steps * d);
  for (let left = steps; left > 0; left--) {
    for (let j = 0; j < controls; j++) impulse[j] = input[(left - 1) * controls + j] / Math.sqrt(steps);
    motion.advance(left, y, impulse);
    states.set(y, (left - 1) * d);
  }
  if (!y.every((entry) => Math.abs(entry) < 1e30)) return Infinity;
  const q = running.values(states);
  const tolls = running.slopes(states, q, () => DESCENT.difference);
  const positions = tolls.length / q.length;
  const last = terminal?.(y) ?? 0;
  const costate = y.map((entry, k) =>
    terminal ? (terminal(y.with(k, entry + DESCENT.difference)) - last) / DESCENT.difference : 0,
  );
  let total = last + inner(input, input) / 2;
  gradient.set(input);
  const addHalfKick = (left: number): void => {
    motion.descent(costate, impulse);
    for (let j = 0; j < controls; j++) gradient[(left - 1) * controls + j] -= impulse[j] / (2 * Math.sqrt(steps));
  };
  for (let left = 1; left <= steps; left++) {
    const dt = (left === 1 ? 0.5 : 1) / steps;
    total += dt * q[left - 1];
    for (let k = 0; k < positions; k++) costate[k] += dt * tolls[(left - 1) * positions + k];
    addHalfKick(left);
    motion.pullBack(left, costate);
    addHalfKick(left);
  }
  return total;
}

/** A push one way and then back, with this effort. */
function swerve(controls: number, effort: number, random: Random): Float64Array {
  const [first, second] = [0, 1].map(() => Array.from({ length: controls }, () => random.normal()));
  const input = new Float64Array(DESCENT.pieces * controls).map((_, n) => {
    const angle = (Math.PI * (Math.floor(n / controls) + 0.5)) / DESCENT.pieces;
    return first[n % controls] * Math.cos(angle) + second[n % controls] * Math.cos(2 * angle);
  });
  const scale = Math.sqrt((2 * effort) / inner(input, input));
  return input.map((entry) => scale * entry);
}

/** The same input over shorter steps. */
function refined(input: Float64Array, controls: number, factor: number): Float64Array {
  const coarse = (n: number): number => Math.floor(n / (controls * factor)) * controls + (n % controls);
  return new Float64Array(factor * input.length).map((_, n) => input[coarse(n)] / Math.sqrt(factor));
}

/** For each of the scenario's starts. */
export function leastCosts(suite: Suite, scenario: Scenario, random: Random): number[] {
  const [problem, controls] = [unitProblem(suite.equation), suite.equation.R.length];
  const { dimension, centre, halfWidth, costUnit } = problem;
  const bowl = scenario.target && structureOf(scenario.cost).bowls?.[0];
  const term = toUnitQuadratic(aboutZero(bowl ? embedded(bowl, dimension) : flatBowl(dimension)), problem, costUnit);
  const terminal = (y: Float64Array): number =>
    scenario.cost(y.map((entry, k) => centre[k] + halfWidth[k] * entry)) / costUnit;
  const shared = { running: unitRunning(suite.equation, suite.running), terminal: bowl ? undefined : terminal };
  const [coarse, fine] = [1, DESCENT.refinement].map((factor) => {
    const motion = new FreeMotion(problem, factor * DESCENT.pieces);
    return { ...shared, motion, own: motion.setTerm(term) };
  });

  return scenario.starts.map((x) => {
    const start = x.map((entry, k) => (entry - centre[k]) / halfWidth[k]);
    const objective: Objective = (input, gradient) => addedCost(coarse, start, input, gradient);
    const descend = (guess: Float64Array): Minimum => atOnce(minimise({ objective, start: guess, ...DESCENT }));
    const minima = [descend(swerve(controls, 0, random))];
    // A better route costs less extra effort than all that the first one adds.
    const effort = Math.abs(minima[0].value);
    while (minima.length < DESCENT.guesses) minima.push(descend(swerve(controls, effort * random.uniform(), random)));
    const inputs = minima.map((minimum) => refined(minimum.x, controls, DESCENT.refinement));
    const added = Math.min(...inputs.map((input) => addedCost(fine, start, input, input.slice())));
    return costUnit * (halfForm(fine.own.P, start) + dot(fine.own.r, start) + fine.own.c + added);
  });
}
