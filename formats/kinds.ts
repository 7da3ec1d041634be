import type { ArmSpec } from "./arm.js";
import type { Bundle, Model } from "./bundle.js";
import type { RobotBundle } from "./robot.js";

/**
 * A function that returns a bundle from a file is generic, with `Bundle` as the default, since the type of a file's
 * contents is the caller's to know or to test.
 */
export type AnyBundle = Bundle | RobotBundle;

/** An arm's `equation` says only that its joints follow their rates, and is derived from them when the file is read. */
export type ArmBundle = Bundle & { readonly arm: ArmSpec };

/** An arm learns nothing. So its model is this empty one, unless it is of format version 2 and holds one that is not used. */
export const NO_MODEL: Model = {
  ansatz: { kind: "soft-min" },
  field: { kind: "none", onnx: new Uint8Array(0) },
  range: { low: [], high: [] },
};

export const hasModel = ({ field }: Model): boolean => field.onnx.length > 0;

export const isRobotBundle = (bundle: AnyBundle): bundle is RobotBundle => "robot" in bundle;

export const isArmBundle = (bundle: AnyBundle): bundle is ArmBundle =>
  !isRobotBundle(bundle) && bundle.arm !== undefined;

/** Each kind has a planner of its own. */
export type BundleKind = "operator" | "arm" | "floor";

export const kindOf = (bundle: AnyBundle): BundleKind =>
  isRobotBundle(bundle) ? "floor" : isArmBundle(bundle) ? "arm" : "operator";
