// "thetaflow": the runtime on its built-in ONNX engine, for any JavaScript host.
import { fetchBytes } from "./core/source.js";
import { loadersOn } from "./load.js";
import { builtIn } from "./operator/engines/built-in.js";

export const { loadOperator, loadFloor, loadArm, loadRuntime } = loadersOn<object>({
  read: fetchBytes,
  rules: {},
  engine: () => builtIn,
});

export { type ErrorCode, ThetaflowError } from "../formats/errors.js";
export { type AnyBundle, isRobotBundle } from "../formats/kinds.js";
export * from "./core/costs/index.js";
export { type Random, seededRandom } from "./core/numerics/random.js";
export type { Path, PathOptions } from "./core/path.js";
export type { Progress, Report, Status } from "./core/report.js";
export type { BundleSource } from "./core/source.js";
export * from "./operator/index.js";
export * from "./floor/index.js";
export * from "./arm/index.js";
export type { FitOptions, Limits, LoadOptions, Runtime } from "./runtime.js";
