import { basename, dirname, extname } from "node:path";
import { isRecord } from "../formats/rules.js";
import type { ArmProblem } from "./arm/problem/describe.js";
import type { ArmInput } from "./arm/problem/input.js";
import { resolveArmProblem } from "./arm/problem/problem.js";
import { badProblem, localPath, readDocument, within } from "./core/files/documents.js";
import { faults, shown, summary } from "./core/files/validate.js";
import { resolveRobotProblem, type FootprintInput, type RobotInput, type RobotProblem } from "./floor/problem.js";
import type { AnyProblem } from "./kinds.js";
import type { ProblemInput } from "./operator/problem/input.js";
import type { Problem } from "./operator/problem/problem.js";
import { resolveOperatorProblem } from "./operator/problem/resolve.js";
import { schemaFor } from "./schema.js";

async function resolveProblem(document: unknown, name: string, folder: string): Promise<AnyProblem | ArmProblem> {
  const found = faults(schemaFor(document), document);
  if (found.length > 0) throw badProblem(summary(found));
  const input = document as ProblemInput | ArmInput | RobotInput | FootprintInput;
  if ("robot" in input && input.robot) return resolveRobotProblem(input, name);
  if ("arm" in input && input.arm) return resolveArmProblem(input, name, folder);
  return resolveOperatorProblem(input as ProblemInput, name, folder);
}

/**
 * Reads and checks a problem: the path of a JSON, YAML or JS file, or the object that such a file holds. Paths within
 * it are relative to the file, or to the working directory. Throws "bad-problem", naming the field.
 */
export function loadProblem(given: RobotInput | FootprintInput): Promise<RobotProblem>;
export function loadProblem<Kind extends AnyProblem | ArmProblem = Problem>(
  given: string | URL | ProblemInput | ArmInput | RobotInput | FootprintInput,
): Promise<Kind>;
export async function loadProblem(
  given: string | URL | ProblemInput | ArmInput | RobotInput | FootprintInput,
): Promise<AnyProblem | ArmProblem> {
  const source = localPath(given);
  if (isRecord(source)) return resolveProblem(source, "problem", ".");
  if (typeof source !== "string") throw badProblem(`a problem must be a path or an object, not ${shown(source)}`);
  const document = await readDocument(source);
  return within(source, () => resolveProblem(document, basename(source, extname(source)), dirname(source)));
}
