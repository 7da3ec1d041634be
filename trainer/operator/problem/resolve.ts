// From the problem file of a linear system or a PDE, which keeps its schema, to a problem.
import { messageOf } from "../../../formats/errors.js";
import { recordModel } from "../../../formats/onnx/record.js";
import { summariseModel } from "../../../formats/onnx/summary.js";
import { withConstraints } from "../../../formats/schema/constraints.js";
import { badProblem, importFunction, pathFrom, within } from "../../core/files/documents.js";
import { checkSettings } from "../../core/training/check-settings.js";
import { missingStepWarnings } from "./discrete.js";
import { resolveBox, resolveDynamics } from "./dynamics.js";
import { builtInEquations, type Rate, rateProgram } from "./equations.js";
import type { ControlInput, EvolutionInput, ProblemInput } from "./input.js";
import type { Problem } from "./problem.js";
import { mapExtent, resolveRunning } from "./running.js";

type Physics = Omit<Problem, "name" | "ansatz" | "field" | "training">;

async function resolveControl(input: ControlInput, folder: string): Promise<Physics> {
  const { obstacles: inputs = [] } = input;
  const bounds = input.domain ?? (await mapExtent(inputs, folder));
  if (!bounds) throw badProblem("domain is missing");
  const dynamics = resolveDynamics(input, bounds);
  const { obstacles, warnings = [], ...costs } = await resolveRunning(inputs, dynamics, folder);
  const equation = withConstraints({ ...dynamics, obstacles }, input.constraints, "bad-problem");
  return { equation, ...costs, warnings: [...missingStepWarnings(input), ...warnings] };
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

/** Adds what a problem file says of the ansatz, the field and the training. */
function posed(
  input: Pick<ProblemInput, "name" | "ansatz" | "field" | "training">,
  name: string,
  physics: Physics,
): Problem {
  const ansatz = typeof input.ansatz === "string" ? { kind: input.ansatz } : input.ansatz;
  const problem: Problem = {
    name: input.name ?? name,
    ...physics,
    ansatz: { ...ansatz, kind: ansatz?.kind ?? (physics.rate ? "periodic" : "soft-min") },
    field: { ...input.field },
    training: checkSettings(input.training ?? {}),
  };
  checkAnsatz(problem);
  return problem;
}

export async function resolveOperatorProblem(input: ProblemInput, name: string, folder: string): Promise<Problem> {
  const evolves = "equation" in input && input.equation !== undefined;
  return posed(
    input,
    name,
    await (evolves ? resolveEvolution(input, folder) : resolveControl(input as ControlInput, folder)),
  );
}
