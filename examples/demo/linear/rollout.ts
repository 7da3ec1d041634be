// One side of a race. Both sides run this same code, from the same starts and on the same noise.
import { type Controller, createStepper, obstacleCost, seededRandom } from "thetaflow";
import { plainCost } from "./cost.js";
import type { Task } from "./task.js";
import { TICKS, type World } from "./world.js";

export interface Trial {
  readonly world: World;
  readonly task: Task;
  readonly starts: readonly Float64Array[];
  readonly seed: number;
}

/** One side after one tick. */
export interface Snapshot {
  readonly states: readonly Float64Array[];
  /** The mean that a robot has paid so far. The last tick adds the terminal cost. */
  readonly cost: number;
  /** The time that this tick spent in the controllers. */
  readonly controlMs: number;
}

/** Yields each of the TICKS snapshots of a trial. There is one controller for each start. */
export function* rollOut(
  { world, task, starts, seed }: Trial,
  controllers: readonly Controller[],
): Generator<Snapshot, void> {
  const { equation } = world;
  const dt = equation.horizon / TICKS;
  const [stepper, random] = [createStepper(equation, dt), seededRandom(seed, 1)];
  const [g, q] = [plainCost(world, task), obstacleCost(equation.obstacles)];
  const stateCost = (x: Float64Array): number =>
    equation.Q.reduce((sum, row, i) => sum + x[i] * row.reduce((dot, entry, j) => dot + entry * x[j], 0), 0) / 2;
  const states = starts.map((start) => start.slice());
  const controls = starts.map(() => new Float64Array(equation.R.length));

  let paid = 0;
  for (let tick = 0; tick < TICKS; tick++) {
    const began = performance.now();
    for (let n = 0; n < states.length; n++) controllers[n].control(states[n], tick * dt, controls[n]);
    const controlMs = performance.now() - began;
    states.forEach((x, n) => {
      stepper.step(x, controls[n], random);
      paid += stepper.effort(controls[n]) + dt * (q(x) + stateCost(x)) + (tick === TICKS - 1 ? g(x) : 0);
    });
    yield { states: states.map((x) => x.slice()), cost: paid / states.length, controlMs };
  }
}
