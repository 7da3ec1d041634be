import { rm } from "node:fs/promises";
import type { Bundle, ControlEquation } from "../formats/bundle.js";
import { encodeBundle } from "../formats/codec.js";
import { messageOf, ThetaflowError } from "../formats/errors.js";
import { createQueue } from "./backends/queue.js";
import { selectBackend } from "./backends/select.js";
import { safetyWarnings } from "./evaluation/closed-loop.js";
import { retryWhileBusy } from "./files/retry.js";
import { exactModel } from "./nn/fields/exact.js";
import { writeAtomic } from "./files/write-atomic.js";
import { localPath } from "./files/documents.js";
import type { ArmInput, ProblemInput } from "./problems/input.js";
import { loadProblem } from "./problems/load.js";
import type { Problem } from "./problems/problem.js";
import type { Notice, TrainOptions, TrainResult } from "./training/options.js";
import { checkRequest, type TrainRequest } from "./training/request.js";

type Trained = Pick<TrainResult, "bundle" | "status">;

const hasExactField = (problem: Problem): problem is Problem & { equation: ControlEquation } =>
  problem.ansatz.kind === "soft-min" && problem.equation.kind === "control" && problem.equation.obstacles.length === 0;

function exactBundle(name: string, equation: ControlEquation): Bundle {
  const training = { settings: {}, backend: "none", steps: 0, seconds: 0, cpuSeconds: 0, curve: [] };
  return { name, equation, ...exactModel(equation), training, metrics: {} };
}

/** TensorFlow.js has one active backend for the whole process, so runs take turns. */
const inTurn = createQueue();

function checkNotAborted({ signal }: TrainRequest): void {
  if (signal?.aborted)
    throw new ThetaflowError("interrupted", "Training was stopped before it began. No file was changed");
}

async function learnedBundle(problem: Problem, request: TrainRequest): Promise<Trained> {
  const tell = (level: Notice["level"], message: string): void => request.onNotice?.({ level, message });
  const backend = await selectBackend(request.backend);
  for (const { name, reason } of backend.passedOver) tell("info", `Passed over ${name}: ${reason}`);
  tell("info", `Training on ${backend.name} (${backend.detail})`);

  const { learn } = await import("./learn.js");
  checkNotAborted(request);
  const { bundle, status, error, baseline } = await learn(problem, { ...request, backend: backend.name });
  if (!(error < baseline)) {
    const figures = `held-out error ${error.toPrecision(3)}, against ${baseline.toPrecision(3)}`;
    tell("warning", `The result is no better than the baseline (${figures}). Train for more steps, or a wider field.`);
  }
  for (const warning of safetyWarnings(bundle.metrics)) tell("warning", warning);
  return { bundle, status };
}

/** The bundle is safe by now, so a failure here is no reason to fail the run. */
async function deleteCheckpoint(path: string, { onNotice }: TrainRequest): Promise<void> {
  await retryWhileBusy(() => rm(path, { force: true })).catch((error: unknown) =>
    onNotice?.({ level: "warning", message: `The checkpoint is no longer needed, but stays: ${messageOf(error)}` }),
  );
}

async function makeBundle(problem: Problem, request: TrainRequest): Promise<Omit<TrainResult, "warnings">> {
  const { out, checkpoint } = request;
  checkNotAborted(request);
  const { bundle, status }: Trained = hasExactField(problem)
    ? { bundle: exactBundle(problem.name, problem.equation), status: "finished" }
    : await learnedBundle(problem, request);

  const bytes = encodeBundle(bundle);
  if (out) await writeAtomic(out, bytes);
  if (checkpoint && bundle.training.steps > 0 && status !== "out-of-time") await deleteCheckpoint(checkpoint, request);
  return { bundle, bytes, status };
}

/** Makes a bundle for a problem, given as a file or an object. Where the field is exact there is nothing to learn. */
export async function train(
  source: string | URL | ProblemInput | ArmInput,
  options: TrainOptions = {},
): Promise<TrainResult> {
  const given = localPath(source);
  const request = await checkRequest(options, typeof given === "string" ? given : undefined);
  const problem = await loadProblem(given);

  const warnings: string[] = [];
  const onNotice = (notice: Notice): void => {
    if (notice.level === "warning") warnings.push(notice.message);
    request.onNotice?.(notice);
  };
  for (const message of problem.warnings ?? []) onNotice({ level: "warning", message });
  const make = (): ReturnType<typeof makeBundle> => makeBundle(problem, { ...request, onNotice });
  return { ...(await (hasExactField(problem) ? make() : inTurn(make, request.signal))), warnings };
}
