// The numerical fit. Each round looks for minima that the plan lacks, and estimates its error where its own paths end.
// Those fresh samples then train the next plan, which has more terms, until more rounds would not pay.
import { added } from "../../../core/numerics/dense.js";
import type { Anytime, Sliced } from "../../../core/numerics/slices.js";
import { type Context, type Estimate, estimateError } from "./estimate.js";
import { improve } from "./improve.js";
import { batchOf, levelsIn, momentCount } from "./misfit.js";
import { termsAtMinima } from "./place.js";
import { indices } from "./samples.js";
import { centredTerm, type Term } from "./term.js";
import { type Effort, TUNING } from "./tuning.js";
import { isAcceptable } from "./verdict.js";

/** What a numerical fit leaves for a warm start. */
export interface PreviousFit {
  readonly axes: readonly number[];
  readonly terms: readonly Term[];
  /** The lowest point of the cost that they were fitted to. */
  readonly bottom: Float64Array;
  /** The error that the last cold fit reached, or 0. To match it is enough, and a chain of refits cannot drift. */
  readonly error: number;
}

export interface Task extends Context {
  /** Samples that a helper named as low places. */
  readonly landmarks: readonly number[];
  readonly previous?: PreviousFit;
}

export interface Attempt {
  readonly terms: readonly Term[];
  /** Absent until the first round has measured the plan. */
  readonly estimate?: Estimate;
  /** After a warm start on a cost that has kept its shape, the error to match. */
  readonly inherited?: number;
}

/** Keeps the best plan, and decides whether another round is worth its time and how many terms it may have. */
class Schedule {
  best?: Required<Attempt>;
  round = 0;
  /** Rounds that were allowed `limit` terms, and rounds since the last gain. */
  #full = 0;
  #idle = 0;

  constructor(
    private readonly effort: Effort,
    private limit: number,
  ) {}

  /** The terms of the plan that follows one of `count`. The first plan's endings are too far off to place many more. */
  termsAfter(count: number): number {
    return Math.min(this.limit, Math.max(TUNING.firstTerms, this.round > 0 ? TUNING.growth * count : count));
  }

  /** The draws that measure the next plan, and train one of `count` terms after it. */
  drawsFor(count: number, dimension: number): number {
    // Draws that will probably train nothing need only measure.
    const last = this.#spent && this.best !== undefined && isAcceptable(this.best.estimate, this.effort);
    const each = TUNING.drawsPerTerm + (last ? 0 : TUNING.drawsPerParameter * momentCount(dimension));
    return this.effort.care * (this.#rough ? 2 : 1) * Math.max(TUNING.leastDraws, count * each);
  }

  get #rough(): boolean {
    return this.round > 2 && this.best !== undefined && this.best.estimate.error > TUNING.rough;
  }

  /** Whether the usual effort has been made. */
  get #spent(): boolean {
    return this.#full >= this.effort.fullRounds + Number(this.#rough);
  }

  /** Takes note of a measured plan. Returns whether the fit should end. */
  record(attempt: Required<Attempt>): boolean {
    const { effort, best = attempt } = this;
    const [now, before] = [attempt.estimate, best.estimate];
    this.#idle = now.error < 0.9 * before.error ? 0 : this.#idle + 1;
    // Once a better ending has come to light, an earlier plan's small error means nothing.
    const replaced =
      now.error <= TUNING.noise * before.error || Math.max(now.astray, before.astray) > TUNING.mostAstray;
    const { estimate } = (this.best = replaced ? attempt : best);
    const spent = this.#spent;
    const enough = spent || estimate.error <= Math.max(effort.aim, TUNING.noise * attempt.inherited);
    const stuck = this.limit >= effort.mostTerms || estimate.error > TUNING.hopeless;
    if (this.termsAfter(attempt.terms.length) === this.limit || this.round >= TUNING.mostRounds / 2) this.#full++;
    if (spent && !stuck) this.limit = Math.min(effort.mostTerms, Math.ceil(1.5 * this.limit));
    if (enough && isAcceptable(estimate, effort)) return true;
    return this.round++ === TUNING.mostRounds || (spent && stuck && this.#idle >= TUNING.patience);
  }
}

/** The last fit's terms, moved along with the lowest point; or left, if that suits the low samples better. */
function* shifted({ terms, bottom }: PreviousFit, { samples, kernel }: Task): Sliced<readonly Term[]> {
  const shift = added(samples.point(samples.lowest()), bottom, -1);
  const moved = terms.map((term) => ({ ...term, centre: added(term.centre, shift) }));
  const low = indices([0, samples.count]).filter((n) => samples.values[n] < 30);
  const [batch, { values }] = [batchOf(samples, low), samples];
  const misfit = (levels: Float64Array): number =>
    low.reduce((sum, n, i) => sum + Math.min(10, Math.abs(levels[i] - values[n])) / (1 + Math.abs(values[n])), 0);
  return misfit(yield* levelsIn(kernel, moved, batch)) < misfit(yield* levelsIn(kernel, terms, batch)) ? moved : terms;
}

export function* fitInRounds(task: Task): Anytime<Attempt> {
  const { samples, origins, effort, landmarks, previous, range } = task;
  const confined = (terms: readonly Term[]): readonly Term[] => (range ? terms.map(range.confine) : terms);
  /** Where each round's samples begin. Those before the first are the even ones. */
  const begins = [samples.count];
  let references: readonly Term[] = origins.draw(TUNING.referenceOrigins);
  const search = (terms: readonly Term[], from: number): Sliced<Term[]> => {
    // In many dimensions the even samples are so sparse that the first search has had all that they offer.
    const even = samples.dimension > 3 && from < samples.count ? 0 : begins[0];
    return termsAtMinima(terms, { landmarks, references, among: indices([0, even], [from, samples.count]) }, task);
  };

  const first = previous ? yield* shifted(previous, task) : yield* search([], samples.count);
  const fallback = [centredTerm(samples.point(samples.lowest()), origins.precisions[0])];
  let terms = confined(first.length > 0 ? first.slice(0, effort.mostTerms) : fallback);
  yield { terms };
  let candidates = previous ? yield* search(terms, samples.count) : first.slice(effort.mostTerms);
  // A first search that used up its descents may have left minima that the first estimate cannot see.
  const exhaustive = previous !== undefined || first.length < TUNING.descents;
  const schedule = new Schedule(effort, Math.max(effort.usualTerms, terms.length));

  for (let round = 0, inherited = 0; ; round++) {
    const size = schedule.termsAfter(terms.length);
    const draws = schedule.drawsFor(size, samples.dimension);
    const estimate = yield* estimateError(terms, candidates, draws, task);
    if (previous && round === 0) {
      if (!(estimate.error < 0.5 + 2 * previous.error)) return yield* fitInRounds({ ...task, previous: undefined });
      if (estimate.error < 3 * previous.error) inherited = previous.error;
    }
    const done = schedule.record({ terms, estimate, inherited }) && (round > 0 || exhaustive);
    if (done) return schedule.best as Attempt;
    yield schedule.best;

    if (estimate.references.length > 0) references = estimate.references;
    const chosen = indices([begins.at(-TUNING.keptRounds) ?? begins[0], samples.count]);
    terms = confined(yield* improve([...terms, ...candidates], { chosen, references, terms: size }, task));
    candidates = yield* search(terms, begins[round]);
    begins.push(samples.count);
  }
}
