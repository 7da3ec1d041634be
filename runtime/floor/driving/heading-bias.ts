// A localiser's heading may be out for a long time, as when a laser is mounted askew. The robot then travels at an angle
// to where it seems to face. That angle is measured here as it drives, so that it does not keep drifting into walls.
import { type Motion, Point } from "../drives/motion.js";
import type { Scales } from "../scales.js";

/** In radii. */
const tuning = {
  /** The way travelled that the estimate is a mean over. A centimetre of noise then moves it by under 0.01 rad. */
  memory: 10,
  /** How much travel the first guess, of no bias, is worth. */
  guess: 1,
  /** The most sideways motion that one tick can show. More is the localiser's correcting itself. */
  sideways: 0.1,
} as const;

export class HeadingBias {
  /** Decaying sums of the way travelled, and of the sideways part of it. */
  #along = 0;
  #aside = 0;
  readonly #place = new Point();
  readonly #facing = new Point();

  constructor(private readonly scales: Scales) {}

  /** Call it with each measured state. It learns only from one that `follows` the last. */
  update(motion: Motion, follows: boolean): void {
    const place = this.#place;
    const facing = this.#facing;
    const { halfWidth: radius } = this.scales;
    if (follows && motion.first !== 0) {
      // Over an arc, the chord points midway between the two headings.
      const cos = (Math.sign(motion.first) * (facing.x + motion.cos)) / 2;
      const sin = (Math.sign(motion.first) * (facing.y + motion.sin)) / 2;
      const along = cos * (motion.x - place.x) + sin * (motion.y - place.y);
      const aside = cos * (motion.y - place.y) - sin * (motion.x - place.x);
      const kept = 1 / (1 + Math.abs(along) / (tuning.memory * radius));
      this.#along = Math.max(kept * this.#along + along, 0);
      this.#aside = kept * this.#aside + Math.min(Math.max(aside, -tuning.sideways * radius), tuning.sideways * radius);
    }
    place.x = motion.x;
    place.y = motion.y;
    facing.x = motion.cos;
    facing.y = motion.sin;
  }

  /** Turns the direction that the robot faces, by no more than the error allowed for. A goal's `heading` is met as measured. */
  correct(motion: Motion): void {
    const { halfWidth: radius, headingError } = this.scales;
    const bias = Math.min(Math.max(this.#aside / (this.#along + tuning.guess * radius), -headingError), headingError);
    const { cos, sin } = motion;
    // The ratio of the two sums is the angle's tangent.
    const scale = 1 / Math.sqrt(1 + bias * bias);
    motion.cos = scale * (cos - sin * bias);
    motion.sin = scale * (sin + cos * bias);
    motion.vx = motion.first * motion.cos;
    motion.vy = motion.first * motion.sin;
  }
}
