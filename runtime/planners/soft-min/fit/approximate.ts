// The numerical fit. Each round checks the plan where its own paths end, and those fresh samples then train the next,
// until fresh points agree or more rounds would not pay.
import type { Sliced } from "../../../numerics/slices.js";
import type { Bowl } from "../../../model/costs/bowl.js";
import { isAcceptable } from "./effort.js";
import { type Attempt, Evidence, type Tools } from "./evidence.js";
import { grow } from "./grow.js";
import { batchOf } from "./misfit.js";
import { vetted } from "./underestimates.js";
import { refine, strongest } from "./refine.js";
import { type Round, Schedule } from "./schedule.js";
import type { Sample } from "./survey.js";
import { followed, type Precedent } from "./warm.js";

export interface Beginning {
  /** Terms that are the cost but for the difference between a soft and a hard minimum. */
  readonly pieces?: readonly Bowl[];
  readonly precedent?: Precedent;
  readonly landmarks: readonly Sample[];
}

export interface Progress extends Attempt {
  /** After a warm start, the error that it set out to match, or 0 if it has none. */
  readonly par?: number;
}

/** The most runs of L-BFGS in one round. */
const MOST_RUNS = 4;

function* improved(last: readonly Bowl[], evidence: Evidence, { most, buds }: Round): Sliced<readonly Bowl[]> {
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
    } else if (run >= 2) break;
  }
  return range ? terms.map(range.confine) : terms;
}

function* begin(tools: Tools, beginning: Beginning): Sliced<Progress & { readonly evidence: Evidence }> {
  const { precedent, pieces = [], landmarks } = beginning;
  if (precedent) {
    const evidence = new Evidence(tools, landmarks);
    const attempt = yield* followed(precedent, evidence);
    // The old error is a fair standard only for a cost that has kept its shape.
    if (attempt) return { ...attempt, evidence, par: attempt.check.error < 2 * precedent.error ? precedent.error : 0 };
  }
  const evidence = new Evidence(tools, landmarks);
  yield* evidence.search(pieces);
  const found = (pieces.length > 0 ? pieces : evidence.scouts).slice(0, tools.effort.mostTerms);
  const terms = tools.range ? found.map(tools.range.confine) : found;
  return { ...(yield* evidence.check(terms, pieces.length > 0 ? 1 : 0.4)), evidence };
}

/** Calls `keep` with each plan that it has checked, since the caller may stop at any pause. The last is the result. */
export function* approximate(tools: Tools, beginning: Beginning, keep: (progress: Progress) => void): Sliced<void> {
  const { evidence, par, ...first } = yield* begin(tools, beginning);
  const schedule = new Schedule(tools.effort, first, par);
  let last = first;
  for (;;) {
    keep({ ...last, par });
    const round = schedule.after(last);
    if (!round) break;
    const terms = yield* improved(last.terms, evidence, round);
    yield* evidence.search(terms);
    last = yield* evidence.check(terms, round.share);
  }
  if (schedule.best === last || isAcceptable(last.check, tools.effort)) return;
  // An earlier plan may only have looked better because less was known, so it is checked again.
  yield* evidence.search(schedule.best.terms);
  const again = yield* evidence.check(schedule.best.terms, 2);
  if (again.check.error < last.check.error) keep({ ...again, par });
}
