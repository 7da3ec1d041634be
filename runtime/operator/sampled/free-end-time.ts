// Among obstacles, a robot with no deadline. With a fixed time always left it would wait for ever wherever the running
// cost is low. So each tick takes the time left that minimises u plus a price on time, which has no such minimum.
import type { Evaluator, Probe } from "../ansatz.js";
import type { Feedback } from "../feedback.js";

/** The times tried are the squares of this many equal steps, so that they lie closest where u changes fastest. */
const STEPS = 10;

export interface FreeEndTimeParts {
  /** A plan for sharp goals at the rest points, and its control. */
  readonly evaluator: Evaluator;
  readonly approach: Feedback;
  /** Takes over so near a rest point that no time at all is best. */
  readonly regulator: Feedback;
  /** The plan's horizon and the period, as shares of the trained horizon. */
  readonly span: number;
  readonly tick: number;
  /** The cost of one trained horizon. */
  readonly price: number;
}

export class FreeEndTime implements Feedback {
  readonly #totals = new Float64Array(STEPS + 1);

  constructor(private readonly parts: FreeEndTimeParts) {}

  control(probe: Probe, out: Float64Array): void {
    const { evaluator, approach, regulator, span, tick, price } = this.parts;
    const totals = this.#totals;
    let best = 0;
    for (let n = 0; n <= STEPS; n++) {
      probe.s = (span * n * n) / (STEPS * STEPS);
      evaluator.evaluate(probe);
      totals[n] = probe.value + price * probe.s;
      if (totals[n] < totals[best]) best = n;
    }
    let place = best;
    // The vertex of a parabola through the best three keeps the control from jumping as the best changes.
    if (best > 0 && best < STEPS) {
      const before = totals[best - 1] - totals[best];
      const after = totals[best + 1] - totals[best];
      place += (before - after) / (2 * (before + after));
    }
    probe.s = (span * place * place) / (STEPS * STEPS);
    if (probe.s >= tick) approach.control(probe, out);
    else regulator.control(probe, out);
  }
}
