export type FitStatus = "ok" | "poor-fit" | "out-of-time" | "out-of-range";

/** The ways that work can end with no plan at all. */
export type Failure = "step-cap" | "diverged" | "aborted" | "superseded";

export type Status = FitStatus | Failure | "unreachable";

/** How a robot or an arm is getting on. */
export type Progress = "idle" | "moving" | "arrived" | "blocked" | "unreachable" | "paused";

/** How a call to `fit`, `start` or `startAll` went. */
export interface Report {
  /** "ok" only where the plan can be trusted. */
  readonly status: Status;
  /** The cause and a remedy; empty when the status is "ok", unless a robot's goal was moved. */
  readonly message: string;
  /** Whether the plan was put in force. If not, the last plan still is. */
  readonly adopted: boolean;
  /** The fit's relative error on points that it never saw, not squared. Infinity if the fit was cut off. */
  readonly error: number;
  readonly terms: number;
  /** How many times a finished fit called the cost. */
  readonly evaluations: number;
  /** The solver's steps. */
  readonly steps: number;
  /** For a robot: the goals where it does not fit, each with the place nearby that it will go to instead. */
  readonly moved?: readonly { readonly from: readonly number[]; readonly to: readonly number[] }[];
  /** Wall-clock time, which includes the turns given to the event loop. */
  readonly timings: { readonly fitMs: number; readonly integrateMs: number; readonly totalMs: number };
}

export const failures: Record<Failure, string> = {
  "step-cap": "the solver ran out of steps: raise solver.maxSteps or solver.tolerance, or soften the cost",
  diverged: "θ grew without bound: the cost may fall too steeply to have an optimum, or the steps may be too long",
  aborted: "the signal was aborted, or the runtime disposed of, before the plan was ready",
  superseded: "a later call to fit or start took over before the plan was ready",
};
