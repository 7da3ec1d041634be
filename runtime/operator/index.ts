// The operator's share of "thetaflow".
export type { Box, Bundle, ControlEquation, Equation, EvolutionEquation, Obstacle } from "../../formats/bundle.js";
export type { Constraints } from "../../formats/bundle.js";
export type { ConstraintsInput } from "../../formats/schema/constraints.js";
export type { Parameters } from "./ansatz.js";
export type {
  OperatorFitOptions,
  OperatorLoadOptions,
  OperatorRuntime,
  Outcome,
  PlanOptions,
  SolverOptions,
} from "./api.js";
export type { Violation } from "./constrained/constrained.js";
export { builtIn } from "./engines/built-in.js";
export type { Engine, Session } from "./engines/engine.js";
export { differentialDrive, type DriveOptions, type Twist } from "./linear/differential-drive.js";
export { createStepper, type Stepper } from "./linear/dynamics.js";
export { obstacleCost, type RunningCost } from "./linear/obstacles.js";
export { type Controller, type Episode, simulate, type SimulateOptions } from "./linear/simulate.js";
export type { Plan } from "./plan.js";
export type { Queries } from "./queries.js";
export type { Residual, ResidualOptions } from "./residual.js";
