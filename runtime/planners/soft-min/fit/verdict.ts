// What a fit came to, in words, and as θ(0).
import type { CorrectionSpec } from "../../../../formats/bundle.js";
import type { FitStatus } from "../../../report.js";
import type { Start } from "../../ansatz.js";
import { startRows } from "../row.js";
import { recentred } from "../../../model/costs/bowl.js";
import type { Check } from "./check.js";
import { type Effort, isAcceptable, isAstray } from "./effort.js";
import type { Mixture } from "./landscape.js";

export interface Verdict {
  readonly status: FitStatus;
  readonly message: string;
  readonly error: number;
}

export const EXACT: Verdict = { status: "ok", message: "", error: 0 };

/** Where nothing could be measured the error is that of no control at all. */
const unmeasured = (status: FitStatus, message: string): Verdict => ({ status, message, error: 1 });

export const UNFINISHED = unmeasured(
  "out-of-time",
  "the time budget ran out before any plan was checked: allow more time, or build the cost with the helpers",
);

export const UNBOUNDED = unmeasured(
  "poor-fit",
  "the cost falls away so fast that running off pays more than the control costs, so no plan is best: bound it below, or shorten the horizon",
);

export const OVERFLOWING = unmeasured("poor-fit", "the cost is so large that its quadratic overflows: scale it down");

export const UNTRAINED = {
  status: "out-of-range",
  message:
    "the cost needs a term that is sharper or flatter than the bundle was trained for: scale the cost, or train a wider family",
} as const;

export const featureless = (value: number, points: number): Verdict =>
  unmeasured(
    "poor-fit",
    `the cost was ${value} at all ${points} points tried, so any target is too small or too far to find: ` +
      "give the cost a slope towards it, as with sum(cost, goal(point)), or write a true constant as () => 0",
  );

const percent = (share: number): string => `${Number((100 * share).toPrecision(2))} %`;

/** `cause` is what to blame if the check falls short. */
export function verdictOf(check: Check, terms: number, effort: Effort, cause: Exclude<FitStatus, "ok">): Verdict {
  const error = Number.isFinite(check.error) ? check.error : 1;
  if (isAcceptable(check, effort)) return { ...EXACT, error };
  const fault =
    isAstray(check) && error <= effort.tolerance
      ? `from ${percent(check.astray)} of starts the plan misses a better place to end`
      : `the control's error is ${percent(error)} with ${terms} terms, over the tolerance of ${percent(effort.tolerance)}`;
  const remedies: Record<typeof cause, string> = {
    "poor-fit": "allow more terms, narrow the region, or smooth the cost's jumps and finest detail",
    "out-of-time": "the time budget ran out, so allow more time or use a warm start",
    "out-of-range":
      "the cost draws paths beyond what the bundle was trained for, so move the goal inside the domain or train on a larger one",
  };
  return { status: cause, message: `${fault}: ${remedies[cause]}`, error };
}

export function startOf(
  { terms, offset }: Mixture,
  verdict: Verdict,
  evaluations: number,
  correction?: CorrectionSpec,
): Start {
  const zeros = terms[0].r.map(() => 0);
  const theta = startRows(
    terms.map((term) => recentred(term, zeros)),
    correction,
  );
  return { theta, offset, ...verdict, terms: terms.length, evaluations };
}
