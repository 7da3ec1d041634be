// What the helpers know about the costs that they build, and the guards that they share.
import { ThetaflowError } from "../../../formats/errors.js";
import { isList, isRecord, show } from "../../../formats/rules.js";
import type { Bowl } from "./bowl.js";
import type { Cost } from "./cost.js";

/** A point that `goal` named, and the cost there. A constant is a goal with no coordinates. */
export interface Goal {
  readonly point: readonly number[];
  readonly offset: number;
}

/** All in the user's units. Bowls and landmarks may have fewer axes than the state: they are the leading ones. */
export interface Structure {
  /** Where present, the cost is exactly the least of these. */
  readonly bowls?: readonly Bowl[];
  /** Where present, the cost asks for one of these points, which robots and arms take exactly. */
  readonly goals?: readonly Goal[];
  /** Where present, a robot is to get to the one goal along the line through these points. */
  readonly line?: readonly (readonly number[])[];
  /** Where present, the cost is the least of these. */
  readonly alternatives?: readonly Cost[];
  /** Places where the cost may be low, which a fit visits however narrow they are. */
  readonly landmarks: readonly (readonly number[])[];
  /** How many coordinates each part of the cost reads. */
  readonly sizes: readonly number[];
}

/** From one grid or one set of samples. Each costs a fit one local search. */
export const MOST_LANDMARKS = 32;

const structures = new WeakMap<Cost, Structure>();

export const structureOf = (cost: Cost): Structure => structures.get(cost) ?? { landmarks: [], sizes: [] };

/** The costs of which this one is the least, however deeply `bestOf` was nested; or else the cost alone. */
export const alternativesOf = (cost: Cost): Cost[] => structureOf(cost).alternatives?.flatMap(alternativesOf) ?? [cost];

/** A cost that a helper built. It is a plain function too, of any array-like. */
export type BuiltCost = (x: ArrayLike<number>) => number;

export function withStructure(evaluate: BuiltCost, structure: Structure): BuiltCost {
  const size = Math.max(0, ...structure.sizes);
  const cost: BuiltCost = (x) => {
    if (x?.length >= size) return evaluate(x);
    throw new ThetaflowError("bad-input", `x must have at least ${size} coordinates, not ${show(x)}`);
  };
  structures.set(cost, structure);
  return cost;
}

export function refuse(name: string, rule: string, value: unknown): never {
  throw new ThetaflowError("bad-cost", `${name} must be ${rule}, not ${show(value)}`);
}

export const finiteNumber = (name: string, value: unknown): number =>
  typeof value === "number" && Number.isFinite(value) ? value : refuse(name, "a finite number", value);

/** A copy of a list that is not empty, and has `length` entries if that is given. */
export function listOf<Entry>(name: string, value: ArrayLike<Entry>, length?: number): Entry[] {
  const fits = isList(value) && value.length > 0 && value.length === (length ?? value.length);
  return fits ? Array.from(value) : refuse(name, length ? `a list of ${length}` : "a list that is not empty", value);
}

export const finiteVector = (name: string, value: ArrayLike<number>, length?: number): number[] =>
  listOf(name, value, length).map((entry, k) =>
    Number.isFinite(entry) ? entry : finiteNumber(`${name}[${k}]`, entry),
  );

export const costValue = (name: string, value: unknown): number =>
  typeof value === "number" && value > -Infinity ? value : refuse(name, "a finite number or Infinity", value);

export function costValues(name: string, list: ArrayLike<number>, length: number): number[] {
  const values = listOf(name, list, length);
  // Only a bad entry's name is built: a grid may have millions.
  const bad = values.findIndex((value) => !(typeof value === "number" && value > -Infinity));
  if (bad >= 0) costValue(`${name}[${bad}]`, values[bad]);
  return values;
}

/** Refuses a misspelt key, which would otherwise pass for a default. */
export function requireKeys(name: string, record: unknown, keys: readonly string[]): void {
  const rule = `an object with keys among ${keys.join(", ")}`;
  if (!isRecord(record)) refuse(name, rule, record);
  for (const key of Object.keys(record)) if (!keys.includes(key)) refuse(name, rule, key);
}
