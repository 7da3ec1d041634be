// The numerical fit. Each round checks the plan where its own paths end, and those fresh samples then train the next,
// until fresh points agree or more rounds would not pay.
import type { Sliced } from "../../ansatz/ansatz.js";
import type { Bowl } from "../../costs/bowl.js";
import { isAcceptable, isAstray } from "./effort.js";
import { type Attempt, Evidence, type Tools } from "./evidence.js";
import { grow } from "./grow.js";
import { batchOf } from "./misfit.js";
import { vetted } from "./prop.js";
import { refine, strongest } from "./refine.js";
import type { Sample } from "./survey.js";
import { T } from "./tune.js";
import { followed, type Precedent } from "./warm.js";

export interface Beginning {
  /** Terms that are the cost but for the difference between a soft and a hard minimum. */
  readonly pieces?: readonly Bowl[];
  readonly precedent?: Precedent;
  readonly landmarks: readonly Sample[];
}

export interface Progress extends Attempt {
  /** After a warm start, the error that it set out to match. */
  readonly par?: number;
}

const MOST_ROUNDS = 14;
/** Rounds that may pass with no gain, once no more terms are allowed. */
const PATIENCE = 3;
/** The most runs of L-BFGS in one round. */
const MOST_RUNS = 4;

/** Better terms: no more than `most`, of which up to `buds` are grown anew. */
function* improved(last: readonly Bowl[], evidence: Evidence, most: number, buds: number): Sliced<readonly Bowl[]> {
  const { effort, range, random } = evidence.tools;
  let lesson = yield* evidence.lesson();
  let terms = yield* strongest([...last, ...evidence.scouts], most, lesson);
  const room = Math.min(buds, most - terms.length);
  if (room > 0) terms = [...terms, ...(yield* grow(terms, room, lesson, random))];
  // Short runs, since each begins with fresh coordinates. A term that had to be propped up gets another.
  for (let run = 1; run <= MOST_RUNS; run++) {
    const known = evidence.traps.length;
    terms = yield* vetted(yield* refine(terms, lesson, effort.iterations), evidence);
    if (evidence.traps.length > known) {
      const targets = [...lesson.targets, ...(yield* evidence.targetsOf(evidence.traps.slice(known)))];
      lesson = { ...lesson, targets, batch: batchOf(targets) };
    } else if (run >= (T.runs ?? 2)) break;
  }
  return range ? terms.map(range.confine) : terms;
}

function* begin(
  tools: Tools,
  { precedent, pieces = [], landmarks }: Beginning,
): Sliced<Progress & { evidence: Evidence }> {
  if (precedent) {
    const evidence = new Evidence(tools, landmarks);
    const attempt = yield* followed(precedent, evidence);
    if (attempt) return { ...attempt, par: precedent.error, evidence };
  }
  const evidence = new Evidence(tools, landmarks);
  yield* evidence.search(pieces);
  const terms = (pieces.length > 0 ? pieces : evidence.scouts).slice(0, tools.effort.mostTerms);
  const attempt = yield* evidence.check(
    tools.range ? terms.map(tools.range.confine) : terms,
    pieces.length > 0 ? 1 : 0.4,
  );
  return { ...attempt, evidence };
}

/** Calls `keep` with each plan that it has checked, since the caller may stop at any pause. The last is the result. */
export function* approximate(tools: Tools, beginning: Beginning, keep: (progress: Progress) => void): Sliced<void> {
  const { effort } = tools;
  const { evidence, par, ...first } = yield* begin(tools, beginning);
  // The factor forgives the noise of a check.
  const aim = Math.max(effort.aim, 1.25 * (par ?? 0));
  let [last, best]: Attempt[] = [first, first];
  // `full` counts the rounds that had about as many terms as were allowed, and `idle` those since the last gain.
  for (let round = 0, most = effort.usualTerms, full = 0, idle = 0; ; round++) {
    keep({ ...last, par });
    const { terms, check } = last;
    if (T.log)
      console.log(
        round,
        terms.length,
        check.error.toFixed(4),
        check.excess.toFixed(4),
        check.astray,
        performance.now().toFixed(1),
      );
    idle = check.error < 0.9 * best.check.error ? 0 : idle + 1;
    if (check.error <= best.check.error || isAstray(best.check)) best = last;
    const acceptable = isAcceptable(check, effort);
    if (acceptable && check.error <= aim) return;
    if (terms.length >= 0.85 * most || round >= 6) full++;
    const spent = full >= effort.fullRounds && (round >= 3 || par !== undefined) && round > 0;
    if (spent && acceptable && check.error < 1.3 * best.check.error) return;
    if (round === MOST_ROUNDS || (spent && most === effort.mostTerms && idle >= PATIENCE)) break;
    if (spent && !acceptable) most = Math.min(effort.mostTerms, Math.ceil(1.5 * most));

    most = Math.max(most, terms.length);
    const opening = round === 0 && par === undefined;
    const next = yield* improved(
      terms,
      evidence,
      most,
      opening ? 0 : Math.max(3, Math.ceil((T.growth ?? 1) * terms.length)),
    );
    yield* evidence.search(next);
    // A cost that is hard to fit has detail, which takes more samples to see.
    last = yield* evidence.check(next, opening ? 0.6 : round >= 2 && check.error > 0.15 ? 2 : 1);
  }
  if (best === last) return;
  // An earlier plan may only have looked better because less was known, so it is checked again.
  yield* evidence.search(best.terms);
  best = yield* evidence.check(best.terms, 2);
  if (best.check.error < last.check.error) keep({ ...best, par });
}
