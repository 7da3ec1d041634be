// The arm's share of "thetaflow".
export type { ArmSpec, Pose, Shape } from "../../formats/arm.js";
export type { ArmBundle } from "../../formats/kinds.js";
export type { ArmFitOptions, ArmLoadOptions, ArmRuntime } from "./api.js";
export type { Posture } from "./kinematics/posture.js";
export { reach, type ReachOptions } from "./kinematics/reach.js";
