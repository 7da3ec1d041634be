// What every evaluation finds, whatever the kind of bundle.
import type { CurvePoint } from "../../formats/bundle.js";

/** Apart from the streams of training, which count its steps, so that these cases are unseen. */
export const FIRST_STREAM = -1e9;

/** The mean of a figure over the cases at one time, and its least and most. */
export interface Spread {
  readonly time: number;
  readonly mean: number;
  readonly low: number;
  readonly high: number;
}

export interface Findings {
  readonly name: string;
  readonly seed: number;
  /** How many terminal costs or initial values were tried. */
  readonly goals: number;
  /** How many of their plans had each status. */
  readonly statuses: Readonly<Record<string, number>>;
  /** The PDE residual relative to F[u], not squared. A solution that never moved would score 1. */
  readonly residual: readonly Spread[];
  readonly curve: readonly CurvePoint[];
  readonly warnings: readonly string[];
}
