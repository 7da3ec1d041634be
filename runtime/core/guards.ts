// Checks on what callers pass. Each failure gives the name, the rule and the value, and NaN fails every rule.
import type { Box } from "../../formats/bundle.js";
import { ThetaflowError } from "../../formats/errors.js";

export interface Rule {
  /** Completes "NAME must be ...". */
  readonly wants: string;
  holds(value: unknown): boolean;
}

/** A rule for every option, so that an option without one does not compile. */
export type Rules<Options> = { readonly [Name in keyof Options]-?: Rule };

export const isList = (value: unknown): value is ArrayLike<unknown> =>
  typeof value === "object" && value !== null && Number.isInteger((value as ArrayLike<unknown>).length);

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !isList(value);

/** A value as it should appear in a message. */
export function show(value: unknown, depth = 2): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, 80));
  if (typeof value === "function") return "a function";
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Promise) return "a promise";
  if (depth === 0) return "…";
  if (isList(value)) {
    if (value.length > 16) return `a list of ${value.length}`;
    return `[${Array.from(value, (entry) => show(entry, depth - 1)).join(", ")}]`;
  }
  const entries = Object.entries(value).slice(0, 6);
  return `{${entries.map(([name, entry]) => ` ${name}: ${show(entry, depth - 1)}`).join(",")} }`;
}

export const numberRule = (wants: string, holds: (value: number) => boolean): Rule => ({
  wants,
  holds: (value) => typeof value === "number" && holds(value),
});

export const listRule = (length: number, entry: Rule): Rule => ({
  wants: `a list of ${length}, each ${entry.wants}`,
  holds: (value) => isList(value) && value.length === length && Array.from(value).every(entry.holds),
});

export const finite = numberRule("a finite number", Number.isFinite);
export const positive = numberRule("a positive number", (value) => value > 0);
export const positiveFinite = numberRule("a positive finite number", (value) => value > 0 && value < Infinity);
export const notNegative = numberRule("a finite number, zero or more", (value) => value >= 0 && value < Infinity);
/** Like `notNegative`, but it may be Infinity. */
export const bound = numberRule("zero or more", (value) => value >= 0);
export const share = numberRule("in (0, 1)", (value) => value > 0 && value < 1);
export const integer = numberRule("an integer", Number.isSafeInteger);
export const count = numberRule("a positive integer", (value) => Number.isSafeInteger(value) && value > 0);
export const flag: Rule = { wants: "true or false", holds: (value) => typeof value === "boolean" };
export const list: Rule = { wants: "a list of numbers", holds: isList };
export const record: Rule = { wants: "an object", holds: isRecord };
export const callable: Rule = { wants: "a function", holds: (value) => typeof value === "function" };

export const abortSignal: Rule = {
  wants: "an AbortSignal",
  holds: (value) => isRecord(value) && typeof value.aborted === "boolean",
};

export function boxRule(dimension: number): Rule {
  const { holds: isCorner } = listRule(dimension, finite);
  const rises = ({ low, high }: Box): boolean => Array.from(low).every((edge, k) => edge < high[k]);
  return {
    wants: `{ low, high }, each of ${dimension} finite numbers, with low below high`,
    holds: (value) => isRecord(value) && isCorner(value.low) && isCorner(value.high) && rises(value as unknown as Box),
  };
}

/** Throws "bad-option" unless every option is known and keeps its rule. An undefined option counts as absent. */
export function checkOptions<Options extends object>(owner: string, options: Options, rules: Rules<Options>): void {
  if (!isRecord(options)) {
    throw new ThetaflowError("bad-option", `the options of ${owner} must be an object, not ${show(options)}`);
  }
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, name)) {
      const known = Object.keys(rules).join(", ");
      throw new ThetaflowError("bad-option", `${owner} has no option ${show(name)}; it takes ${known}`);
    }
    const { wants, holds } = rules[name as keyof Options];
    if (value !== undefined && !holds(value)) {
      throw new ThetaflowError("bad-option", `${name} must be ${wants}, not ${show(value)}`);
    }
  }
}

export const badInput = (name: string, wants: string, value: unknown): ThetaflowError =>
  new ThetaflowError("bad-input", `${name} must be ${wants}, not ${show(value)}`);

/** Fills `target` from `source`, starting at index `from`. Every entry must be a finite number. */
export function copyFinite(name: string, source: ArrayLike<number>, from: number, target: Float64Array): void {
  for (let k = 0; k < target.length; k++) {
    // Read twice, so that the number is never boxed for the sake of the message.
    if (!Number.isFinite(source[from + k])) throw badInput(`${name}[${from + k}]`, finite.wants, source[from + k]);
    target[k] = source[from + k];
  }
}

/** Copies a list of finite numbers that must be as long as `target`. It allocates nothing. */
export function readVector(name: string, source: ArrayLike<number>, target: Float64Array): Float64Array {
  if (typeof source !== "object" || source?.length !== target.length) {
    throw badInput(name, `a list of ${target.length} numbers`, source);
  }
  copyFinite(name, source, 0, target);
  return target;
}

/** The caller's `out` once checked, or a new array. */
export function outputOf(out: Float64Array | undefined, length: number): Float64Array {
  if (out === undefined) return new Float64Array(length);
  // The tag, unlike instanceof, also knows an array from another realm.
  if (out?.[Symbol.toStringTag] === "Float64Array" && out.length === length) return out;
  throw badInput("out", `a Float64Array of length ${length}`, out);
}
