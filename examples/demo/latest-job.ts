/**
 * Runs jobs one at a time, and of those that wait keeps only the latest. A runtime drops a fit as soon as another begins,
 * so without this a fast drag would never get a plan.
 */
export class LatestJob {
  #next?: () => Promise<void>;
  #running?: Promise<void>;

  get busy(): boolean {
    return this.#running !== undefined;
  }

  /** A job's failure is an unhandled rejection, which the page shows. */
  run(job: () => Promise<void>): void {
    this.#next = job;
    if (!this.busy) this.#runNext();
  }

  async finished(): Promise<void> {
    while (this.#running) await this.#running;
  }

  /** Drops the job that waits. */
  cancel(): void {
    this.#next = undefined;
  }

  #runNext(): void {
    const job = this.#next;
    this.#next = undefined;
    this.#running = job?.().finally(() => this.#runNext());
  }
}
