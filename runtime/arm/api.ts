// What users see of an arm: its runtime's calls and options.
import type { ArmBundle } from "../../formats/kinds.js";
import { flag, positiveFinite, record } from "../../formats/rules.js";
import type { Limits } from "../core/limits.js";
import type { BaseLoadOptions, BaseRuntime, Cancellable, JobOptions, Part } from "../core/runtime.js";
import type { Posture } from "./kinematics/posture.js";

export interface ArmLoadOptions extends BaseLoadOptions<Limits> {
  /** The seconds between calls of `control`, in place of the bundle's. */
  readonly period?: number;
}

export interface ArmFitOptions extends JobOptions {
  /** The same seed and cost give the same plan. Zero by default. */
  readonly seed?: number;
  readonly terms?: number;
  readonly tolerance?: number;
  /** The arm's pose. */
  readonly from?: ArrayLike<number>;
  /** Wall-clock time after which the search settles for the best that it has. */
  readonly timeBudgetMs?: number;
}

/** An arm in its cell. */
export interface ArmRuntime extends BaseRuntime<ArmBundle, ArmFitOptions, Limits>, Pick<Cancellable, "progress"> {
  /** Where the tool, links and spheres are at these angles, and how clear they are. */
  posture(x: ArrayLike<number>): Posture;
}

export const armPart: Part<ArmBundle, ArmLoadOptions, ArmRuntime> = {
  subject: () => "an arm",
  options: { simd: flag, limits: record, period: positiveFinite },
  calls: { posture: "sync", progress: "sync" },
};
