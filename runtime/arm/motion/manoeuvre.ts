// The one way in which a motion is led to rest at a point: it turns at constant acceleration until it heads for the
// point, cruises, and brakes. From rest, that is a straight line with a trapezoid of speed. It allocates nothing.
//
// A turn of T seconds from velocity v to u acts like a corner at T/2, so u lies along what is left from there.
import type { Bounds } from "./limits.js";
import type { Motion } from "./motion.js";

/** The turn's time is bracketed in this many steps, and then halved this often. */
const [BRACKETS, HALVINGS] = [8, 30];

export class Manoeuvre {
  /** From the corner to the target, and the velocity of the cruise. */
  readonly #rest: Float64Array;
  readonly #cruise: Float64Array;
  /** The turn's seconds, and the cruise's velocity over `rest`. */
  #turn = NaN;
  #pace = NaN;
  #brakingRatio = NaN;

  constructor(private readonly bounds: Bounds) {
    [this.#rest, this.#cruise] = [0, 1].map(() => new Float64Array(bounds.rates.length));
  }

  /** Appends it to a motion that has been cut. False if a joint that must move may not. */
  append(motion: Motion, target: Float64Array): boolean {
    return this.#solve(motion, target, undefined) && this.#write(motion);
  }

  /**
   * The same, but the motion first coasts toward a corner. The turn is centred there, and so ends on the edge from
   * there to the target. If `late`, the turn begins at the corner and swings wide of it. False if there is no time.
   */
  appendAt(motion: Motion, corner: Float64Array, target: Float64Array, late: boolean): boolean {
    const { position, velocity } = motion;
    let along = 0;
    let squares = 0;
    for (let j = 0; j < position.length; j++) {
      along += (corner[j] - position[j]) * velocity[j];
      squares += velocity[j] * velocity[j];
    }
    if (!(squares > 1e-12 && this.#solve(motion, target, corner))) return false;
    motion.seconds = along / squares - (late ? 0.15 : 0.5) * this.#turn;
    if (motion.seconds < 0) return false;
    motion.accelerate(velocity);
    return late ? this.append(motion, target) : this.#write(motion);
  }

  /** Finds the shortest turn that the accelerations allow. */
  #solve(motion: Motion, target: Float64Array, corner: Float64Array | undefined): boolean {
    const { rates, accelerations } = this.bounds;
    let step = 1e-9;
    for (let j = 0; j < rates.length; j++) {
      step = Math.max(step, (1.001 * (Math.abs(motion.velocity[j]) + rates[j])) / accelerations[j] / BRACKETS);
    }
    this.#turn = step;
    for (let n = 1; n < BRACKETS && !this.#isLongEnough(motion, target, corner); n++) this.#turn += step;
    for (let n = 0; n < HALVINGS; n++) {
      step /= 2;
      this.#turn -= step;
      if (!this.#isLongEnough(motion, target, corner)) this.#turn += step;
    }
    this.#isLongEnough(motion, target, corner);
    return this.#pace > 0;
  }

  /** Sets the fastest cruise that can follow this turn and still brake in time, and says whether the turn reaches it. */
  #isLongEnough({ position, velocity }: Motion, target: Float64Array, corner: Float64Array | undefined): boolean {
    const { rates, accelerations } = this.bounds;
    const rest = this.#rest;
    const turn = this.#turn;
    let pace = Infinity;
    let squares = 0;
    let ratio = 0;
    for (let j = 0; j < rest.length; j++) {
      rest[j] = target[j] - (corner ? corner[j] : position[j] + (turn * velocity[j]) / 2);
      if (Math.abs(rest[j]) < 1e-10) rest[j] = 0;
      else pace = Math.min(pace, rates[j] / Math.abs(rest[j]));
      squares += rest[j] * rest[j];
      ratio = Math.max(ratio, Math.abs(rest[j]) / accelerations[j]);
    }
    if (squares > 0) pace = Math.min(pace, this.bounds.speed / Math.sqrt(squares));
    this.#pace = Math.min(pace, 2 / (turn / 2 + Math.sqrt((turn * turn) / 4 + 2 * ratio)));
    this.#brakingRatio = ratio;
    let suffices = true;
    for (let j = 0; j < rest.length; j++) {
      this.#cruise[j] = this.#pace * rest[j];
      suffices &&= Math.abs(this.#cruise[j] - velocity[j]) <= (1 + 1e-9) * accelerations[j] * turn;
    }
    return suffices;
  }

  #write(motion: Motion): true {
    motion.seconds = this.#turn;
    motion.accelerate(this.#cruise);
    motion.markCurve();
    motion.seconds = Math.max(1 / this.#pace - (this.#turn + this.#pace * this.#brakingRatio) / 2, 0);
    motion.accelerate(this.#cruise);
    motion.brake(this.bounds);
    return true;
  }
}
