import type { Problem } from "../../operator/problem/problem.js";
import { pointwise } from "../../operator/problem/tabulate.js";
import { describeArm } from "./describe.js";
import { armEquation, contactCost } from "./equation.js";
import type { ArmDescription } from "./input.js";

export async function resolveArm(
  input: ArmDescription,
  folder: string,
): Promise<Pick<Problem, "arm" | "equation" | "running">> {
  const arm = await describeArm(input, folder);
  return { arm, equation: armEquation(arm), running: pointwise(arm.joints.length, contactCost(arm)) };
}
