// From a cost to the poses at which a move may end. Each alternative of the cost is taken on its own.
import { ThetaflowError } from "../../../formats/errors.js";
import { checkedCost, type Cost } from "../../core/costs/cost.js";
import { alternativesOf, type Goal, structureOf } from "../../core/costs/structure.js";
import { pacer, type Sliced } from "../../core/numerics/slices.js";
import type { Report } from "../../core/report.js";
import { InverseKinematics, toolFrameOf } from "../kinematics/inverse.js";
import { TURN } from "../kinematics/joints.js";
import { isStraight, type ToolTarget, toolTargetOf } from "../reach.js";
import type { Destination, End, Target } from "./destination.js";
import { minimaOf, type MinimaSetting } from "./minima.js";
import { drawOffset } from "./sequence.js";

const settings = {
  /** Descents to a tool's target from random poses: once a clear one is known, while none gets there, and at most. */
  enoughDescents: 48,
  fruitlessDescents: 200,
  mostDescents: 2000,
  /** Random angles that are tried for the joints that a goal leaves free. */
  freeTries: 2000,
  /** A copy of a goal is at most a turn nearer, so at this cost it is used only if the goal itself is hard to get to. */
  turnCost: 2 * TURN,
} as const;

export interface EndsSetting extends MinimaSetting {
  /** How many ends to share among the alternatives. Each has at least one. */
  readonly terms: number;
}

/** What one alternative comes to. */
interface Outcome {
  readonly ends: readonly End[];
  readonly target?: Target;
  /** Why there are no ends, or why they are in doubt. */
  readonly fault?: string;
  readonly evaluations?: number;
}

export interface Resolution extends Pick<Report, "status" | "message" | "evaluations"> {
  readonly destination: Destination;
}

export const rounded = (values: ArrayLike<number>): string =>
  `[${Array.from(values, (value) => Number(value.toFixed(3))).join(", ")}]`;

const randomPose = ({ world, random }: EndsSetting): Float64Array =>
  Float64Array.from(world.arm.joints, ({ low, high }) => random.uniform(low, high));

function* resolveTool(asked: ToolTarget, setting: EndsSetting): Sliced<Outcome> {
  const { world, from, terms, outOfTime } = setting;
  const target = { ...toolFrameOf(asked), cost: asked.offset };
  const [inverse, due] = [new InverseKinematics(world.body.chain, world.body.softRanges), pacer()];
  const [ends, blocked] = [[] as End[], [] as Float64Array[]];
  const most = (): number =>
    ends.length > 0 ? settings.enoughDescents : blocked.length > 0 ? settings.mostDescents : settings.fruitlessDescents;
  let miss = Infinity;
  for (let n = 0; n < most() && ends.length < terms && (n === 0 || !outOfTime()); n++) {
    if (due()) yield;
    const angles = n === 0 && from ? from.slice() : randomPose(setting);
    if (!inverse.solve(target, angles)) miss = Math.min(miss, inverse.miss);
    else if (world.isClear(angles))
      ends.push({ angles, pinned: inverse.pinned.slice(), cost: target.cost, turnCost: 0 });
    else if (blocked.length < terms) blocked.push(angles);
  }
  if (ends.length > 0) return { ends, target };
  const spares = blocked.map((angles) => world.clearanceAt(angles, world.margins));
  const tooFar = asked.orientation
    ? "it is out of reach in that orientation"
    : `it is ${miss.toPrecision(2)} m out of reach`;
  const reason = blocked.length > 0 ? world.describeContact(blocked[spares.indexOf(Math.max(...spares))]) : tooFar;
  return { ends, fault: `the tool cannot go to ${rounded(asked.position)}: ${reason}` };
}

/** A goal is taken exactly. Where it leaves joints free, it is enough that some angles of those are clear. */
function* resolveGoal({ point, offset }: Goal, pinned: Float64Array, setting: EndsSetting): Sliced<Outcome> {
  const { world, terms } = setting;
  const { low, high } = world.body.ranges;
  const given = pinned.map((_, j) => point[j] ?? 0);
  const unreachable = (reason: string): Outcome => ({
    ends: [],
    fault: `the arm cannot go to ${rounded(given)}: ${reason}`,
  });
  const beyond = given.findIndex((angle, j) => pinned[j] > 0 && !(angle >= low[j] && angle <= high[j]));
  if (beyond >= 0) return unreachable(`${world.arm.joints[beyond].name} ranges from ${low[beyond]} to ${high[beyond]}`);
  world.body.ranges.clamp(given);
  const [ends, due] = [[] as End[], pacer()];
  for (let n = 0; n < (pinned.includes(0) ? settings.freeTries : 1) && ends.length < terms; n++) {
    if (due()) yield;
    const angles = n === 0 ? given : randomPose(setting).map((angle, j) => (pinned[j] ? given[j] : angle));
    if (world.isClear(angles)) ends.push({ angles, pinned, cost: offset, turnCost: settings.turnCost });
  }
  return ends.length > 0 ? { ends } : unreachable(world.describeContact(given));
}

function* resolveFunction(cost: Cost, setting: EndsSetting): Sliced<Outcome> {
  const checked = checkedCost(cost);
  const hints = structureOf(cost).landmarks;
  const { ends, obstructed, flat } = yield* minimaOf({ f: checked.at, hints }, setting, setting.terms);
  const found = { ends, evaluations: checked.calls };
  const contact = obstructed ? `: ${setting.world.describeContact(obstructed)}` : "";
  if (ends.length === 0)
    return { ...found, fault: `no clear pose was found at which the cost is finite and least${contact}` };
  if (obstructed) return { ...found, fault: `the plan stops short of where the cost is least${contact}` };
  return flat
    ? { ...found, fault: "the cost is the same wherever it was tried: give it a slope towards the goal" }
    : found;
}

function* resolveAlternative(cost: Cost, setting: EndsSetting): Sliced<Outcome> {
  const [target, { goals, bowls }] = [toolTargetOf(cost), structureOf(cost)];
  if (target) return yield* resolveTool(target, setting);
  if (!goals || !bowls) return yield* resolveFunction(cost, setting);
  // There are several goals where a `bestOf` was scaled or shifted. A constant is a goal that leaves every joint free.
  const outcomes: Outcome[] = [];
  for (const [n, goal] of goals.entries()) {
    const pinned = Float64Array.from(setting.world.arm.joints, (_, j) => Number(bowls[n].P[j]?.[j] > 0));
    outcomes.push(yield* resolveGoal(goal, pinned, setting));
  }
  const ends = outcomes.flatMap((outcome) => outcome.ends);
  return ends.length > 0 ? { ends } : outcomes[0];
}

/** Throws if the cost does not suit an arm with so many joints. */
export function checkCost(cost: Cost, joints: number): void {
  const alternatives = alternativesOf(cost);
  if (alternatives.length > 1 && alternatives.some(isStraight)) {
    throw new ThetaflowError("bad-cost", "a straight reach must stand alone, and not within bestOf");
  }
  const size = structureOf(cost).sizes.find((each) => each !== joints);
  if (size === undefined) return;
  const remedy = size === 3 ? ". For a point of the tool, use reach" : "";
  throw new ThetaflowError(
    "bad-cost",
    `the cost must have ${joints} coordinates, one for each joint, not ${size}${remedy}`,
  );
}

/** An alternative that cannot be reached is passed over, unless all are. */
export function* resolveCost(cost: Cost, setting: EndsSetting): Sliced<Resolution> {
  const [alternatives, offset] = [alternativesOf(cost), drawOffset(setting.random)];
  const share = { ...setting, terms: Math.max(Math.floor(setting.terms / alternatives.length), 1) };
  const outcomes: Outcome[] = [];
  for (const each of alternatives) outcomes.push(yield* resolveAlternative(each, share));
  const ends = outcomes.flatMap((outcome) => outcome.ends);
  const targets = outcomes.flatMap(({ target }) => target ?? []);
  const found = {
    destination: { ends, targets, straight: alternatives.some(isStraight), offset },
    evaluations: outcomes.reduce((sum, { evaluations = 0 }) => sum + evaluations, 0),
  };
  const searched = alternatives.some((each) => !structureOf(each).goals);
  if (searched && setting.outOfTime()) {
    return { ...found, status: "out-of-time", message: "the search for poses was cut short: raise timeBudgetMs" };
  }
  const fault = outcomes.find((outcome) => outcome.fault && (ends.length === 0 || outcome.ends.length > 0))?.fault;
  return { ...found, status: fault ? (ends.length > 0 ? "poor-fit" : "unreachable") : "ok", message: fault ?? "" };
}
