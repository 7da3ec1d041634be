import { basename, dirname, extname } from "node:path";
import { messageOf } from "../../formats/errors.js";
import { recordModel } from "../../formats/onnx/record.js";
import { summariseModel } from "../../formats/onnx/summary.js";
import { resolveArm } from "./arm/problem.js";
import { builtInEquations, rateProgram, type Rate } from "./equations.js";
import { badProblem, importFunction, localPath, pathFrom, readDocument, within } from "../files/documents.js";
import { missingStepWarnings } from "./discrete.js";
import { resolveBox, resolveDynamics } from "./dynamics.js";
import type { ArmInput, ControlInput, EvolutionInput, ProblemInput, RobotInput } from "./input.js";
import type { AnyProblem, Problem } from "./problem.js";
import { resolveRobot, type RobotProblem, USUAL_POLICY } from "./robot.js";
import { mapExtent, resolveRunning } from "./running.js";
import { schemaFor } from "./schema.js";
import { checkSettings } from "./settings.js";
import { faults, isRecord, shown, summary } from "../files/validate.js";

export type { ProblemInput };

type Physics = Pick<Problem, "equation" | "running" | "crossesSolid" | "rate" | "starts" | "arm" | "warnings">;

async function resolveControl(input: ControlInput, folder: string): Promise<Physics> {
  const { obstacles: inputs = [] } = input;
  const bounds = input.domain ?? (await mapExtent(inputs, folder));
  if (!bounds) throw badProblem("domain is missing");
  const dynamics = resolveDynamics(input, bounds);
  const { obstacles, warnings = [], ...costs } = await resolveRunning(inputs, dynamics, folder);
  return { equation: { ...dynamics, obstacles }, ...costs, warnings: [...missingStepWarnings(input), ...warnings] };
}

async function resolveRate(equation: EvolutionInput["equation"], folder: string): Promise<Rate> {
  if (typeof equation === "string") return builtInEquations[equation];
  if (typeof equation === "function") return equation;
  return within("equation.module", () => importFunction<Rate>(pathFrom(folder, equation.module)));
}

function recordRate(rate: Rate, dimension: number): Uint8Array {
  let onnx: Uint8Array;
  try {
    onnx = recordModel(rateProgram(dimension, rate), { width: 3 * dimension + 1 });
  } catch (cause) {
    throw badProblem(`equation could not be recorded: ${messageOf(cause)}`, cause);
  }
  const { outputWidth } = summariseModel(onnx);
  if (outputWidth !== 1) throw badProblem(`equation must give one column, not ${outputWidth}: sum over axis 1`);
  return onnx;
}

async function resolveEvolution(input: EvolutionInput, folder: string): Promise<Physics> {
  const domain = resolveBox("domain", input.domain ?? { low: -1, high: 1 }, input.dimension);
  const dimension = domain.low.length;
  const rate = await resolveRate(input.equation, folder);
  const { spread = 1, axes = dimension, amplitude } = input.starts ?? {};
  if (axes > dimension) throw badProblem(`starts.axes must be at most ${dimension}, not ${axes}`);
  return {
    equation: { kind: "evolution", horizon: input.horizon, domain, rate: recordRate(rate, dimension) },
    rate,
    starts: input.starts && { spread, axes, amplitude },
  };
}

/** Refuses a key that would do nothing, since whoever wrote it expects otherwise. */
function checkAnsatz({ ansatz, field, running }: Problem): void {
  const refuse = (key: string, value: unknown, reason: string): void => {
    if (value !== undefined) throw badProblem(`${key} does not apply to the ${ansatz.kind} ansatz: ${reason}`);
  };
  if (ansatz.kind === "soft-min") {
    refuse("ansatz.terms", ansatz.terms, "each fit chooses how many it needs");
    refuse("field.kind", field.kind, "its field is exact, with a learned correction for obstacles");
  } else {
    refuse("ansatz.features", ansatz.features, "it sizes the soft-min ansatz");
    refuse("ansatz.branches", ansatz.branches, "it sizes the soft-min ansatz");
    refuse("obstacles", running, 'use "soft-min"');
  }
}

const resolveRobotProblem = ({ name, robot, policy, training = {} }: RobotInput, usualName: string): RobotProblem => ({
  name: name ?? usualName,
  robot: resolveRobot(robot),
  policy: { width: policy?.width ?? USUAL_POLICY.width, depth: policy?.depth ?? USUAL_POLICY.depth },
  training: checkSettings(training),
});

async function resolveOperatorProblem(input: ProblemInput | ArmInput, name: string, folder: string): Promise<Problem> {
  const evolves = "equation" in input && input.equation !== undefined;
  const isArm = "arm" in input && input.arm !== undefined;
  const ansatz = typeof input.ansatz === "string" ? { kind: input.ansatz } : input.ansatz;
  const problem: Problem = {
    name: input.name ?? name,
    ...(await (evolves
      ? resolveEvolution(input as EvolutionInput, folder)
      : isArm
        ? resolveArm((input as ArmInput).arm, folder)
        : resolveControl(input as ControlInput, folder))),
    ansatz: { ...ansatz, kind: ansatz?.kind ?? (evolves ? "periodic" : "soft-min") },
    field: { ...input.field },
    training: checkSettings(input.training ?? {}),
  };
  checkAnsatz(problem);
  return problem;
}

async function resolveProblem(document: unknown, name: string, folder: string): Promise<AnyProblem> {
  const found = faults(schemaFor(document), document);
  if (found.length > 0) throw badProblem(summary(found));
  const input = document as ProblemInput | ArmInput | RobotInput;
  return "robot" in input && input.robot
    ? resolveRobotProblem(input, name)
    : resolveOperatorProblem(input as ProblemInput | ArmInput, name, folder);
}

/**
 * Reads and checks a problem: the path of a JSON, YAML or JS file, or the object that such a file holds. Paths within
 * it are relative to the file, or to the working directory. Throws "bad-problem", naming the field.
 */
export function loadProblem(given: RobotInput): Promise<RobotProblem>;
export function loadProblem<Kind extends AnyProblem = Problem>(
  given: string | URL | ProblemInput | ArmInput | RobotInput,
): Promise<Kind>;
export async function loadProblem(given: string | URL | ProblemInput | ArmInput | RobotInput): Promise<AnyProblem> {
  const source = localPath(given);
  if (isRecord(source)) return resolveProblem(source, "problem", ".");
  if (typeof source !== "string") throw badProblem(`a problem must be a path or an object, not ${shown(source)}`);
  const document = await readDocument(source);
  return within(source, () => resolveProblem(document, basename(source, extname(source)), dirname(source)));
}
