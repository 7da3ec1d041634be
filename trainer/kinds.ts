import type { RobotProblem } from "./floor/problem.js";
import type { Problem } from "./operator/problem/problem.js";

export type AnyProblem = Problem | RobotProblem;

export const isRobotProblem = (problem: AnyProblem): problem is RobotProblem => "robot" in problem;
