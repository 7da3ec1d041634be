import { armLimits } from "../../../formats/schema/arm.js";
import type { Random } from "../../core/numerics/random.js";

const PRIMES = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43];
const STEPS = Float64Array.from(PRIMES, (prime) => Math.sqrt(prime) % 1);

/** In a point, the first of two coordinates that come after those of the joints. */
export const SPARE = armLimits.joints;

export const drawOffset = (random: Random): Float64Array => STEPS.map(() => random.uniform());

/** Kronecker's sequence, which fills the unit cube evenly. Unlike a random generator, it restarts without allocating. */
export class Sequence {
  readonly #point = new Float64Array(STEPS.length);

  restart(offset: Float64Array): void {
    this.#point.set(offset);
  }

  next(): Float64Array {
    const point = this.#point;
    for (let k = 0; k < point.length; k++) point[k] = point[k] + STEPS[k] - Math.floor(point[k] + STEPS[k]);
    return point;
  }
}
