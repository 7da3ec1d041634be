// From a cost to the poses at which a move may end. Each alternative of the cost is taken on its own.
import { ThetaflowError } from "../../formats/errors.js";
import type { Chain } from "./kinematics/chain.js";
import { IDENTITY } from "../core/numerics/poses.js";
import { flatFrame, ORIGIN } from "./kinematics/frames.js";
import { type ToolTarget, toolTargetOf } from "./kinematics/reach.js";
import { checkedCost, type Cost } from "../core/costs/cost.js";
import { alternativesOf, type Goal, structureOf } from "../core/costs/structure.js";
import type { Sliced } from "../core/numerics/slices.js";
import type { Report } from "../core/report.js";
import { Approaches } from "./approach.js";
import { type Objective, searchEnds, type SearchSetting } from "./search.js";
import type { End } from "./terms.js";

/** How near the tool must come to its target, in metres. */
const TOOL_TOLERANCE = 1e-4;
/** A turn of the tool counts as much as it moves a point this far away, in metres. */
const TOOL_LEVER = 0.3;

export interface FitSetting extends SearchSetting {
  /** How many ends to share among the alternatives. Each has at least one. */
  readonly terms: number;
}

/** What one alternative comes to. */
interface Outcome {
  readonly ends: readonly End[];
  /** Why there are no ends, or why they are in doubt. */
  readonly fault?: string;
  readonly evaluations?: number;
}

export interface Fit extends Pick<Report, "status" | "message" | "evaluations"> {
  readonly ends: readonly End[];
}

const TOUCHING = "the arm would touch its cell or itself there, or come within its margin";

const rounded = (values: ArrayLike<number>): string =>
  `[${Array.from(values, (value) => Number(value.toFixed(3))).join(", ")}]`;

/** The squared distance from the tool to its target. */
function toolMiss({ position, orientation }: ToolTarget, chain: Chain): Objective["f"] {
  const target = Float64Array.from(flatFrame({ position, orientation: orientation ?? IDENTITY.orientation }));
  const first = orientation ? 0 : ORIGIN;
  return (angles) => {
    chain.place(angles);
    let sum = 0;
    for (let n = first; n < target.length; n++) {
      const miss = chain.frames[chain.tool + n] - target[n];
      sum += (n < ORIGIN ? (TOOL_LEVER * TOOL_LEVER) / 2 : 1) * miss * miss;
    }
    return sum;
  };
}

function* fitTool(target: ToolTarget, setting: FitSetting): Sliced<Outcome> {
  const objective = { f: toolMiss(target, setting.contacts.chain), enough: TOOL_TOLERANCE ** 2 };
  const { ends, lowest } = yield* searchEnds(objective, setting, setting.terms);
  if (ends.length > 0) return { ends: ends.map((end) => ({ ...end, cost: target.offset })) };
  const tooFar = target.orientation
    ? "it is out of reach in that orientation"
    : `it is ${Math.sqrt(lowest).toPrecision(2)} m out of reach`;
  return {
    ends,
    fault: `the tool cannot go to ${rounded(target.position)}: ${lowest > objective.enough ? tooFar : TOUCHING}`,
  };
}

/** A goal is taken exactly. Where it leaves joints free, it is enough that some angles of those are clear. */
function* fitGoal({ point, offset }: Goal, pinned: Float64Array, setting: FitSetting): Sliced<Outcome> {
  const { arm, contacts } = setting;
  const angles = pinned.map((_, j) => point[j] ?? 0);
  const unreachable = (reason: string): Outcome => ({
    ends: [],
    fault: `the arm cannot go to ${rounded(angles)}: ${reason}`,
  });
  const beyond = arm.joints.find(({ low, high }, j) => pinned[j] && !(angles[j] >= low && angles[j] <= high));
  if (beyond) return unreachable(`${beyond.name} ranges from ${beyond.low} to ${beyond.high}`);
  const f = (x: Float64Array): number => x.reduce((sum, angle, j) => sum + pinned[j] * (angle - angles[j]) ** 2, 0);
  const given = contacts.clearanceAt(angles) >= arm.margin ? [{ angles }] : [];
  const [clear] = pinned.includes(0)
    ? (yield* searchEnds({ f, enough: 1e-8, hints: [angles] }, setting, 1)).ends
    : given;
  if (!clear) return unreachable(TOUCHING);
  return { ends: [{ angles: angles.map((angle, j) => (pinned[j] ? angle : clear.angles[j])), pinned, cost: offset }] };
}

function* fitFunction(cost: Cost, setting: FitSetting): Sliced<Outcome> {
  const checked = checkedCost(cost);
  const objective = { f: checked.at, hints: structureOf(cost).landmarks };
  const { ends, obstructed, flat } = yield* searchEnds(objective, setting, setting.terms);
  const found = { ends, evaluations: checked.calls };
  if (ends.length === 0) return { ...found, fault: "no clear pose was found at which the cost is finite and least" };
  if (obstructed) return { ...found, fault: `the plan stops short of where the cost is least: ${TOUCHING}` };
  return flat
    ? { ...found, fault: "the cost is the same wherever it was tried: give it a slope towards the goal" }
    : found;
}

function* fitAlternative(cost: Cost, setting: FitSetting): Sliced<Outcome> {
  const [target, { goals, bowls }] = [toolTargetOf(cost), structureOf(cost)];
  if (target) return yield* fitTool(target, setting);
  if (!goals || !bowls) return yield* fitFunction(cost, setting);
  // There are several goals where a `bestOf` was scaled or shifted. A constant is a goal that leaves every joint free.
  const outcomes: Outcome[] = [];
  for (const [n, goal] of goals.entries()) {
    const pinned = Float64Array.from(setting.arm.joints, (_, j) => Number(bowls[n].P[j]?.[j] > 0));
    outcomes.push(yield* fitGoal(goal, pinned, setting));
  }
  const ends = outcomes.flatMap((outcome) => outcome.ends);
  return ends.length > 0 ? { ends } : outcomes[0];
}

/** Ends from which the arm finds no way out are kept only if there are no others. */
function* approached(outcome: Outcome, approaches: Approaches): Sliced<Outcome> {
  const ends: End[] = [];
  for (const end of outcome.ends) {
    yield;
    const open = end.pinned.includes(1) ? approaches.find(end) : end;
    if (open) ends.push(open);
  }
  if (ends.length > 0 || outcome.ends.length === 0) return { ...outcome, ends };
  return { ...outcome, fault: "the goal lies in a recess, and no way into it was found: the arm may be blocked" };
}

/** Throws if the cost was built for another number of joints. */
export function checkSize(cost: Cost, joints: number): void {
  const size = structureOf(cost).sizes.find((each) => each !== joints);
  if (size === undefined) return;
  const remedy = size === 3 ? ". For a point of the tool, use reach" : "";
  throw new ThetaflowError(
    "bad-cost",
    `the cost must have ${joints} coordinates, one for each joint, not ${size}${remedy}`,
  );
}

/** An alternative that cannot be reached is passed over, unless all are. */
export function* fitEnds(cost: Cost, setting: FitSetting): Sliced<Fit> {
  const alternatives = alternativesOf(cost);
  const share = { ...setting, terms: Math.max(Math.floor(setting.terms / alternatives.length), 1) };
  const [outcomes, approaches] = [[] as Outcome[], new Approaches(setting.arm)];
  for (const each of alternatives) {
    outcomes.push(yield* approached(yield* fitAlternative(each, share), approaches));
  }
  const ends = outcomes.flatMap((outcome) => outcome.ends);
  const found = { ends, evaluations: outcomes.reduce((sum, { evaluations = 0 }) => sum + evaluations, 0) };
  const searched = alternatives.some((each) => !structureOf(each).goals);
  if (searched && setting.outOfTime()) {
    return { ...found, status: "out-of-time", message: "the search for poses was cut short: raise timeBudgetMs" };
  }
  const fault = outcomes.find((outcome) => outcome.fault && (ends.length === 0 || outcome.ends.length > 0))?.fault;
  return { ...found, status: fault ? (ends.length > 0 ? "poor-fit" : "unreachable") : "ok", message: fault ?? "" };
}
