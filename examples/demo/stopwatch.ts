/** Each call counts for this much less than the next, so that the mean follows the plan in force. */
const DECAY = 0.995;

/** The mean time of recent calls. A browser's clock is coarser than one call, but the mean over many is sound. */
export class Stopwatch {
  #totalMs = 0;
  #calls = 0;

  get meanMs(): number {
    return this.#totalMs / this.#calls;
  }

  /** `work` may make several calls. */
  time<Result>(work: () => Result, calls = 1): Result {
    const began = performance.now();
    const result = work();
    this.#totalMs = DECAY * this.#totalMs + performance.now() - began;
    this.#calls = DECAY * this.#calls + calls;
    return result;
  }
}
