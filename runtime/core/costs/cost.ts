import { messageOf, ThetaflowError } from "../../../formats/errors.js";
import { show } from "../../../formats/rules.js";

/**
 * The cost of ending at x, in the user's units. `Infinity` forbids x. The array is reused between calls: copy it to
 * keep it.
 */
export type Cost = (x: Float64Array) => number;

/** A cost behind a guard. */
export interface CheckedCost {
  /** A number or `Infinity`; anything else is a "bad-cost" error that names x. The cost sees only a copy of x. */
  at(x: ArrayLike<number>): number;
  readonly calls: number;
}

export function requireCost(name: string, cost: unknown): asserts cost is Cost {
  if (typeof cost !== "function") {
    throw new ThetaflowError("bad-cost", `${name} must be a function of x, not ${show(cost)}`);
  }
}

export function checkedCost(cost: Cost): CheckedCost {
  requireCost("The cost", cost);
  let copy = new Float64Array(0);
  const place = (x: ArrayLike<number>): string => `x = [${Array.from(x).join(", ")}]`;
  const checked = {
    calls: 0,
    at(x: ArrayLike<number>): number {
      if (copy.length !== x.length) copy = new Float64Array(x.length);
      for (let k = 0; k < x.length; k++) copy[k] = x[k];
      checked.calls++;
      let value: unknown;
      try {
        value = cost(copy);
      } catch (cause) {
        throw new ThetaflowError("bad-cost", `The cost threw at ${place(x)}: ${messageOf(cause)}`, { cause });
      }
      if (typeof value === "number" && value > -Infinity) return value;
      const rule = "The cost must return a finite number or Infinity";
      throw new ThetaflowError("bad-cost", `${rule}, not ${show(value)} at ${place(x)}`);
    },
  };
  return checked;
}

/**
 * Whether the cost gives `value` without looking at x, as `() => 0` does behind any number of wrappers. No sampling can
 * tell such a constant from a cost with a hidden target.
 */
export function ignoresArgument(cost: Cost, dimension: number, value: number): boolean {
  let read = false;
  const watched = new Proxy(new Float64Array(dimension), {
    get(x, key) {
      read = true;
      return Reflect.get(x, key);
    },
  });
  try {
    return cost(watched) === value && !read;
  } catch {
    // It wanted a true typed array, so it looked.
    return false;
  }
}
