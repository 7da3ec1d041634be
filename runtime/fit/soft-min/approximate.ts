// Runs rounds of the numerical fit until fresh points agree, or more would not pay.
import type { Sliced } from "../../ansatz/ansatz.js";
import type { Bowl } from "../../costs/bowl.js";
import { isAstray, meets } from "./effort.js";
import { type Attempt, Rounds, type Tools } from "./rounds.js";
import type { Sample } from "./survey.js";
import { T } from "./tune.js";
import { followed, type Precedent } from "./warm.js";

export interface Beginning {
  /** Terms that are the cost but for the difference between a soft and a hard minimum. */
  readonly pieces?: readonly Bowl[];
  readonly precedent?: Precedent;
  readonly landmarks: readonly Sample[];
}

const MOST_ROUNDS = 14;

/** Checks are noisy, and later rounds have seen more, so a later attempt gets the benefit of the doubt. */
function better(best: Attempt, next: Attempt): Attempt {
  if (isAstray(next.check)) return isAstray(best.check) && next.check.error > 1.3 * best.check.error ? best : next;
  return next.check.error <= 1.3 * best.check.error || isAstray(best.check) ? next : best;
}

/** Calls `keep` with the best attempt so far after each round, since the caller may stop at any pause. */
export function* approximate(tools: Tools, beginning: Beginning, keep: (best: Attempt) => void): Sliced<void> {
  const { effort, range } = tools;
  const { precedent, pieces = [] } = beginning;
  let rounds = new Rounds(tools, beginning.landmarks);
  let aim = effort.aim;
  let last = precedent && (yield* followed(precedent, rounds, tools));
  if (precedent && last) aim = Math.max(aim, Math.min(effort.tolerance, 1.25 * precedent.error));
  else {
    if (precedent) rounds = new Rounds(tools, beginning.landmarks);
    const found = yield* rounds.search(pieces);
    const terms = (pieces.length > 0 ? pieces : found).slice(0, effort.mostTerms);
    last = yield* rounds.check(range ? terms.map(range.confine) : terms, pieces.length > 0 ? 1 : 0.5);
  }
  let best = last;
  for (let round = 0, full = 0, most = effort.usualTerms; ; round++) {
    keep(best);
    if (T.log)
      console.log(
        round,
        last.terms.length,
        last.check.error.toFixed(4),
        last.check.excess.toFixed(4),
        last.check.astray,
        performance.now().toFixed(1),
      );
    if (meets(best.check, aim) || round === MOST_ROUNDS) return;
    const count = last.terms.length;
    if (count >= 0.85 * most || round >= 6) full++;
    if (full >= (T.full ?? 2) && round >= 4) {
      if (meets(best.check, effort.tolerance, effort.negligible)) return;
      most = Math.min(effort.mostTerms, Math.ceil(1.5 * most));
    }
    most = Math.max(most, count);
    const terms = yield* rounds.improve(
      last.terms,
      most,
      round === 0 ? 0 : Math.max(3, Math.ceil((T.growth ?? 0.7) * count)),
    );
    yield* rounds.search(terms);
    last = yield* rounds.check(terms, round === 0 ? 0.5 : 1);
    best = better(best, last);
  }
}
