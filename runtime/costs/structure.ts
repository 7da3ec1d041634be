// What the helpers know about the costs that they build, and the guards that they share.
import { ThetaflowError } from "../../formats/errors.js";
import type { Bowl } from "./bowl.js";
import { type Cost, shown } from "./cost.js";

/** All in the user's units. Bowls and landmarks may have fewer axes than the state: they are the leading ones. */
export interface Structure {
  /** Where present, the cost is exactly the least of these. */
  readonly bowls?: readonly Bowl[];
  /** Places where the cost may be low, which a fit visits however narrow they are. */
  readonly landmarks: readonly (readonly number[])[];
  /** How many coordinates each part of the cost reads. */
  readonly sizes: readonly number[];
}

const structures = new WeakMap<Cost, Structure>();

export const structureOf = (cost: Cost): Structure => structures.get(cost) ?? { landmarks: [], sizes: [] };

/** A cost that a helper built. It is a plain function too, of any array-like. */
export type BuiltCost = (x: ArrayLike<number>) => number;

export function withStructure(evaluate: BuiltCost, structure: Structure): BuiltCost {
  const size = Math.max(0, ...structure.sizes);
  const cost: BuiltCost = (x) => {
    if (x?.length >= size) return evaluate(x);
    throw new ThetaflowError("bad-input", `x must have at least ${size} coordinates, not ${shown(x)}`);
  };
  structures.set(cost, structure);
  return cost;
}

export function refuse(name: string, rule: string, value: unknown): never {
  throw new ThetaflowError("bad-cost", `${name} must be ${rule}, not ${shown(value)}`);
}

export const finiteNumber = (name: string, value: unknown): number =>
  typeof value === "number" && Number.isFinite(value) ? value : refuse(name, "a finite number", value);

/** A copy of a list that is not empty, and has `length` entries if that is given. */
export function listOf<Entry>(name: string, value: ArrayLike<Entry>, length?: number): Entry[] {
  const fits = typeof value === "object" && value?.length > 0 && value.length === (length ?? value.length);
  return fits ? Array.from(value) : refuse(name, length ? `a list of ${length}` : "a list that is not empty", value);
}

export const finiteVector = (name: string, value: ArrayLike<number>, length?: number): number[] =>
  listOf(name, value, length).map((entry, k) => finiteNumber(`${name}[${k}]`, entry));

/** Refuses a misspelt key, which would otherwise pass for a default. */
export function requireKeys(name: string, record: unknown, keys: readonly string[]): void {
  const rule = `an object with keys among ${keys.join(", ")}`;
  if (typeof record !== "object" || record === null || "length" in record) refuse(name, rule, record);
  for (const key of Object.keys(record)) if (!keys.includes(key)) refuse(name, rule, key);
}
