// What the two collision kernels, the plain one and its SIMD twin, are asked.
import type { Body } from "./body.js";

/** Poses in one check. */
export const LANES = 4;

/** Added to every speed, so that none is zero. */
export const LEAST_SPEED = 1e-9;

/** An arm in a cell, packed. */
export interface Scene {
  readonly body: Body;
  readonly solids: Float64Array;
  readonly cellChecks: Int32Array;
}

/** Some poses along a curve in joint space. */
export interface Probe {
  /** One for each lane. */
  readonly poses: readonly Float64Array[];
  /** For each joint, a bound on its rate of change with the curve's parameter. */
  readonly rates: Float64Array;
  /** For each pose, how far along the curve to look either way. A check lowers it to what is proved. */
  readonly spans: Float64Array;
  /** The gap that each pose must have, and the gap to prove over its span: to the cell, and then to the arm itself. */
  readonly gaps: Float64Array;
}

export interface Checker {
  /** Takes in the scene, and the probe's rates and gaps. */
  prepare(scene: Scene, probe: Probe): void;
  /** False if any pose lacks its gap. Otherwise no gap closes further than allowed within the spans that it leaves. */
  check(probe: Probe): boolean;
  /** How many gaps the last check measured in each lane, on average. */
  readonly tests: number;
}
