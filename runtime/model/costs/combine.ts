// Minima, sums and multiples of costs. The least of some quadratics stays one under all three, and so needs no fit.
import { addBowls, type Bowl, scaleBowl } from "./bowl.js";
import { type Cost, requireCost } from "./cost.js";
import { type BuiltCost, finiteNumber, refuse, type Structure, structureOf, withStructure } from "./structure.js";

/** A sum of minima has a bowl for every choice of one from each. Past this many it is fitted like any function. */
const MOST_BOWLS = 256;

/** A cost, or a constant. */
export type Part = Cost | number;

function costOf(name: string, part: Part): Cost {
  if (typeof part !== "number") {
    requireCost(name, part);
    return part;
  }
  const c = finiteNumber(name, part);
  return withStructure(() => c, { bowls: [{ P: [], r: [], c, centre: [] }], landmarks: [], sizes: [] });
}

/** Arithmetic would turn a part's `true`, `null` or "1" into a number, and hide the mistake. */
function valueOf(cost: Cost, x: ArrayLike<number>): number {
  const value: unknown = cost(new Float64Array(x));
  return typeof value === "number" ? value : refuse("The value of each part of a cost", "a number", value);
}

function combined(
  name: string,
  parts: readonly Part[],
  join: (a: number, b: number) => number,
  joinBowls: (a: readonly Bowl[], b: readonly Bowl[]) => Bowl[] | undefined,
): BuiltCost {
  if (parts.length === 0) refuse(`${name}: the number of costs`, "at least 1", 0);
  const costs = parts.map((part, i) => costOf(`${name}: argument ${i + 1}`, part));
  const structure = costs.map(structureOf).reduce((a, b): Structure => ({
    bowls: a.bowls && b.bowls && joinBowls(a.bowls, b.bowls),
    landmarks: [...a.landmarks, ...b.landmarks],
    sizes: [...new Set([...a.sizes, ...b.sizes])],
  }));
  return withStructure((x) => costs.map((cost) => valueOf(cost, x)).reduce((a, b) => join(a, b)), structure);
}

/** The least of the costs: end at whichever is best. */
export const bestOf = (...parts: Part[]): BuiltCost => combined("bestOf", parts, Math.min, (a, b) => [...a, ...b]);

export const sum = (...parts: Part[]): BuiltCost =>
  combined(
    "sum",
    parts,
    (a, b) => a + b,
    (a, b) => (a.length * b.length > MOST_BOWLS ? undefined : a.flatMap((p) => b.map((q) => addBowls(p, q)))),
  );

/** factor·cost. */
export function scale(cost: Cost, factor: number): BuiltCost {
  requireCost("scale: cost", cost);
  finiteNumber("scale: factor", factor);
  const { bowls, ...rest } = structureOf(cost);
  // A negative factor turns a minimum into a maximum.
  const kept = factor >= 0 || bowls?.length === 1 ? bowls : undefined;
  return withStructure((x) => factor * valueOf(cost, x), { ...rest, bowls: kept?.map((b) => scaleBowl(b, factor)) });
}
