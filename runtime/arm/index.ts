// The arm's share of "thetaflow".
export type { ArmSpec, Pose, Shape, ShapeInput } from "../../formats/arm.js";
export { type ArmBundle, isArmBundle } from "../../formats/kinds.js";
export type { ArmFitOptions, ArmLoadOptions, ArmRuntime } from "./api.js";
export type { ArmPath } from "./path.js";
export type { Posture } from "./posture.js";
export { reach, type ReachOptions } from "./reach.js";
