// "thetaflow": the runtime on its built-in ONNX engine, for any JavaScript host.
import type { Bundle } from "../formats/bundle.js";
import type { AnyBundle } from "../formats/kinds.js";
import { builtIn } from "./engines/built-in.js";
import { type BundleSource, fetchBytes, load } from "./load.js";
import type { LoadOptions } from "./options.js";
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
export type { Parameters } from "./planners/ansatz.js";
export type { Posture } from "./model/arm/posture.js";
export { reach, type ReachOptions } from "./model/arm/reach.js";
export * from "./model/costs/index.js";
export { differentialDrive, type DriveOptions, type Twist } from "./model/differential-drive.js";
export { createStepper, type Stepper } from "./model/dynamics.js";
export type { Engine, Session } from "./engines/engine.js";
export type { Grid, Patch } from "./maps/grid.js";
export type { MapOptions } from "./maps/occupancy.js";
export type { Scan } from "./maps/scan.js";
export type { Mover } from "./safety/movers.js";
export type { Limits } from "./safety/limits.js";
export { obstacleCost, type RunningCost } from "./model/obstacles.js";
export type { FitOptions, PathOptions, PlanOptions, SolverOptions } from "./options.js";
export type { Plan } from "./planners/operator/plan.js";
export type { Queries } from "./planners/operator/queries.js";
export { type Random, seededRandom } from "./numerics/random.js";
export type { Progress, Report, Status } from "./report.js";
export type { Residual, ResidualOptions } from "./planners/operator/residual.js";
export type { Outcome } from "./planners/operator/planner.js";
export { type Controller, type Episode, type Path, simulate, type SimulateOptions } from "./model/simulate.js";
export { builtIn };
export type { BundleSource, LoadOptions, Runtime };
