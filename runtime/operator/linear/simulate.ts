import type { Equation } from "../../../formats/bundle.js";
import { ThetaflowError } from "../../../formats/errors.js";
import { callable, count, finite, flag, integer, list, record, show } from "../../../formats/rules.js";
import type { Rules } from "../../../formats/rules.js";
import { badInput, checkOptions, readVector } from "../../core/guards.js";
import { type Random, seededRandom } from "../../core/numerics/random.js";
import type { Path } from "../../core/path.js";
import { controlProblem, createStepper, halfForm, holdingControl, readSetPoint } from "./dynamics.js";
import { obstacleCost, type RunningCost } from "./obstacles.js";

/** Anything that steers: a runtime, a plan, or your own. It returns the control, or leaves it in `out`. */
export interface Controller {
  control(x: Float64Array, t: number, out: Float64Array): ArrayLike<number> | undefined;
  /** The time between its ticks, if it must have a certain one. */
  readonly requiredPeriod?: number;
}

export interface SimulateOptions {
  /** A control problem, such as `runtime.bundle.equation`. */
  readonly equation: Equation;
  readonly start: ArrayLike<number>;
  /** The terminal cost g. Zero by default. */
  readonly cost?: (x: Float64Array) => number;
  /** The running cost q, in place of the equation's obstacles. */
  readonly running?: RunningCost;
  /** As given to `fit`: Q is measured from this state, and the effort from the control that holds it. */
  readonly setPoint?: ArrayLike<number>;
  readonly seed?: number;
  /** A source of noise to share between runs, in place of a seed. */
  readonly random?: Random;
  /** False for the path without noise. */
  readonly noise?: boolean;
  /** How many times the controller is asked; 200 by default, or once in each period that it requires. */
  readonly steps?: number;
  /** The first and last time; by default 0 and the equation's horizon. */
  readonly from?: number;
  readonly until?: number;
  /** Whether to keep the path. */
  readonly record?: boolean;
}

/** One run of the closed loop. */
export interface Episode {
  /** effort + running + terminal. */
  readonly cost: number;
  /** ∫ ½αᵀRα dt. */
  readonly effort: number;
  /** ∫ ½xᵀQx + q(x) dt. */
  readonly running: number;
  readonly terminal: number;
  /**
   * ∫ αᵀR·noise, whose mean is zero. Added to `cost` it cancels most of a good controller's variance, and over runs
   * from one start −2ε·log mean exp(−(cost + girsanov) / 2ε) estimates the optimal cost.
   */
  readonly girsanov: number;
  readonly end: Float64Array;
  /** Present if `record` was set. */
  readonly path?: Path;
}

const rules: Rules<SimulateOptions> = {
  equation: record,
  start: list,
  cost: callable,
  running: callable,
  setPoint: list,
  seed: integer,
  random: record,
  noise: flag,
  steps: count,
  from: finite,
  until: finite,
  record: flag,
};

const less = (vector: ArrayLike<number>, origin?: readonly number[]): ArrayLike<number> =>
  origin ? Array.from(vector, (entry, k) => entry - origin[k]) : vector;

/** Constraints hold only at their own period. A span that is no multiple of it is rounded to one. */
function ticksOf({ requiredPeriod }: Controller, span: number, given?: number): { steps: number; dt: number } {
  if (requiredPeriod === undefined) return { steps: given ?? 200, dt: span / (given ?? 200) };
  const steps = Math.max(Math.round(span / requiredPeriod), 1);
  if ((given ?? steps) === steps) return { steps, dt: requiredPeriod };
  const reason = `the controller keeps its constraints only at its period, ${requiredPeriod}`;
  throw new ThetaflowError("bad-option", `steps must be ${steps} or left out, not ${given}, since ${reason}`);
}

/** Runs a controller in closed loop under the equation's dynamics and noise, and adds up what it pays. */
export function simulate(controller: Controller, options: SimulateOptions): Episode {
  if (!callable.holds(controller?.control))
    throw badInput("the controller", "an object with control(x, t, out)", controller);
  checkOptions("simulate", options, rules);
  if (!options.equation) throw new ThetaflowError("bad-option", "simulate needs `equation`, as in a runtime's bundle");
  const equation = controlProblem(options.equation, "simulate");
  const { from = 0, until = equation.horizon, running: q = obstacleCost(equation.obstacles) } = options;
  if (!(from < until)) throw new ThetaflowError("bad-option", `from must be before until (${until}), not ${from}`);

  const { steps, dt } = ticksOf(controller, until - from, options.steps);
  const stepper = createStepper(equation, dt);
  const random = options.noise === false ? undefined : (options.random ?? seededRandom(options.seed ?? 0));
  const x = readVector("start", options.start, new Float64Array(equation.A.length));
  const out = new Float64Array(equation.R.length);
  const path: Path | undefined = options.record ? { times: [from], states: [x.slice()], controls: [] } : undefined;
  const setPoint = options.setPoint && readSetPoint(equation, options.setPoint);
  const holding = setPoint && holdingControl(equation, setPoint);
  /** What the holding control adds to each step. It is kept out of the stepper's sums, since it costs nothing. */
  const held = new Float64Array(x.length);
  if (holding) stepper.step(held, holding);
  const rate = (): number => halfForm(equation.Q, less(x, setPoint)) + q(x);

  let [effort, running, girsanov, before] = [0, 0, 0, rate()];
  for (let n = 0; n < steps; n++) {
    const control = controller.control(x, from + n * dt, out) ?? out;
    const paid = less(control, holding);
    effort += stepper.effort(paid);
    girsanov += stepper.step(x, paid, random);
    if (holding) held.forEach((move, k) => (x[k] += move));
    const after = rate();
    running += (dt * (before + after)) / 2;
    before = after;
    path?.times.push(from + (n + 1) * dt);
    path?.states.push(x.slice());
    path?.controls.push(Float64Array.from(control));
  }
  const terminal = options.cost ? options.cost(x.slice()) : 0;
  if (typeof terminal !== "number" || Number.isNaN(running + terminal)) {
    const message = `cost and running must give numbers, not ${show(terminal)} at ${show(x)} and ${running} on the way`;
    throw new ThetaflowError("bad-cost", message);
  }
  return { cost: effort + running + terminal, effort, running, terminal, girsanov, end: x, path };
}
