import type { ArmProblem } from "./arm/problem/describe.js";
import type { RobotProblem } from "./floor/problem.js";
import type { Problem } from "./operator/problem/problem.js";

/** The problems that may have something to learn. */
export type AnyProblem = Problem | RobotProblem;

export const isRobotProblem = (problem: AnyProblem | ArmProblem): problem is RobotProblem => "robot" in problem;

export const isArmProblem = (problem: AnyProblem | ArmProblem): problem is ArmProblem => "arm" in problem;
