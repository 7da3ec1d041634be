// The model that MPPI rolls out, for either drive. Arrays are over the samples, so each step is one plain sweep.
import type { Robot } from "thetaflow";

/** V8 compiles comparisons to less than it does Math.min and Math.max. */
export const clamp = (value: number, low: number, high: number): number =>
  value < low ? low : value > high ? high : value;

/** Copies of one robot, each within its limits. `first` and `second` are the two velocities of its command. */
export class Bodies {
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly first: Float64Array;
  readonly second: Float64Array;
  readonly isHolonomic: boolean;
  readonly #cos: Float64Array;
  readonly #sin: Float64Array;

  constructor(
    private readonly robot: Robot,
    count: number,
  ) {
    this.isHolonomic = robot.drive === "holonomic";
    [this.x, this.y, this.first, this.second, this.#cos, this.#sin] = Array.from(
      { length: 6 },
      () => new Float64Array(count),
    );
  }

  /** Puts them all in one state. */
  read(state: ArrayLike<number>): void {
    this.x.fill(state[0]);
    this.y.fill(state[1]);
    this.#cos.fill(Math.cos(state[2]));
    this.#sin.fill(Math.sin(state[2]));
    this.first.fill(state[state.length - 2]);
    this.second.fill(state[state.length - 1]);
  }

  /** `a` and `b` are the two accelerations of each, as shares of their limits. */
  advance(a: Float64Array, b: Float64Array, dt: number): void {
    if (this.isHolonomic) this.#slide(a, b, dt);
    else this.#roll(a, b, dt);
  }

  #slide(a: Float64Array, b: Float64Array, dt: number): void {
    const { x, y, first, second } = this;
    const { acceleration, speed } = this.robot;
    for (let s = 0; s < x.length; s++) {
      const change = (acceleration * dt) / Math.max(1, Math.sqrt(a[s] * a[s] + b[s] * b[s]));
      const vx = first[s] + a[s] * change;
      const vy = second[s] + b[s] * change;
      const kept = Math.min(1, speed / Math.sqrt(vx * vx + vy * vy));
      x[s] += ((first[s] + kept * vx) * dt) / 2;
      y[s] += ((second[s] + kept * vy) * dt) / 2;
      first[s] = kept * vx;
      second[s] = kept * vy;
    }
  }

  #roll(a: Float64Array, b: Float64Array, dt: number): void {
    const { x, y, first, second } = this;
    const [cosines, sines] = [this.#cos, this.#sin];
    const { speed, acceleration, reverse = 0, turnRate = 0, turnAcceleration = 0 } = this.robot;
    const { lateralAcceleration = Infinity } = this.robot;
    for (let s = 0; s < x.length; s++) {
      const v = clamp(first[s] + a[s] * acceleration * dt, -reverse, speed);
      let w = clamp(second[s] + b[s] * turnAcceleration * dt, -turnRate, turnRate);
      if (Math.abs(v * w) > lateralAcceleration) w *= lateralAcceleration / Math.abs(v * w);
      // Half the step's turn is small, so two terms of each series will do.
      const half = 0.25 * (second[s] + w) * dt;
      const cos = 1 - 0.5 * half * half;
      const sin = half * (1 - (1 / 6) * half * half);
      const midCos = cos * cosines[s] - sin * sines[s];
      const midSin = sin * cosines[s] + cos * sines[s];
      const length = 0.5 * (first[s] + v) * dt;
      x[s] += length * midCos;
      y[s] += length * midSin;
      cosines[s] = cos * midCos - sin * midSin;
      sines[s] = sin * midCos + cos * midSin;
      first[s] = v;
      second[s] = w;
    }
  }
}
