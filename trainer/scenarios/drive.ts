import { ThetaflowError } from "../../formats/errors.js";
import { mean } from "../../runtime/numerics/matrix.js";
import { seededRandom, type Random } from "../../runtime/numerics/random.js";
import { simulate, type Controller } from "../../runtime/model/simulate.js";
import { FIRST_STREAM, type Course, type Errand } from "./course.js";

/** How a controller did from one start, over many noisy runs. */
export interface Trip {
  /** The mean cost. Infinity if there was no plan, or if the state ran away. */
  readonly cost: number;
  /** The path-integral estimate of the least possible cost. It runs high if no run takes the best route. */
  readonly optimum: number;
  /** The share of runs that entered an obstacle, or undefined where the start or the goal lies in one. */
  readonly entryRate?: number;
}

export const failedTrip: Trip = { cost: Infinity, optimum: Infinity };

const STEPS = 200;

interface Run {
  readonly cost: number;
  readonly entered: boolean;
}

/** The running cost is added afterwards, over the whole path at once, since a graph model is slow point by point. */
function runOnce(
  controller: Controller,
  course: Course,
  leg: { errand: Errand; start: Float64Array },
  random: Random,
): Run {
  const { equation } = course;
  const { start, errand } = leg;
  const states = new Float64Array((STEPS + 1) * start.length);
  let visited = 0;
  const watched: Controller = {
    control(x, t, out) {
      states.set(x, start.length * visited++);
      return controller.control(x, t, out);
    },
  };
  const episode = simulate(watched, { equation, start, cost: errand.cost, running: () => 0, random, steps: STEPS });
  states.set(episode.end, start.length * STEPS);
  const q = course.running(states);
  const paid = ((q.reduce((a, b) => a + b) - (q[0] + q[STEPS]) / 2) * equation.horizon) / STEPS;
  return { cost: episode.cost + episode.girsanov + paid, entered: q.some(course.isInside) };
}

function summarise(runs: readonly Run[], { equation }: Course, clear: boolean): Trip {
  const costs = runs.map((run) => run.cost);
  const [least, unit] = [costs.reduce((a, b) => Math.min(a, b)), 2 * equation.epsilon];
  return {
    cost: mean(costs),
    optimum: least - unit * Math.log(mean(costs.map((cost) => Math.exp((least - cost) / unit)))),
    entryRate: clear ? mean(runs.map((run) => Number(run.entered))) : undefined,
  };
}

/** Drives one errand from each of its starts. Every controller meets the same noise. */
export function drive(controller: Controller, course: Course, errand: Errand): Trip[] {
  const inside = (state?: Float64Array): boolean => state !== undefined && course.isInside(course.running(state)[0]);
  const first = course.errands.indexOf(errand) * errand.starts.length;
  return errand.starts.map((start, i) => {
    const random = seededRandom(course.seed, FIRST_STREAM + first + i);
    try {
      const runs = Array.from({ length: course.runs }, () => runOnce(controller, course, { errand, start }, random));
      return summarise(runs, course, !inside(start) && !inside(errand.target));
    } catch (error) {
      // The simulator refuses a state or a control that is no longer finite.
      if (error instanceof ThetaflowError && error.code === "bad-input") return failedTrip;
      throw error;
    }
  });
}
