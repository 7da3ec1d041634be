/**
 * Runs jobs one at a time, and of those that wait keeps only the latest. A runtime drops a fit as soon as another begins,
 * so without this a fast drag would never get a plan.
 */
export class LatestJob {
  #next?: () => Promise<void>;
  #busy = false;

  get busy(): boolean {
    return this.#busy;
  }

  /** A job's failure is an unhandled rejection, which the page shows. */
  run(job: () => Promise<void>): void {
    this.#next = job;
    if (!this.#busy) this.#runNext();
  }

  /** Drops the job that waits. */
  cancel(): void {
    this.#next = undefined;
  }

  #runNext(): void {
    const job = this.#next;
    [this.#next, this.#busy] = [undefined, job !== undefined];
    void job?.().finally(() => this.#runNext());
  }
}
