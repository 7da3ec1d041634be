// Checks on what callers pass. Each failure gives the name, the rule and the value, and NaN fails every rule.
import type { Box } from "../../formats/bundle.js";
import { ThetaflowError } from "../../formats/errors.js";
import { finite, isRecord, listRule, type Rule, type Rules, show } from "../../formats/rules.js";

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

/** The first option that is given, but is not among those that suit the kind of bundle. */
export const unsuitedOption = (options: object, suitable: readonly string[]): string | undefined =>
  Object.entries(options).find(([name, value]) => value !== undefined && !suitable.includes(name))?.[0];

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
