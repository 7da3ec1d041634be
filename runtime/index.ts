// "thetaflow": the runtime on its built-in ONNX engine, for any JavaScript host.
import type { Bundle } from "../formats/bundle.js";
import type { AnyBundle } from "../formats/kinds.js";
import { builtIn } from "./operator/engines/built-in.js";
import { type BundleSource, fetchBytes, load } from "./load.js";
import type { LoadOptions } from "./core/options.js";
import type { Runtime } from "./runtime.js";

/** Loads a bundle from its bytes or its URL. */
export const loadRuntime = <Kind extends AnyBundle = Bundle>(
  source: BundleSource,
  options: LoadOptions = {},
): Promise<Runtime<Kind>> => load(source, options, { engine: builtIn, read: fetchBytes });

export type { ArmSpec, Pose, Shape } from "../formats/arm.js";
export type { Box, Bundle, ControlEquation, Equation, EvolutionEquation, Obstacle } from "../formats/bundle.js";
export { type ErrorCode, ThetaflowError } from "../formats/errors.js";
export { type AnyBundle, isRobotBundle } from "../formats/kinds.js";
export type { Robot, RobotBundle } from "../formats/robot.js";
export type { Parameters } from "./operator/ansatz.js";
export type { Posture } from "./arm/kinematics/posture.js";
export { reach, type ReachOptions } from "./arm/kinematics/reach.js";
export * from "./core/costs/index.js";
export { differentialDrive, type DriveOptions, type Twist } from "./operator/linear/differential-drive.js";
export { createStepper, type Stepper } from "./operator/linear/dynamics.js";
export type { Engine, Session } from "./core/engine.js";
export type { Grid, Patch } from "./core/maps/grid.js";
export type { MapOptions } from "./floor/maps/occupancy.js";
export type { Scan } from "./floor/maps/scan.js";
export type { Mover } from "./floor/avoidance/movers.js";
export type { Limits } from "./core/limits.js";
export { obstacleCost, type RunningCost } from "./operator/linear/obstacles.js";
export type { FitOptions, PathOptions, PlanOptions, SolverOptions } from "./core/options.js";
export type { Plan } from "./operator/plan.js";
export type { Queries } from "./operator/queries.js";
export { type Random, seededRandom } from "./core/numerics/random.js";
export type { Progress, Report, Status } from "./core/report.js";
export type { Residual, ResidualOptions } from "./operator/residual.js";
export type { Outcome } from "./operator/planner.js";
export { type Controller, type Episode, simulate, type SimulateOptions } from "./operator/linear/simulate.js";
export type { Path } from "./core/path.js";
export { builtIn };
export type { BundleSource, LoadOptions, Runtime };
