// "thetaflow/formats": bundles as data, for tools that read or write them without running them.
export type * from "./arm.js";
export type * from "./bundle.js";
export { BUNDLE_VERSION, decodeBundle, encodeBundle } from "./codec.js";
export { ThetaflowError, type ErrorCode } from "./errors.js";
export { type AnyBundle, type ArmBundle, isArmBundle, isRobotBundle } from "./kinds.js";
export { limits } from "./limits.js";
export type { Precision } from "./onnx/graph.js";
export { recordModel, type RecordOptions } from "./onnx/record.js";
export { summariseModel, type ModelSummary } from "./onnx/summary.js";
export type { Ops, Program } from "./ops.js";
export type { Policy, Robot, RobotBundle } from "./robot.js";
