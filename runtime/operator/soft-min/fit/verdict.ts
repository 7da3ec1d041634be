// Whether a plan can be trusted. The search's own estimate must be within the tolerance. Then the plan must pass
// its verification.
import type { FitStatus } from "../../../core/report.js";
import type { Estimate } from "./estimate.js";
import { type Effort, TUNING } from "./tuning.js";
import type { Verification } from "./verify.js";

export const isAcceptable = ({ error, excess, astray }: Estimate, { tolerance, negligibleExcess }: Effort): boolean =>
  error <= (excess < negligibleExcess ? 2 : 1) * tolerance && astray <= TUNING.mostAstray;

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

export const OVERFLOWING = unmeasured(
  "poor-fit",
  "the cost is so large or so far away that its quadratic overflows: scale it down, or bring its goal nearer",
);

export const UNSTABLE = unmeasured(
  "poor-fit",
  "without control the state overflows within the horizon, so the cost cannot be sampled: shorten the horizon, give the problem a Q, or build the cost with the helpers",
);

export const UNTRAINED = unmeasured(
  "out-of-range",
  "the cost needs a term that is sharper, flatter or further off than the bundle was trained for: scale the cost, move the goal inside the domain, or train a wider family",
);

export const featureless = (value: number): Verdict =>
  unmeasured(
    "poor-fit",
    `the cost was ${value} at all ${TUNING.constantChecks} points tried, so any target is too small or too far to find: ` +
      "give the cost a slope towards it, as with sum(cost, goal(point)), or write a true constant as () => 0",
  );

const percent = (share: number): string => `${Number((100 * share).toPrecision(2))} %`;

const REMEDIES: Record<Exclude<FitStatus, "ok">, string> = {
  "poor-fit": "allow more terms, narrow the region, or smooth the cost's jumps and finest detail",
  "out-of-time": "the time budget ran out, so allow more time or use a warm start",
  "out-of-range":
    "the cost draws paths beyond what the bundle was trained for, so move the goal inside the domain or train on a larger one",
};

export interface Evidence {
  readonly estimate: Estimate;
  /** Absent if time ran out. */
  readonly verification?: Verification;
  readonly terms: number;
  /** What to blame if the plan falls short. */
  readonly cause: keyof typeof REMEDIES;
}

function faultOf({ estimate, verification, terms }: Evidence, effort: Effort): string | undefined {
  if (verification?.worseThanIdle) return "the best plan found cost more than no control at all, so there is none";
  if (!isAcceptable(estimate, effort)) {
    return estimate.error <= effort.tolerance
      ? `from ${percent(estimate.astray)} of starts the plan misses a better place to end`
      : `the control's error is ${percent(estimate.error)} with ${terms} terms, over the tolerance of ${percent(effort.tolerance)}`;
  }
  if (!verification) return "the plan has not been verified";
  if (!(verification.belowLeast < 0.5)) return "the plan promises less than the cost's least value";
  if (verification.worseSomewhere) return "from some starts the plan costs more than no control at all";
  const allowed = 1 + effort.tolerance ** 2 * verification.effort;
  return Math.abs(verification.overcharge) < allowed
    ? undefined
    : "where its paths end, the cost is not what the plan expects";
}

export function verdictOf(evidence: Evidence, effort: Effort): Verdict {
  const { estimate, verification, cause } = evidence;
  const error = verification?.worseThanIdle || !Number.isFinite(estimate.error) ? 1 : estimate.error;
  const fault = faultOf(evidence, effort);
  return fault ? { status: cause, message: `${fault}: ${REMEDIES[cause]}`, error } : { ...EXACT, error };
}
