// What users see of an arm: its runtime's calls and options.
import type { ShapeInput } from "../../formats/arm.js";
import type { ArmBundle } from "../../formats/kinds.js";
import { flag, positiveFinite, record } from "../../formats/rules.js";
import type { Limits } from "../core/limits.js";
import type { PathOptions } from "../core/path.js";
import type { BaseLoadOptions, BaseRuntime, Cancellable, JobOptions, Part } from "../core/runtime.js";
import type { ArmPath } from "./path.js";
import type { Posture } from "./posture.js";

export interface ArmLoadOptions extends BaseLoadOptions<Limits> {
  /** The seconds between calls of `control`, in place of the bundle's. */
  readonly period?: number;
}

export interface ArmFitOptions extends JobOptions {
  /** The same seed and cost give the same plan. Zero by default. */
  readonly seed?: number;
  /** How many poses that meet the cost are sought; 16 by default. */
  readonly terms?: number;
  /** A function's minima tie within this share of its spread; 0.0001 by default. */
  readonly tolerance?: number;
  /** The arm's pose. With it, `fit` finds the route too. Without it, the first ticks do. */
  readonly from?: ArrayLike<number>;
  /** Wall-clock time after which the search settles for the best that it has. */
  readonly timeBudgetMs?: number;
}

/** An arm in its cell. */
export interface ArmRuntime extends BaseRuntime<ArmBundle, ArmFitOptions, Limits>, Cancellable {
  /** The timed trajectory from x, with the joints' velocities and accelerations at each point. */
  path(x: ArrayLike<number>, t?: number, options?: PathOptions): ArmPath;
  /** Replaces the cell. If it is in the way, the next tick brakes, and the arm plans again. */
  setCell(shapes: readonly ShapeInput[]): Promise<void>;
  /** Replaces what the tool holds, with shapes in the tool's frame. `[]` lets go. */
  setPayload(shapes: readonly ShapeInput[]): Promise<void>;
  /** Where the tool, links and spheres are at these angles, and how clear they are. */
  posture(x: ArrayLike<number>): Posture;
}

export const armPart: Part<object, ArmLoadOptions, ArmRuntime> = {
  subject: () => "an arm",
  options: { simd: flag, limits: record, period: positiveFinite },
  calls: { posture: "sync", progress: "sync", cancel: "sync", setCell: "async", setPayload: "async" },
};
