// A joint with more than a turn of range may have angles at which the arm always collides, as when a shoulder points
// into its table. No search can cross those, so a goal beyond them is first tried a turn nearer. It allocates nothing.
import type { World } from "../collision/world.js";
import { TURN } from "../kinematics/joints.js";
import type { Sequence } from "./sequence.js";

/** Angles are tried at this spacing in radians. One is a barrier if so many poses that have it all collide. */
const [SPACING, POSES] = [0.5, 128];

export class Barriers {
  readonly #trial: Float64Array;
  #angle = NaN;

  constructor(
    private readonly start: Float64Array,
    private readonly sequence: Sequence,
  ) {
    this.#trial = new Float64Array(start.length);
  }

  /** Turns each joint of `end` that has a barrier between it and the start, if its range allows. */
  avoid(world: World, end: Float64Array): void {
    const { low, high, turns } = world.body.softRanges;
    for (let j = 0; j < end.length; j++) {
      const way = end[j] - this.start[j];
      const copy = end[j] - TURN * Math.sign(way);
      if (turns[j] === 0 || high[j] === Infinity || copy < low[j] || copy > high[j]) continue;
      for (let along = SPACING; along < Math.min(Math.abs(way), TURN); along += SPACING) {
        this.#angle = this.start[j] + along * Math.sign(way);
        if (!this.#isBarrier(world, j)) continue;
        end[j] = copy;
        break;
      }
    }
  }

  #isBarrier(world: World, joint: number): boolean {
    const { low, high } = world.body.softRanges;
    const trial = this.#trial;
    for (let n = 0; n < POSES; n++) {
      const point = this.sequence.next();
      for (let j = 0; j < trial.length; j++)
        trial[j] = high[j] < Infinity ? low[j] + point[j] * (high[j] - low[j]) : TURN * point[j];
      trial[joint] = this.#angle;
      if (world.isClear(trial)) return false;
    }
    return true;
  }
}
