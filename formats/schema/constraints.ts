// One reader of constraints, for bundles, problem files and the option of the loaders.
import type { Box, Constraints, ControlEquation } from "../bundle.js";
import { type ErrorCode, ThetaflowError } from "../errors.js";
import { isList, isRecord, notNegative, show } from "../rules.js";

/** One bound for every axis, or one for each. Null stands for an infinite bound, which JSON cannot write. */
type BoundInput = number | null | ArrayLike<number | null>;

/** A side that is left out is unbounded. */
export interface RangeInput {
  readonly low?: BoundInput;
  readonly high?: BoundInput;
}

/** `Constraints` as a user may write them. */
export interface ConstraintsInput {
  readonly control?: RangeInput;
  readonly state?: RangeInput;
  /** The least distance from every disc and box. Without it, obstacles are only costs. */
  readonly margin?: number;
}

type Refuse = (message: string) => never;

/** An unknown key is refused even in a bundle, since it may be a constraint that would go unkept. */
function readRecord(name: string, value: unknown, keys: readonly string[], refuse: Refuse): Record<string, unknown> {
  if (!isRecord(value)) return refuse(`${name} must be { ${keys.join(", ")} }, not ${show(value)}`);
  const unknown = Object.keys(value).find((key) => !keys.includes(key));
  return unknown === undefined ? value : refuse(`${name} has no key ${show(unknown)}; it takes ${keys.join(", ")}`);
}

function readRange(name: string, value: unknown, axes: number, refuse: Refuse): Box {
  const sides = readRecord(name, value, ["low", "high"], refuse);
  const readSide = (side: string, unbounded: number): number[] => {
    const given = sides[side];
    if (isList(given) && given.length !== axes)
      refuse(`${name}.${side} must have ${axes} entries, not ${given.length}`);
    return Array.from({ length: axes }, (_, k) => {
      const bound = (isList(given) ? given[k] : given) ?? unbounded;
      if (typeof bound === "number" && !Number.isNaN(bound)) return bound;
      return refuse(`${name}.${side}[${k}] must be a number, or null for no bound, not ${show(bound)}`);
    });
  };
  const [low, high] = [readSide("low", -Infinity), readSide("high", Infinity)];
  const k = low.findIndex((edge, k) => !(edge < high[k]));
  if (k >= 0) refuse(`${name} has an empty range: low[${k}] must be below high[${k}] = ${high[k]}, not ${low[k]}`);
  return { low, high };
}

function readMargin(margin: unknown, { obstacles }: ControlEquation, refuse: Refuse): number {
  if (!notNegative.holds(margin)) refuse(`constraints.margin must be ${notNegative.wants}, not ${show(margin)}`);
  const n = obstacles.findIndex(({ kind }) => kind !== "disc" && kind !== "box");
  if (n < 0) return margin as number;
  const cause = `obstacles[${n}], of kind "${obstacles[n].kind}", has no boundary`;
  return refuse(`constraints.margin cannot be kept, since ${cause}: use discs and boxes, or leave margin out`);
}

/** The equation with these constraints in place of its own. Undefined and `{}` leave it with none. */
export function withConstraints(equation: ControlEquation, input: unknown, code: ErrorCode): ControlEquation {
  const refuse: Refuse = (message) => {
    throw new ThetaflowError(code, message);
  };
  const keys = ["control", "state", "margin"];
  const { control, state, margin } = readRecord("constraints", input === undefined ? {} : input, keys, refuse);
  const constraints: Constraints = {
    ...(control !== undefined && { control: readRange("constraints.control", control, equation.R.length, refuse) }),
    ...(state !== undefined && { state: readRange("constraints.state", state, equation.A.length, refuse) }),
    ...(margin !== undefined && { margin: readMargin(margin, equation, refuse) }),
  };
  const result = { ...equation, constraints };
  if (Object.keys(constraints).length === 0) Reflect.deleteProperty(result, "constraints");
  return result;
}
