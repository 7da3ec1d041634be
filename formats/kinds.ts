import type { ArmSpec } from "./arm.js";
import type { Bundle } from "./bundle.js";
import type { RobotBundle } from "./robot.js";

/**
 * Whatever a file may hold. A function that returns a bundle from a file is generic over this, with `Bundle` as the
 * default, since the type of a file's contents is the caller's to know or to test.
 */
export type AnyBundle = Bundle | RobotBundle;

export type ArmBundle = Bundle & { readonly arm: ArmSpec };

export const isRobotBundle = (bundle: AnyBundle): bundle is RobotBundle => "robot" in bundle;

/** Each kind has a planner of its own. */
export type BundleKind = "operator" | "arm" | "floor";

export const kindOf = (bundle: AnyBundle): BundleKind =>
  isRobotBundle(bundle) ? "floor" : bundle.arm ? "arm" : "operator";
