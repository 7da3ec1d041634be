import { mean } from "../../../runtime/core/numerics/matrix.js";
import type { Spread } from "../../core/findings.js";

/** The middles of ten equal parts of the horizon. */
export const sampleTimes = (horizon: number): number[] =>
  Array.from({ length: 10 }, (_, n) => ((2 * n + 1) * horizon) / 20);

/** `figures` is [case][time]. */
export function spreadOver(times: readonly number[], figures: readonly (readonly number[])[]): Spread[] {
  if (figures.length === 0) return [];
  return times.map((time, n) => {
    const values = figures.map((row) => row[n]);
    return { time, mean: mean(values), low: Math.min(...values), high: Math.max(...values) };
  });
}

export const overall = (spreads: readonly Spread[]): number => mean(spreads.map((spread) => spread.mean));
