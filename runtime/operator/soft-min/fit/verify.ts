// The last check of a fit. The plan's endings are drawn afresh, with no importance weights and in float64, and what it
// promises is set against what the cost charges, and against no control.
import { mean } from "../../../core/numerics/matrix.js";
import type { Sliced } from "../../../core/numerics/slices.js";
import type { Context } from "./estimate.js";
import { flatTerm, type Term, termOver } from "./term.js";
import { softMax, TerminalDistribution } from "./terminal.js";
import type { Origin } from "./transition.js";
import { TUNING } from "./tuning.js";

/** What the plan's own endings showed, in units of w. */
export interface Verification {
  /** On average, what the cost charges at an ending beyond what the plan expects there, and the control effort. */
  readonly overcharge: number;
  readonly effort: number;
  /** Whether the plan costs more than no control, by more than the sampling can explain: on average over starts. */
  readonly worseThanIdle: boolean;
  /** The same from the worst start that was found, if one was sought. */
  readonly worseSomewhere: boolean;
  /** How far the plan's lowest value is below the least cost that was seen. */
  readonly belowLeast: number;
}

/** Some endings from one origin. */
interface Trial {
  readonly origin: Origin;
  /** The plan's value there. */
  readonly promise: number;
  readonly overcharge: number;
  readonly effort: number;
  /** For each mirrored pair of endings, the plan's cost less that of no control. */
  readonly losses: readonly number[];
}

/** Draws `each` endings from every origin, for the plan and for no control. */
type Trials = (starts: readonly Origin[], each: number) => Sliced<Trial[]>;

function trialsOf(terms: readonly Term[], { samples, origins, random }: Context): Trials {
  const plans = [terms, [flatTerm(samples.dimension)]].map((plan) => ({
    whole: { from: 0, to: plan.length, beta: 1, lifts: undefined },
    distributions: origins.precisions.map((precision) => new TerminalDistribution(plan, precision)),
  }));
  const [levels, worst] = [new Float64Array(terms.length), TUNING.worstOvercharge];
  return function* (starts, each) {
    const [first, size] = [samples.count, each * starts.length];
    const [promises] = plans.map(({ whole, distributions }) =>
      starts.map(({ centre, halvings }) => {
        distributions[halvings].moveTo(centre);
        return distributions[halvings].draw(whole, (2 * random.uniform()) / each, 2 / each, samples, random);
      }),
    );
    yield* samples.evaluate();

    const table = new Float64Array(terms.length * size);
    terms.forEach((term, k) => termOver(term, samples.points, table.subarray(k * size, (k + 1) * size), first));
    return starts.map((origin, i) => {
      const trial = { origin, promise: promises[i], overcharge: 0, effort: 0, losses: new Array(each / 2).fill(0) };
      for (let n = i * each; n < (i + 1) * each; n++) {
        for (let k = 0; k < terms.length; k++) levels[k] = -table[k * size + n];
        const expected = -softMax(levels);
        const [charged, idle] = [samples.values[first + n] - expected, samples.values[first + size + n] - promises[i]];
        // The plan costs its promise plus its overcharge. On either side, only a forbidden ending has its charge capped.
        const loss = (charged < Infinity ? charged : worst) - (idle < Infinity ? idle : worst);
        trial.losses[(n % each) >> 1] += loss / 2;
        trial.overcharge += Math.min(worst, charged) / each;
        trial.effort += (promises[i] - expected) / each;
      }
      return trial;
    });
  };
}

function meanAndError(values: readonly number[]): { mean: number; error: number } {
  const middle = mean(values);
  return { mean: middle, error: Math.hypot(...values.map((value) => value - middle)) / values.length };
}

/**
 * Seeks the start from which the plan loses most to no control, by successive halving: each round keeps the worse half
 * of the starts and doubles their draws. A start that clearly gains is dropped at once, so a good plan costs little.
 */
function* losesSomewhere(trials: Trials, starts: readonly Origin[]): Sliced<boolean> {
  let suspects = starts.map((origin) => ({ origin, losses: [] as number[] }));
  for (
    let round = 0, each = TUNING.verdictDraws;
    round < TUNING.suspectRounds && suspects.length > 0;
    round++, each *= 2
  ) {
    const found = yield* trials(
      suspects.map(({ origin }) => origin),
      each,
    );
    const ranked = suspects
      .map(({ origin, losses }, n) => ({ origin, losses: [...losses, ...found[n].losses] }))
      .map((suspect) => ({ ...suspect, ...meanAndError(suspect.losses) }))
      .filter(({ mean, error }) => mean + 2 * error > TUNING.tie)
      .sort((a, b) => b.mean - a.mean);
    if (round === TUNING.suspectRounds - 1) return ranked.some(({ mean, error }) => mean - 2 * error > TUNING.tie);
    suspects = ranked.slice(0, Math.ceil(starts.length / 2 ** (round + 1)));
  }
  return false;
}

/**
 * `error` is the plan's estimated one. Over the tolerance, a plan can pass only because it wastes little on average,
 * which says nothing of the starts where control gains little. So then the worst start is sought.
 */
export function* verify(terms: readonly Term[], context: Context, error = 0): Sliced<Verification> {
  const { samples, origins, effort } = context;
  const trials = trialsOf(terms, context);
  const found = yield* trials(origins.draw(TUNING.verdictOrigins), TUNING.verdictDraws);
  const loss = meanAndError(found.map(({ losses }) => mean(losses)));
  const worseThanIdle = !(loss.mean <= Math.max(2 * loss.error, 0.01));
  const belowLeast = samples.values[samples.lowest()] - Math.min(...found.map(({ promise }) => promise));
  return {
    overcharge: mean(found.map(({ overcharge }) => overcharge)),
    effort: mean(found.map(({ effort }) => effort)),
    worseThanIdle,
    worseSomewhere: error > effort.tolerance && (yield* losesSomewhere(trials, origins.drawOutlying(TUNING.suspects))),
    belowLeast,
  };
}
