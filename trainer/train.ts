import { rm } from "node:fs/promises";
import type { Bundle } from "../formats/bundle.js";
import { encodeBundle } from "../formats/codec.js";
import { messageOf, ThetaflowError } from "../formats/errors.js";
import type { AnyBundle } from "../formats/kinds.js";
import type { RobotBundle } from "../formats/robot.js";
import { armBundle, type ArmProblem } from "./arm/problem/describe.js";
import type { ArmInput } from "./arm/problem/input.js";
import { ignoredNotice } from "./arm/problem/problem.js";
import { createQueue } from "./core/backends/queue.js";
import { selectBackend } from "./core/backends/select.js";
import { localPath } from "./core/files/documents.js";
import { retryWhileBusy } from "./core/files/retry.js";
import { writeAtomic } from "./core/files/write-atomic.js";
import type { Notice, TrainOptions, TrainResult } from "./core/training/options.js";
import { checkRequest, type TrainRequest } from "./core/training/request.js";
import type { FootprintInput, RobotInput } from "./floor/problem.js";
import { pursuitBundle } from "./floor/scenarios/trips.js";
import { type AnyProblem, isArmProblem, isRobotProblem } from "./kinds.js";
import { loadProblem } from "./load.js";
import { exactBundle, metricWarnings } from "./operator/bundle.js";
import type { ProblemInput } from "./operator/problem/input.js";

type Trained = Pick<TrainResult<AnyBundle>, "bundle" | "status">;

/** The options that an arm has no use for. A checkpoint is left as it is. */
const unusedByArm = ({ overrides, resume, timeBudget }: TrainRequest): string[] =>
  ignoredNotice([
    ...Object.keys(overrides),
    ...(timeBudget ? ["timeBudget"] : []),
    ...(resume ? ["the checkpoint"] : []),
  ]);

/** The bundle, where there is nothing to learn: the field is exact, or a robot is to drive by pursuit. */
function untrainedBundle(problem: AnyProblem, { overrides }: TrainRequest): AnyBundle | undefined {
  const steps = overrides.steps ?? problem.training.steps;
  if (isRobotProblem(problem)) return steps === 0 ? pursuitBundle(problem.name, problem.robot) : undefined;
  if (steps === 0)
    throw new ThetaflowError("bad-option", "steps must be at least 1, not 0: only a robot or an arm can do without");
  return exactBundle(problem);
}

/** TensorFlow.js has one active backend for the whole process, so runs take turns. */
const inTurn = createQueue();

function checkNotAborted({ signal }: TrainRequest): void {
  if (signal?.aborted)
    throw new ThetaflowError("interrupted", "Training was stopped before it began. No file was changed");
}

async function learnedBundle(problem: AnyProblem, request: TrainRequest): Promise<Trained> {
  const tell = (level: Notice["level"], message: string): void => request.onNotice?.({ level, message });
  const backend = await selectBackend(request.backend);
  for (const { name, reason } of backend.passedOver) tell("info", `Passed over ${name}: ${reason}`);
  tell("info", `Training on ${backend.name} (${backend.detail})`);

  const { learn } = await import("./learn.js");
  checkNotAborted(request);
  const { bundle, status, error, baseline } = await learn(problem, { ...request, backend: backend.name });
  if (!(error < baseline)) {
    const figures = `held-out error ${error.toPrecision(3)}, against ${baseline.toPrecision(3)}`;
    tell(
      "warning",
      `The result is no better than the baseline (${figures}). Train for more steps, or a wider network.`,
    );
  }
  for (const warning of metricWarnings(bundle.metrics)) tell("warning", warning);
  return { bundle, status };
}

/** The bundle is safe by now, so a failure here is no reason to fail the run. */
async function deleteCheckpoint(path: string, { onNotice }: TrainRequest): Promise<void> {
  await retryWhileBusy(() => rm(path, { force: true })).catch((error: unknown) =>
    onNotice?.({ level: "warning", message: `The checkpoint is no longer needed, but stays: ${messageOf(error)}` }),
  );
}

async function save(
  { bundle, status }: Trained,
  request: TrainRequest,
): Promise<Omit<TrainResult<AnyBundle>, "warnings">> {
  const { out, checkpoint } = request;
  const bytes = encodeBundle(bundle);
  if (out) await writeAtomic(out, bytes);
  if (checkpoint && bundle.training.steps > 0 && status !== "out-of-time") await deleteCheckpoint(checkpoint, request);
  return { bundle, bytes, status };
}

/** Makes a bundle for a problem, given as a file or an object. Where the field is exact there is nothing to learn. */
export function train(source: RobotInput | FootprintInput, options?: TrainOptions): Promise<TrainResult<RobotBundle>>;
export function train<Kind extends AnyBundle = Bundle>(
  source: string | URL | ProblemInput | ArmInput,
  options?: TrainOptions,
): Promise<TrainResult<Kind>>;
export async function train(
  source: string | URL | ProblemInput | ArmInput | RobotInput | FootprintInput,
  options: TrainOptions = {},
): Promise<TrainResult<AnyBundle>> {
  const given = localPath(source);
  const request = await checkRequest(options, typeof given === "string" ? given : undefined);
  const problem = await loadProblem<AnyProblem | ArmProblem>(given);

  const warnings: string[] = [];
  const onNotice = (notice: Notice): void => {
    if (notice.level === "warning") warnings.push(notice.message);
    request.onNotice?.(notice);
  };
  for (const message of (!isRobotProblem(problem) && problem.warnings) || []) onNotice({ level: "warning", message });
  if (isArmProblem(problem)) {
    for (const message of unusedByArm(request)) onNotice({ level: "warning", message });
    checkNotAborted(request);
    return { ...(await save({ bundle: armBundle(problem), status: "finished" }, request)), warnings };
  }
  const untrained = untrainedBundle(problem, request);
  const make = async (): ReturnType<typeof save> => {
    checkNotAborted(request);
    const noticed = { ...request, onNotice };
    return save(untrained ? { bundle: untrained, status: "finished" } : await learnedBundle(problem, noticed), noticed);
  };
  return { ...(await (untrained ? make() : inTurn(make, request.signal))), warnings };
}
