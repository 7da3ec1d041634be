import type { Sliced } from "./slices.js";
import { pacer } from "./slices.js";

/** Returns f(x) and overwrites `gradient`. One that takes much over a millisecond should itself be sliced. */
export type Objective = (x: Float64Array, gradient: Float64Array) => number | Sliced<number>;

export interface Minimisation {
  readonly objective: Objective;
  /** Left unchanged. */
  readonly start: Float64Array;
  readonly iterations: number;
  /** Stop once ten iterations lower f by less than this share of |f|. The default is 0. */
  readonly tolerance?: number;
  /** How many past steps shape the next. The default is 12. */
  readonly memory?: number;
  /** Asked before each iteration, with f so far. */
  readonly stop?: (value: number) => boolean;
}

export interface Minimum {
  readonly x: Float64Array;
  readonly value: number;
  readonly iterations: number;
}

/** A step, the change of gradient over it, and their inner product. */
interface Secant {
  readonly step: Float64Array;
  readonly change: Float64Array;
  curvature: number;
}

const SUFFICIENT_DECREASE = 1e-4;
const STILL_STEEP = 0.9;
const MOST_TRIES = 20;

// These two see only Float64Arrays, which keeps them several times faster than the general ones in matrix.ts.
export function inner(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += a[k] * b[k];
  return sum;
}

function combine(out: Float64Array, a: Float64Array, factor: number, b: Float64Array): void {
  for (let k = 0; k < out.length; k++) out[k] = a[k] + factor * b[k];
}

/** The two-loop recursion: out = H·gradient. With no history the result is at most of unit length. */
function precondition(gradient: Float64Array, history: readonly Secant[], out: Float64Array): void {
  out.set(gradient);
  const shares: number[] = [];
  for (let i = history.length - 1; i >= 0; i--) {
    shares[i] = inner(history[i].step, out) / history[i].curvature;
    combine(out, out, -shares[i], history[i].change);
  }
  const last = history.at(-1);
  const size = last ? last.curvature / inner(last.change, last.change) : Math.min(1, inner(out, out) ** -0.5);
  for (let k = 0; k < out.length; k++) out[k] *= size;
  history.forEach(({ step, change, curvature }, i) => {
    combine(out, out, shares[i] - inner(change, out) / curvature, step);
  });
}

/** Limited-memory BFGS with an inexact line search. It backs away from a non-finite f, and never ends above its start. */
export function* minimise(task: Minimisation): Sliced<Minimum> {
  const { objective, start, iterations, tolerance = 0, memory = 12, stop } = task;
  const vector = (): Float64Array => new Float64Array(start.length);
  const [x, gradient, trial, trialGradient, uphill] = [start.slice(), vector(), vector(), vector(), vector()];
  const due = pacer();
  function* evaluate(at: Float64Array, out: Float64Array): Sliced<number> {
    if (due()) yield;
    const result = objective(at, out);
    return typeof result === "number" ? result : yield* result;
  }

  /** Leaves `trial` at a point that meets the weak Wolfe conditions, or at least the first. NaN if none is lower. */
  function* searchLine(value: number): Sliced<number> {
    const slope = inner(gradient, uphill);
    let [short, long, length] = [0, Infinity, 1];
    for (let tries = 1; slope > 0 && tries <= MOST_TRIES; tries++) {
      combine(trial, x, -length, uphill);
      const found = yield* evaluate(trial, trialGradient);
      if (Number.isFinite(found) && found <= value - SUFFICIENT_DECREASE * length * slope) {
        if (long < Infinity || tries > MOST_TRIES / 2 || inner(trialGradient, uphill) < STILL_STEEP * slope)
          return found;
        short = length;
        length *= 4;
      } else {
        long = length;
        // The least point of the parabola through what is known, kept within [0.1, 0.5] of this length.
        const share = Math.min(0.5, Math.max(0.1, (length * slope) / (2 * (found - value + length * slope)) || 0));
        length = Math.max(short, share * length);
      }
    }
    return NaN;
  }

  const history: Secant[] = [];
  let value = yield* evaluate(x, gradient);
  const values = [value];
  while (values.length <= iterations && !stop?.(value)) {
    precondition(gradient, history, uphill);
    const reached = yield* searchLine(value);
    if (!(reached < value)) {
      if (history.length === 0) break;
      history.length = 0;
      continue;
    }
    const secant = (history.length >= memory && history.shift()) || { step: vector(), change: vector(), curvature: 0 };
    combine(secant.step, trial, -1, x);
    combine(secant.change, trialGradient, -1, gradient);
    secant.curvature = inner(secant.step, secant.change);
    // Where f curves downwards the history no longer describes it, and would hold the steps short.
    if (secant.curvature > 0) history.push(secant);
    else history.length = 0;
    x.set(trial);
    gradient.set(trialGradient);
    values.push((value = reached));
    if (values.length > 10 && values[values.length - 11] - value < tolerance * Math.abs(value)) break;
  }
  return { x, value, iterations: values.length - 1 };
}
