import type { ArmSpec } from "./arm.js";
import type { Bundle, Model } from "./bundle.js";
import type { RobotBundle } from "./robot.js";

/**
 * A function that returns a bundle from a file is generic, with `Bundle` as the default, since the type of a file's
 * contents is the caller's to know or to test. An arm passes for a `Bundle` that has `arm`.
 */
export type AnyBundle = Bundle | RobotBundle;

/**
 * An arm's `equation` says only that its joints follow their rates, and is derived from them when the file is read.
 * One of format version 2 also has a learned model, which is not used.
 */
export interface ArmBundle extends Omit<Bundle, keyof Model>, Partial<Model> {
  readonly arm: ArmSpec;
}

/** Whatever a file may hold. */
export type StoredBundle = AnyBundle | ArmBundle;

export const isRobotBundle = (bundle: StoredBundle): bundle is RobotBundle => "robot" in bundle;

export const isArmBundle = <Given extends StoredBundle>(bundle: Given): bundle is Given & ArmBundle =>
  !isRobotBundle(bundle) && bundle.arm !== undefined;

/** Each kind has a planner of its own. */
export type BundleKind = "operator" | "arm" | "floor";

export const kindOf = (bundle: StoredBundle): BundleKind =>
  isRobotBundle(bundle) ? "floor" : isArmBundle(bundle) ? "arm" : "operator";
