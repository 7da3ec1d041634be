// What a value must be, and how to say so. Options, bundles and problem files are all checked in these terms.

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

/** A value as it should appear in a message, with its contents to this depth. */
export function show(value: unknown, depth = 2): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, 80));
  if (typeof value === "function") return "a function";
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Promise) return "a promise";
  if (value instanceof Uint8Array) return `${value.length} bytes`;
  if (isList(value)) {
    if (depth === 0 || value.length > 16) return `a list of ${value.length}`;
    return `[${Array.from(value, (entry) => show(entry, depth - 1)).join(", ")}]`;
  }
  if (depth === 0) return "a set of keys and values";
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

export const anyNumber = numberRule("a number", () => true);
export const finite = numberRule("a finite number", Number.isFinite);
export const positive = numberRule("a positive number", (value) => value > 0);
export const positiveFinite = numberRule("a positive finite number", (value) => value > 0 && value < Infinity);
export const notNegative = numberRule("a finite number, zero or more", (value) => value >= 0 && value < Infinity);
/** Like `notNegative`, but it may be Infinity. */
export const bound = numberRule("zero or more", (value) => value >= 0);
export const share = numberRule("in (0, 1)", (value) => value > 0 && value < 1);
export const integer = numberRule("an integer", Number.isSafeInteger);
export const integerIn = (low: number, high: number): Rule =>
  numberRule(`an integer from ${low} to ${high}`, (value) => Number.isInteger(value) && value >= low && value <= high);
export const count = numberRule("a positive integer", (value) => Number.isSafeInteger(value) && value > 0);
export const flag: Rule = { wants: "true or false", holds: (value) => typeof value === "boolean" };
export const list: Rule = { wants: "a list of numbers", holds: isList };
export const record: Rule = { wants: "an object", holds: isRecord };
export const callable: Rule = { wants: "a function", holds: (value) => typeof value === "function" };
