import type { Clock } from "../../core/tick.js";

/** A scan's `time` that is more seconds than this before the last tick is on some other clock, and is not used. */
export const OLDEST = 2;

/** Time for scans and tracks. It follows the caller's clock, but never stands still or runs backwards. */
export class Timeline {
  /** At the last tick. Before the first, it is that of the latest scan. */
  now = 0;
  /** The caller's t at that time, if it is known. */
  #callers = NaN;
  /** The expected time until the next tick. */
  #wait = 0;

  advance(clock: Clock): void {
    const passed = clock.now - this.#callers;
    this.now += passed > 0 ? passed : this.#wait;
    this.#callers = clock.now;
    this.#wait = clock.elapsed;
  }

  /** When a scan was taken: at the caller's `time`, or else at the next tick. */
  stamp(time: number | undefined): number {
    if (time !== undefined && this.#wait === 0) {
      this.now += time - this.#callers || 0;
      this.#callers = time;
    }
    const since = (time ?? NaN) - this.#callers;
    return this.now + (since > -OLDEST ? since : this.#wait);
  }
}
