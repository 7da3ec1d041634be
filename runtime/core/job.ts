// Work that a later call may overtake. It pauses for the event loop, and can be stopped at any pause.
import { pace } from "./numerics/pacing.js";
import type { Sliced } from "./numerics/slices.js";
import type { Failure } from "./report.js";

/** Unwinds a job from wherever it paused. It never reaches the caller. */
class Stopped extends Error {
  constructor(readonly failure: Failure) {
    super(failure);
  }
}

export class Job {
  readonly #began = performance.now();

  /** `unwanted` says why the result is no longer wanted, if it is not. */
  constructor(readonly unwanted: () => Failure | undefined) {}

  get elapsedMs(): number {
    return performance.now() - this.#began;
  }

  /** The result of `work`, or of `stopped` if the job ends at one of its pauses. */
  async attempt<Result>(work: () => Promise<Result>, stopped: (failure: Failure) => Result): Promise<Result> {
    try {
      await this.pause();
      return await work();
    } catch (thrown) {
      if (thrown instanceof Stopped) return stopped(thrown.failure);
      throw thrown;
    }
  }

  /** Within `attempt`: gives the event loop a turn if one is due, and ends the job if it is no longer wanted. */
  async pause(): Promise<void> {
    await pace();
    const failure = this.unwanted();
    if (failure) this.stop(failure);
  }

  /** Within `attempt`: runs sliced work, with a pause after each slice. */
  async run<Result>(work: Sliced<Result>): Promise<Result> {
    try {
      for (;;) {
        const slice = work.next();
        if (slice.done) return slice.value;
        await this.pause();
      }
    } finally {
      // Lets work that was stopped part-way run its own `finally` blocks.
      work.return(undefined as never);
    }
  }

  /** Within `attempt`: ends the job at once. */
  stop(failure: Failure): never {
    throw new Stopped(failure);
  }
}

/** Of overlapping jobs, the latest wins. Ask a job's `unwanted` once more in the turn that adopts its result. */
export class LatestWins {
  #latest?: Job;
  #cancellations = 0;

  /** A job whose signal is aborted before it begins does not displace the one in progress. */
  begin(signal?: AbortSignal): Job {
    const cancellations = this.#cancellations;
    const job: Job = new Job(() => {
      if (signal?.aborted || this.#cancellations > cancellations) return "aborted";
      return this.#latest === job ? undefined : "superseded";
    });
    if (!signal?.aborted) this.#latest = job;
    return job;
  }

  /** Aborts every job that has begun. */
  cancel(): void {
    this.#cancellations++;
  }
}
