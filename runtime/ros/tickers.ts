// When the node ticks, by the wall clock or by a simulator's.

/**
 * The seconds between the ticks of an idle node. On ROS 2 a goal from the topic may wait this long, but an action does
 * not.
 */
const IDLE_PERIOD = 0.25;

export class WallTicker {
  #timer?: NodeJS.Timeout;
  /** When the next tick is due, by `performance.now`. */
  #due = performance.now();
  #isResting = false;
  #isStopped = false;

  constructor(
    private readonly period: number,
    private readonly tick: () => void,
    private readonly isIdle: () => boolean,
  ) {
    this.#schedule(period);
  }

  /** Ends the long wait of an idle node. */
  wake(): void {
    if (!this.#isResting) return;
    [this.#due, this.#isResting] = [performance.now(), false];
    this.#schedule(0);
  }

  stop(): void {
    this.#isStopped = true;
    clearTimeout(this.#timer);
  }

  /** Ticks keep to their times, so lateness does not add up. One that is very late is not made up for. */
  #schedule(seconds: number): void {
    clearTimeout(this.#timer);
    if (this.#isStopped) return;
    const now = performance.now();
    this.#due = Math.max(this.#due + 1000 * seconds, now + 500 * seconds);
    this.#timer = setTimeout(this.#run, this.#due - now);
  }

  readonly #run = (): void => {
    this.#isResting = false;
    this.tick();
    this.#isResting = this.isIdle();
    this.#schedule(this.#isResting ? Math.max(this.period, IDLE_PERIOD) : this.period);
  };
}

/** A tick is due at the first message of /clock in each period. */
export class SimulatedTicker {
  #count = NaN;

  constructor(private readonly period: number) {}

  isDue(now: number): boolean {
    const last = this.#count;
    // The small term is for a time that rounding has left just short of its period.
    this.#count = Math.floor(now / this.period + 1e-3);
    return this.#count !== last;
  }
}
