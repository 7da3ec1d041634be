// Decides, after each check, whether another round is worth its time and how large it should be.
import { type Effort, isAcceptable, isAstray } from "./effort.js";
import type { Attempt } from "./evidence.js";

export interface Round {
  /** The most terms to have, and the most of them to grow anew. */
  readonly most: number;
  readonly buds: number;
  /** The size of the check that follows, as a share of the usual. */
  readonly share: number;
}

const MOST_ROUNDS = 14;
/** Rounds that may pass with no gain, once more terms are not allowed or would not help. */
const PATIENCE = 3;
/** An error that more terms will not mend. */
const HOPELESS = 0.7;
/** An error that, late in a fit, is due to fine detail, which takes more samples to see. */
const ROUGH = 0.15;
/** Two checks of one plan can differ by this factor. */
const NOISE = 1.25;

export class Schedule {
  private round = 0;
  private most: number;
  /** Rounds that had about as many terms as were allowed, and rounds since the last gain. */
  private full = 0;
  private idle = 0;

  /** `par` is given after a warm start: an error that is good enough. */
  constructor(
    private readonly effort: Effort,
    public best: Attempt,
    private readonly par?: number,
  ) {
    this.most = Math.max(effort.usualTerms, best.terms.length);
  }

  /** The next round, or undefined if the fit should end with this attempt. */
  after(attempt: Attempt): Round | undefined {
    const { effort, par } = this;
    const { terms, check } = attempt;
    const round = this.round++;
    this.idle = check.error < 0.9 * this.best.check.error ? 0 : this.idle + 1;
    if (check.error <= this.best.check.error || isAstray(this.best.check)) this.best = attempt;
    if (terms.length >= 0.85 * this.most || round >= 6) this.full++;

    const least = this.best.check.error;
    const acceptable = isAcceptable(check, effort);
    // The usual effort is spent after two rounds at full size, and for a cold start three in all.
    const spent = this.full >= 2 && (round >= 3 || par !== undefined);
    if (acceptable && check.error <= Math.max(effort.aim, NOISE * (par ?? 0), spent ? NOISE * least : 0))
      return undefined;
    const stuck = this.most >= effort.mostTerms || least > HOPELESS;
    if (round === MOST_ROUNDS || (spent && stuck && this.idle >= PATIENCE)) return undefined;
    if (spent && !stuck && !acceptable) this.most = Math.min(effort.mostTerms, Math.ceil(1.5 * this.most));

    const { most } = this;
    if (round === 0 && par === undefined) return { most, buds: effort.firstBuds, share: 0.6 };
    return { most, buds: Math.max(3, Math.ceil(1.5 * terms.length)), share: round >= 2 && check.error > ROUGH ? 2 : 1 };
  }
}
