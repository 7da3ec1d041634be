// "thetaflow/trainer". Importing it loads no optional peer: each is imported by the call that needs it.
export { ThetaflowError, type ErrorCode } from "../formats/errors.js";
export type { Ops } from "../formats/ops.js";
export type { BackendChoice } from "./backends/choice.js";
export { builtInEquations, type Jet, type Rate } from "./problems/equations.js";
export type { ArmEvaluation } from "./evaluation/arm/evaluate.js";
export type { ClosedLoop } from "./evaluation/closed-loop.js";
export { type AnyEvaluation, evaluate, type EvaluateOptions } from "./evaluation/evaluate.js";
export type { ControlEvaluation, Evaluation, EvolutionEvaluation } from "./evaluation/evaluation.js";
export type { FloorFigures } from "./evaluation/floor/closed-loop.js";
export type { FloorEvaluation } from "./evaluation/floor/evaluate.js";
export { renderReport } from "./evaluation/report.js";
export type {
  ArmInput,
  ControlInput,
  EvolutionInput,
  ObstacleInput,
  ProblemInput,
  RobotInput,
} from "./problems/input.js";
export { loadProblem } from "./problems/load.js";
export type { Problem } from "./problems/problem.js";
export type { RobotProblem } from "./problems/robot.js";
export { train } from "./train.js";
export type { Notice, Progress, TrainOptions, TrainResult } from "./training/options.js";
export { paperPreset, type Settings } from "./problems/training-settings.js";
