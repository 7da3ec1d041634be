import type { Clock } from "../../core/tick.js";

/** An arm has stalled if in this many seconds it covers less than this share of the way that it was asked to. */
const [PATIENCE, HEADWAY] = [0.5, 0.05];

/** Watches for an arm that is asked to move and does not. It allocates nothing. */
export class StallWatch {
  /** The speed that is asked of the arm at this tick. */
  speed = NaN;

  /** Where the watch began, and since then the seconds, the way asked, and the farthest that the arm got. */
  readonly #origin: Float64Array;
  #seconds = NaN;
  #asked = 0;
  #lastSpeed = 0;
  #farthest = NaN;
  /** After a stall, the arm counts as held until it gets this far from the origin. */
  #heldWithin = 0;
  #distance = NaN;

  constructor(
    joints: number,
    private readonly clock: Clock,
  ) {
    this.#origin = new Float64Array(joints);
  }

  reset(): void {
    this.#asked = this.#heldWithin = this.#lastSpeed = 0;
  }

  record(pose: Float64Array): void {
    if (this.#asked === 0 && this.#lastSpeed <= 1e-9) this.#restart(pose);
    this.#measure(pose);
    this.#farthest = Math.max(this.#farthest, this.#distance);
    if (this.#distance >= this.#heldWithin) this.#heldWithin = 0;
    this.#seconds += this.clock.elapsed;
    if (this.#lastSpeed > 1e-9) this.#asked += this.#lastSpeed * this.clock.elapsed;
    this.#lastSpeed = this.speed;
    if (this.#seconds < PATIENCE) return;
    this.#heldWithin = this.#farthest < HEADWAY * this.#asked ? HEADWAY * this.#asked : 0;
    this.#asked = 0;
    this.#restart(pose);
  }

  isHeld(pose: Float64Array): boolean {
    this.#measure(pose);
    return this.#distance < this.#heldWithin;
  }

  #restart(pose: Float64Array): void {
    this.#origin.set(pose);
    this.#seconds = this.#farthest = 0;
  }

  #measure(pose: Float64Array): void {
    let squares = 0;
    for (let j = 0; j < pose.length; j++) squares += (pose[j] - this.#origin[j]) ** 2;
    this.#distance = Math.sqrt(squares);
  }
}
