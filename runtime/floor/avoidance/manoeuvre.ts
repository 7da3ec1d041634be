import type { Point } from "../drives/motion.js";
import { settings } from "./settings.js";

const tuning = settings.manoeuvre;

export const STEPS = tuning.steps;

/** The increments of Roberts's low-discrepancy sequence in four dimensions: the powers of 1/φ, where φ⁵ = φ + 1. */
const INCREMENTS = Float64Array.from([1, 2, 3, 4], (power) => 1.1673039782614187 ** -power);

/** Evenly spread draws from the unit cube. They stand in for random numbers, so a robot's runs can be repeated. */
export class Draws {
  readonly values = new Float64Array(INCREMENTS.length);

  /** Shifts the sequence by where the robot is. Robots that meet in a symmetric pattern would otherwise stay in it. */
  shift({ x, y }: Point): void {
    for (let k = 0; k < INCREMENTS.length; k++) this.values[k] += (x + Math.SQRT2 * y) * INCREMENTS[k];
  }

  next(): void {
    for (let k = 0; k < INCREMENTS.length; k++) {
      const sum = this.values[k] + INCREMENTS[k];
      this.values[k] = sum - Math.floor(sum);
    }
  }
}

/** A departure from the route, step by step. */
export class Manoeuvre {
  /** Radians to the left of the way downhill. */
  readonly turns = new Float64Array(STEPS);
  /** Shares of the top speed. Below zero is backwards. */
  readonly speeds = new Float64Array(STEPS).fill(1);
  /** In, for `advance`: the share of a step that has passed. */
  passed = NaN;

  copy(other: Manoeuvre): void {
    for (let k = 0; k < STEPS; k++) {
      this.turns[k] = other.turns[k];
      this.speeds[k] = other.speeds[k];
    }
  }

  /** Brings it forward in time. It ends facing along the route, at the speed that it had. */
  advance(): void {
    const { turns, speeds, passed } = this;
    for (let k = 0; k < STEPS; k++) {
      turns[k] += passed * ((k + 1 < STEPS ? turns[k + 1] : 0) - turns[k]);
      if (k + 1 < STEPS) speeds[k] += passed * (speeds[k + 1] - speeds[k]);
    }
  }

  /** Becomes a new one: a single turn and speed for some steps, most often a slight turn at speed, and then the route or a stop. */
  draw({ values }: Draws): void {
    const side = 2 * values[0] - 1;
    const last = values[3] < tuning.stopping ? 0 : 1;
    const end = 2 + values[2] * (STEPS - 1);
    for (let k = 0; k < STEPS; k++) {
      this.turns[k] = k + 1 < end ? Math.PI * side * Math.abs(side) : 0;
      this.speeds[k] = k + 1 < end ? Math.min(2 * values[1] - tuning.reverse, 1) : last;
    }
  }

  halt(): void {
    for (let k = 0; k < STEPS; k++) this.turns[k] = this.speeds[k] = 0;
  }

  /** Changes its turns or its speeds over a stretch of steps. */
  perturb({ values }: Draws): void {
    const size = 2 * values[0] - 1;
    const first = Math.max(0, Math.floor(values[2] * (STEPS + 2)) - 3);
    const last = Math.min(STEPS - 1, first + 1 + Math.floor(values[3] * values[3] * STEPS));
    for (let k = first; k <= last; k++) {
      if (values[1] < tuning.turning) this.turns[k] += tuning.turnChange * size * Math.abs(size);
      else this.speeds[k] = Math.min(Math.max(this.speeds[k] + tuning.speedChange * size, -tuning.reverse), 1);
    }
  }
}
