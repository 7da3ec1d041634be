// What the runtimes of the three parts have in common, and what a part tells the loader.
import { ThetaflowError } from "../../formats/errors.js";
import type { Rules } from "../../formats/rules.js";
import type { Cost } from "./costs/cost.js";
import type { Path, PathOptions } from "./path.js";
import type { Progress, Report } from "./report.js";

export interface BaseLoadOptions<Bounds> {
  /** False runs the plain TypeScript twins of the WebAssembly kernels, as happens anyway where those cannot run. */
  readonly simd?: boolean;
  readonly limits?: Bounds;
}

/** What every call that makes a plan takes. */
export interface JobOptions {
  /** Adopt the plan only if its status is "ok". By default the best plan found is adopted. */
  readonly requireOk?: boolean;
  /** Ends the work with the status "aborted". */
  readonly signal?: AbortSignal;
}

/** A loaded bundle and one plan in force. Queries answer from that plan until a new one is wholly ready. */
export interface BaseRuntime<Held, FitOptions, Bounds> {
  readonly bundle: Held;
  /** The length of a state. */
  readonly dimension: number;
  /** The length of a control; 0 for an initial value problem. */
  readonly controls: number;
  /** Plans for a terminal cost, or solves from an initial value. Of overlapping calls, the latest wins. */
  fit(cost: Cost, options?: FitOptions): Promise<Report>;
  /** The command for state x at time t. Given `out`, it allocates nothing. */
  control(x: ArrayLike<number>, t: number, out?: Float64Array): Float64Array;
  /** The cost still to pay, or the solution of an initial value problem. */
  value(x: ArrayLike<number>, t: number): number;
  /** Where the plan would take x from time t, by default 0. */
  path(x: ArrayLike<number>, t?: number, options?: PathOptions): Path;
  /** Whether x lies in the domain, on the map or within the joints' ranges. A periodic problem covers every x. */
  covers(x: ArrayLike<number>): boolean;
  /** Replaces the limits on the control, at once and for later plans. `{}` removes them. A speed of 0 is a pause. */
  setLimits(limits: Bounds): void;
  /** Another runtime on the same loaded bundle, with a copy of the limits and no plan yet. */
  fork(): this;
  /** Drops the plan and aborts work in progress. What forks share is freed with the last of them. */
  dispose(): Promise<void>;
}

/** The calls of a runtime that keeps the tick contract. */
export interface Cancellable {
  /** How the robot in this state is getting on. */
  progress(x: ArrayLike<number>): Progress;
  /** Drops the goal, and any work toward another. From now on `control` brings the robot to rest. */
  cancel(): void;
}

/** The calls that a part adds, each with whether it returns a promise. */
export type OwnCalls<Loaded> = {
  readonly [
    Name in Exclude<keyof Loaded, keyof BaseRuntime<never, never, never>> as Loaded[Name] extends (
      ...all: never[]
    ) => unknown
      ? Name
      : never
  ]: Loaded[Name] extends (...all: never[]) => Promise<unknown> ? "async" : "sync";
};

export interface Part<Held, Options, Loaded> {
  /** Completes "this bundle is for ...". */
  subject(bundle: Held): string;
  readonly options: Rules<Options>;
  readonly calls: OwnCalls<Loaded>;
}

export const disposedError = (): ThetaflowError => new ThetaflowError("disposed", "this runtime has been disposed of");
