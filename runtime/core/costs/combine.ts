// Minima, sums and multiples of costs. The least of some quadratics stays one under all three, and so needs no fit.
import { ThetaflowError } from "../../../formats/errors.js";
import { addBowls, type Bowl, scaleBowl } from "./bowl.js";
import { type Cost, requireCost } from "./cost.js";
import {
  type BuiltCost,
  finiteNumber,
  refuse,
  type Goal,
  type Structure,
  structureOf,
  withStructure,
} from "./structure.js";

/** A sum of minima has a bowl for every choice of one from each. Past this many it is fitted like any function. */
const MOST_BOWLS = 256;

/** A cost, or a constant. */
export type Part = Cost | number;

function combinable(name: string, cost: Cost): Cost {
  requireCost(name, cost);
  if (!structureOf(cost).line) return cost;
  throw new ThetaflowError("bad-cost", `${name} is a line to follow, which cannot be combined: give it to fit alone`);
}

function costOf(name: string, part: Part): Cost {
  if (typeof part !== "number") {
    return combinable(name, part);
  }
  const c = finiteNumber(name, part);
  const [bowls, goals] = [[{ P: [], r: [], c, centre: [] }], [{ point: [], offset: c }]];
  return withStructure(() => c, { bowls, goals, landmarks: [], sizes: [] });
}

/** Arithmetic would turn a part's `true`, `null` or "1" into a number, and hide the mistake. */
function valueOf(cost: Cost, x: ArrayLike<number>): number {
  const value: unknown = cost(new Float64Array(x));
  return typeof value === "number" ? value : refuse("The value of each part of a cost", "a number", value);
}

/** How two costs, and what is known of them, become one. */
interface Combination {
  readonly name: string;
  values(a: number, b: number): number;
  bowls(a: readonly Bowl[], b: readonly Bowl[]): Bowl[] | undefined;
  goals(a: readonly Goal[], b: readonly Goal[]): Goal[] | undefined;
}

const least: Combination = {
  name: "bestOf",
  values: Math.min,
  bowls: (a, b) => [...a, ...b],
  goals: (a, b) => [...a, ...b],
};

/** The goals with a constant added to each, if `others` is one. */
function shifted(goals: readonly Goal[], others: readonly Goal[]): Goal[] | undefined {
  if (others.length > 1 || others[0].point.length > 0) return undefined;
  return goals.map(({ point, offset }) => ({ point, offset: offset + others[0].offset }));
}

const total: Combination = {
  name: "sum",
  values: (a, b) => a + b,
  bowls: (a, b) => (a.length * b.length > MOST_BOWLS ? undefined : a.flatMap((p) => b.map((q) => addBowls(p, q)))),
  goals: (a, b) => shifted(a, b) ?? shifted(b, a),
};

function combined(how: Combination, parts: readonly Part[]): BuiltCost {
  if (parts.length === 0) refuse(`${how.name}: the number of costs`, "at least 1", 0);
  const costs = parts.map((part, i) => costOf(`${how.name}: argument ${i + 1}`, part));
  const structure = costs.map(structureOf).reduce((a, b): Structure => ({
    bowls: a.bowls && b.bowls && how.bowls(a.bowls, b.bowls),
    goals: a.goals && b.goals && how.goals(a.goals, b.goals),
    landmarks: [...a.landmarks, ...b.landmarks],
    sizes: [...new Set([...a.sizes, ...b.sizes])],
  }));
  const evaluate: BuiltCost = (x) => costs.map((cost) => valueOf(cost, x)).reduce((a, b) => how.values(a, b));
  return withStructure(evaluate, how === least ? { ...structure, alternatives: costs } : structure);
}

/** The least of the costs: end at whichever is best. */
export const bestOf = (...parts: Part[]): BuiltCost => combined(least, parts);

export const sum = (...parts: Part[]): BuiltCost => combined(total, parts);

/** factor·cost. */
export function scale(cost: Cost, factor: number): BuiltCost {
  combinable("scale: cost", cost);
  finiteNumber("scale: factor", factor);
  const { bowls, goals, landmarks, sizes } = structureOf(cost);
  // A negative factor turns a minimum into a maximum.
  const kept = factor >= 0 || bowls?.length === 1 ? bowls : undefined;
  return withStructure((x) => factor * valueOf(cost, x), {
    bowls: kept?.map((bowl) => scaleBowl(bowl, factor)),
    goals: factor > 0 ? goals?.map(({ point, offset }) => ({ point, offset: factor * offset })) : undefined,
    landmarks,
    sizes,
  });
}
