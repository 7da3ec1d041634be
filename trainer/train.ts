import { rm } from "node:fs/promises";
import type { Bundle, ControlEquation } from "../formats/bundle.js";
import { encodeBundle } from "../formats/codec.js";
import { ThetaflowError } from "../formats/errors.js";
import { selectBackend } from "./backends/select.js";
import { exactModel } from "./exact.js";
import { writeAtomic } from "./files/write-atomic.js";
import type { ProblemInput } from "./problems/input.js";
import { loadProblem } from "./problems/load.js";
import type { Problem } from "./problems/problem.js";
import { checkSettings } from "./problems/settings.js";
import type { Lesson } from "./training/learn.js";
import type { Notice, TrainOptions, TrainResult } from "./training/options.js";

type Outcome = Pick<TrainResult, "bundle" | "status">;

const hasExactField = (problem: Problem): problem is Problem & { equation: ControlEquation } =>
  problem.ansatz.kind === "soft-min" && problem.equation.kind === "control" && problem.equation.obstacles.length === 0;

function exactBundle(name: string, equation: ControlEquation): Bundle {
  const training = { settings: {}, backend: "none", steps: 0, seconds: 0, cpuSeconds: 0, curve: [] };
  return { name, equation, ...exactModel(equation), training, metrics: {} };
}

async function learnedBundle(
  problem: Problem,
  lesson: Omit<Lesson, "backend">,
  choice: TrainOptions["backend"],
): Promise<Outcome> {
  const tell = (level: Notice["level"], message: string): void => lesson.onNotice?.({ level, message });
  const backend = await selectBackend(choice ?? "auto");
  for (const { name, reason } of backend.passedOver) tell("info", `Passed over ${name}: ${reason}`);
  tell("info", `Training on ${backend.name} (${backend.detail})`);

  const { learn } = await import("./training/learn.js");
  const { bundle, status, error, baseline } = await learn(problem, { ...lesson, backend: backend.name });
  if (!(error < baseline)) {
    const figures = `held-out error ${error.toPrecision(3)}, against ${baseline.toPrecision(3)}`;
    tell("warning", `The result is no better than the baseline (${figures}). Train for more steps, or a wider field.`);
  }
  return { bundle, status };
}

/** Makes a bundle for a problem, given as a path or an object. Where the field is exact there is nothing to learn. */
export async function train(source: string | ProblemInput, options: TrainOptions = {}): Promise<TrainResult> {
  const { out, backend, checkpoint: named, resume, timeBudget, signal, onProgress, onNotice, ...given } = options;
  const overrides = checkSettings(given);
  const checkpoint = named ?? (out && `${out}.checkpoint`);
  if (timeBudget !== undefined && !(timeBudget > 0)) {
    throw new ThetaflowError("bad-option", `timeBudget must be a positive number of seconds, not ${timeBudget}`);
  }
  if (resume && !checkpoint) throw new ThetaflowError("bad-option", "resume needs `out` or `checkpoint`");
  if (out && checkpoint === out) throw new ThetaflowError("bad-option", `checkpoint and out are both ${out}`);

  const warnings: string[] = [];
  const notify = (notice: Notice): void => {
    if (notice.level === "warning") warnings.push(notice.message);
    onNotice?.(notice);
  };
  const problem = await loadProblem(source);
  const lesson = { overrides, checkpoint, resume, timeBudget, signal, onProgress, onNotice: notify };
  const { bundle, status }: Outcome = hasExactField(problem)
    ? { bundle: exactBundle(problem.name, problem.equation), status: "finished" }
    : await learnedBundle(problem, lesson, backend);

  const bytes = encodeBundle(bundle);
  if (out) await writeAtomic(out, bytes);
  if (checkpoint && bundle.training.steps > 0 && status !== "out-of-time") await rm(checkpoint, { force: true });
  return { bundle, bytes, status, warnings };
}
