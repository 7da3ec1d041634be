import type { Progress } from "../core/report.js";

type Missing = "no-map" | "no-odometry" | "no-transform" | "no-scan";

/** What the node publishes of how it is getting on. */
export type NodeProgress = Progress | Missing | "planning" | "rejected" | "stopped";

/** A reason why the robot may not drive for now. */
export class Fault {
  constructor(
    readonly progress: Missing,
    readonly reason: string,
  ) {}
}

/** Seconds of disagreement between a stamp and the clock that can only mean two different clocks. */
const OTHER_CLOCK = 1e6;

/** Completes "The odometry is ...". */
export function ageOf(stamp: number, now: number): string {
  const age = now - stamp;
  if (age > OTHER_CLOCK) return "stamped by another clock: if that is a simulator's, turn on simulated time";
  return age > 0 ? `${age.toFixed(2)} s old` : `stamped ${(-age).toFixed(2)} s ahead: synchronise the clocks`;
}
