// Model predictive path integral control (MPPI) for a wheeled robot: the sampling controller that a robot's bundle is
// compared with. It has the same limits, clearance, cost to go and movers, and no braking check.
import { type Mover, type Random, type Robot, seededRandom } from "thetaflow";
import { Bodies, clamp } from "./bodies.js";
import type { Table } from "./tables.js";

export { clearanceTable, costToGoTable, type Table } from "./tables.js";

/** In metres and seconds. A rollout costs the mean of its cost to go, and what it pays near walls and movers. */
export interface FloorMppiSettings {
  /** Rollouts at each tick, the steps in each, and the time that they cover. */
  readonly samples: number;
  readonly steps: number;
  readonly horizon: number;
  /** The typical change to an acceleration, as a share of its limit, and the time over which changes are alike. */
  readonly noise: number;
  readonly correlation: number;
  /** A rollout that costs this much more has 1/e of the weight. */
  readonly temperature: number;
  /** The cost of a metre backwards. Without it, a robot that begins facing away backs all the way to its goal. */
  readonly reverseCost: number;
  /** The gap that it pays to keep from a wall, and the cost of a second spent touching one. */
  readonly wallGap: number;
  readonly wallCost: number;
  /** The same for a mover, whose gap grows by `spread` for each metre that it is predicted to travel. */
  readonly moverGap: number;
  readonly spread: number;
  readonly moverCost: number;
}

/** These and `AMONG_MOVERS` come from `npm run bench:floor -- tune`, for the cart. */
export const AMONG_WALLS: FloorMppiSettings = {
  samples: 400,
  steps: 20,
  horizon: 2.4,
  noise: 0.6,
  correlation: 0.6,
  temperature: 0.00081,
  reverseCost: 0.31,
  wallGap: 0.015,
  wallCost: 4,
  moverGap: 0.3,
  spread: 0.2,
  moverCost: 10,
};

export const AMONG_MOVERS: FloorMppiSettings = { ...AMONG_WALLS, temperature: 0.01, reverseCost: 0.5, wallGap: 0.1 };

export interface FloorTask {
  readonly clearance: Table;
  readonly costToGo: Table;
  readonly goal: ArrayLike<number>;
}

/** Noise is drawn once, as a long sequence. Each rollout reads it from a random place. */
const NOISE_LENGTH = 2 ** 14;
/** The cost of running into a wall at once, in seconds. It falls to half for a crash at the end of the horizon. */
const CRASH = 20;

/** Unit normal numbers, each of which keeps this share of the one before. */
function correlatedNoise(random: Random, kept: number): Float32Array {
  let last = random.normal();
  return new Float32Array(NOISE_LENGTH).map(() => (last = kept * last + Math.sqrt(1 - kept ** 2) * random.normal()));
}

const rows = (count: number, length: number): Float64Array[] =>
  Array.from({ length: count }, () => new Float64Array(length));

/** Its `control` and `setMovers` are called as a runtime's are. Ticks are taken to come once a period. */
export class FloorMppi {
  readonly #random: Random;
  readonly #noise: Float32Array;
  readonly #bodies: Bodies;
  /** The robot itself, which turns the first accelerations into a command. */
  readonly #own: Bodies;
  /** [axis][step]: the accelerations that it means to apply. */
  readonly #nominal: Float64Array[];
  /** [axis][step][sample]. */
  readonly #tried: Float64Array[][];
  /** [sample]: the cost so far, and whether it has run into a wall, after which it pays no more. */
  readonly #costs: Float64Array;
  readonly #hasCrashed: Uint8Array;
  /** [sample]: what the tables give at this step, and the cost to go at the last. */
  readonly #gaps: Float64Array;
  readonly #toGo: Float64Array;
  readonly #lastToGo: Float64Array;
  /** [sample]: where in the noise it reads. */
  readonly #offsets: Int32Array;
  #movers: readonly Mover[] = [];

  /** `task` may be replaced at any time. */
  constructor(
    readonly robot: Robot,
    public task: FloorTask,
    readonly settings: FloorMppiSettings = AMONG_WALLS,
    seed = 1,
  ) {
    const { samples, steps, horizon, correlation } = settings;
    this.#random = seededRandom(seed);
    this.#noise = correlatedNoise(this.#random, Math.exp(-horizon / steps / correlation));
    [this.#bodies, this.#own] = [new Bodies(robot, samples), new Bodies(robot, 1)];
    this.#nominal = rows(2, steps);
    this.#tried = [rows(steps, samples), rows(steps, samples)];
    [this.#costs, this.#gaps, this.#toGo, this.#lastToGo] = rows(4, samples);
    this.#hasCrashed = new Uint8Array(samples);
    this.#offsets = new Int32Array(samples);
  }

  /** They are taken to be as given at each tick, and to hold their velocities over the horizon. */
  setMovers(movers: readonly Mover[]): void {
    this.#movers = movers;
  }

  control(state: ArrayLike<number>, _t: number, out: Float64Array = new Float64Array(2)): Float64Array {
    const { steps, horizon } = this.settings;
    const [bodies, own, nominal] = [this.#bodies, this.#own, this.#nominal];
    this.#perturb(0);
    this.#perturb(1);
    bodies.read(state);
    this.#costs.fill(0);
    this.#hasCrashed.fill(0);
    this.task.costToGo.read(bodies.x, bodies.y, this.#lastToGo);
    for (let step = 0; step < steps; step++) {
      bodies.advance(this.#tried[0][step], this.#tried[1][step], horizon / steps);
      this.#chargeFloor(step);
      for (const mover of this.#movers) this.#chargeMover(mover, state, step);
    }
    this.#average();

    own.read(state);
    own.advance(nominal[0], nominal[1], this.robot.period);
    out[0] = own.first[0];
    out[1] = own.second[0];
    const passed = Math.min(1, (this.robot.period * steps) / horizon);
    for (const axis of nominal) {
      for (let step = 0; step < steps; step++)
        axis[step] += passed * ((step + 1 < steps ? axis[step + 1] : 0) - axis[step]);
    }
    return out;
  }

  /** The noise grows from none in the first sample to twice the typical in the last, to refine and to explore at once. */
  #perturb(axis: number): void {
    const { samples, steps } = this.settings;
    const [noise, offsets, growth] = [this.#noise, this.#offsets, (2 * this.settings.noise) / samples];
    for (let s = 0; s < samples; s++) offsets[s] = this.#random.index(NOISE_LENGTH - steps);
    for (let step = 0; step < steps; step++) {
      const tried = this.#tried[axis][step];
      const nominal = this.#nominal[axis][step];
      for (let s = 0; s < samples; s++) tried[s] = clamp(nominal + growth * s * noise[offsets[s] + step], -1, 1);
    }
  }

  #chargeFloor(step: number): void {
    const { steps, horizon, reverseCost, wallGap, wallCost } = this.settings;
    const { x, y, first, isHolonomic } = this.#bodies;
    const [costs, hasCrashed, gaps, toGo, lastToGo] = [
      this.#costs,
      this.#hasCrashed,
      this.#gaps,
      this.#toGo,
      this.#lastToGo,
    ];
    const { radius, speed } = this.robot;
    const [goalX, goalY] = [this.task.goal[0], this.task.goal[1]];
    const [dt, share] = [horizon / steps, 1 / steps];
    this.task.clearance.read(x, y, gaps);
    this.task.costToGo.read(x, y, toGo);
    for (let s = 0; s < costs.length; s++) {
      if (hasCrashed[s]) continue;
      if (gaps[s] < 0) {
        hasCrashed[s] = 1;
        costs[s] += lastToGo[s] * (1 - step * share) + CRASH * (1 - (step * share) / 2);
        continue;
      }
      // The table is too coarse to show exactly where the goal is.
      const square = (x[s] - goalX) * (x[s] - goalX) + (y[s] - goalY) * (y[s] - goalY);
      lastToGo[s] = square < radius * radius ? Math.sqrt(square) / speed : toGo[s];
      costs[s] += lastToGo[s] * share;
      if (gaps[s] < wallGap) costs[s] += wallCost * dt * (1 - gaps[s] / wallGap) ** 2;
      if (first[s] < 0 && !isHolonomic) costs[s] -= reverseCost * dt * first[s];
    }
  }

  /** By the square of how far each sample is into the mover's gap, which is 1 at its edge. */
  #chargeMover({ position, velocity, radius }: Mover, state: ArrayLike<number>, step: number): void {
    const { steps, horizon, moverGap, spread, moverCost } = this.settings;
    const time = ((step + 1) * horizon) / steps;
    const moverX = position[0] + velocity[0] * time;
    const moverY = position[1] + velocity[1] * time;
    const gap = moverGap + spread * time * Math.sqrt(velocity[0] ** 2 + velocity[1] ** 2);
    const outer = radius + this.robot.radius + gap;
    if ((moverX - state[0]) ** 2 + (moverY - state[1]) ** 2 > (outer + this.robot.speed * time) ** 2) return;
    const { x, y } = this.#bodies;
    const costs = this.#costs;
    const weight = (moverCost * horizon) / steps / (gap * gap);
    for (let s = 0; s < costs.length; s++) {
      const square = (x[s] - moverX) * (x[s] - moverX) + (y[s] - moverY) * (y[s] - moverY);
      if (square < outer * outer && !this.#hasCrashed[s]) costs[s] += weight * (outer - Math.sqrt(square)) ** 2;
    }
  }

  /** Turns the costs into weights, and makes the weighted mean of the samples the nominal sequence. */
  #average(): void {
    const weights = this.#costs;
    const least = weights.reduce((a, b) => Math.min(a, b));
    let total = 0;
    for (let s = 0; s < weights.length; s++)
      total += weights[s] = Math.exp((least - weights[s]) / this.settings.temperature);
    for (const [axis, nominal] of this.#nominal.entries()) {
      for (let step = 0; step < nominal.length; step++) {
        const tried = this.#tried[axis][step];
        let sum = 0;
        for (let s = 0; s < weights.length; s++) sum += weights[s] * tried[s];
        nominal[step] = sum / total;
      }
    }
  }
}
