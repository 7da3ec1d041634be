/** The ticks that a trail remembers. */
export const TRAIL_TICKS = 54;
/** The share of the gap that each of two filters closes in a tick. White noise would draw as a scribble. */
const SMOOTHING = 0.2;

/** One robot's recent states, smoothed for drawing. */
export class Trail {
  /** From 0, unseen, to 1. */
  presence = 1;
  readonly #rough: Float64Array;
  readonly #smooth: Float64Array;
  /** A ring, [tick][axis]. */
  readonly #ring: Float64Array;
  #head = 0;

  constructor(start: Float64Array) {
    this.#rough = start.slice();
    this.#smooth = start.slice();
    this.#ring = new Float64Array(TRAIL_TICKS * start.length).map((_, n) => start[n % start.length]);
  }

  push(x: Float64Array): void {
    this.#head = (this.#head + 1) % TRAIL_TICKS;
    for (let k = 0; k < x.length; k++) {
      this.#rough[k] += SMOOTHING * (x[k] - this.#rough[k]);
      this.#smooth[k] += SMOOTHING * (this.#rough[k] - this.#smooth[k]);
    }
    this.#ring.set(this.#smooth, this.#head * x.length);
  }

  /** One coordinate, `age` ticks ago. */
  at(age: number, axis: number): number {
    return this.#ring[((this.#head - age + TRAIL_TICKS) % TRAIL_TICKS) * this.#smooth.length + axis];
  }
}
