// Everything that needs TensorFlow.js is behind this file.
import { createHash } from "node:crypto";
import { rename } from "node:fs/promises";
import type { AnsatzKind } from "../formats/bundle.js";
import { messageOf, ThetaflowError } from "../formats/errors.js";
import type { AnyBundle } from "../formats/kinds.js";
import { codeOf, retryWhileBusy } from "./core/files/retry.js";
import { SHRINK_THE_FIELD } from "./core/nn/layers.js";
import { checkResumable, readCheckpoint, writeCheckpoint } from "./core/training/checkpoint.js";
import { withDefaults } from "./core/training/defaults.js";
import { Run, type RunPlan, type RunResult } from "./core/training/loop.js";
import type { RunHooks } from "./core/training/options.js";
import type { Settings } from "./core/training/settings.js";
import type { Recipe, Task } from "./core/training/task.js";
import type { RobotProblem } from "./floor/problem.js";
import { floorRecipe } from "./floor/recipe/recipe.js";
import { type AnyProblem, isRobotProblem } from "./kinds.js";
import { subjectOf } from "./operator/bundle.js";
import type { Problem } from "./operator/problem/problem.js";
import { obstacleRecipe } from "./operator/recipes/soft-min/recipe.js";
import { operatorRecipe } from "./operator/recipes/term-sum/recipe.js";

const recipes: Record<AnsatzKind, Recipe<Problem>> = {
  "soft-min": obstacleRecipe,
  gaussians: operatorRecipe,
  periodic: operatorRecipe,
};

export interface LearnOptions extends RunHooks {
  readonly overrides: Partial<Settings>;
  /** The name of the backend, which is already active. */
  readonly backend: string;
  readonly checkpoint?: string;
  readonly resume?: boolean;
}

const recipeFor = (problem: AnyProblem): Recipe<AnyProblem, AnyBundle> =>
  isRobotProblem(problem) ? floorRecipe : recipes[problem.ansatz.kind];

/** Of whatever in a problem a checkpoint depends on. */
function fingerprint(problem: AnyProblem): string {
  const { equation, ansatz, field, starts, robot, policy }: Partial<Problem & RobotProblem> = problem;
  return createHash("sha256").update(JSON.stringify({ equation, ansatz, field, starts, robot, policy })).digest("hex");
}

/** A fresh run must not overwrite hours of an earlier one because a flag was forgotten. */
async function setAside(path: string, { onNotice }: RunHooks): Promise<void> {
  const kept = path.replace(/(\.checkpoint)?$/, `.${Date.now()}.checkpoint`);
  try {
    await retryWhileBusy(() => rename(path, kept));
  } catch (cause) {
    if (codeOf(cause) === "ENOENT") return;
    const message = `Cannot set the earlier checkpoint aside: ${messageOf(cause)}. Resume, or name another checkpoint`;
    throw new ThetaflowError("unwritable-file", message, { cause });
  }
  onNotice?.({ level: "info", message: `Starting afresh. The earlier checkpoint is now ${kept}` });
}

/** Exports the untrained weights, so that a field past a bundle's limits costs no training. */
async function checkExportable(task: Task<AnyBundle>): Promise<void> {
  try {
    await task.model();
  } catch (cause) {
    task.dispose();
    if (!(cause instanceof ThetaflowError && cause.code === "over-limit")) throw cause;
    throw new ThetaflowError("over-limit", `${cause.message}. ${SHRINK_THE_FIELD}`, { cause });
  }
}

/** The file may have been edited since the checkpoint, or overridden by an option that is no longer given. */
function warnOfUnused(training: Partial<Settings>, used: Settings, { overrides, onNotice }: LearnOptions): void {
  for (const name of Object.keys(training) as (keyof Settings)[]) {
    if (training[name] === used[name] || name in overrides) continue;
    const message = `Resuming with the checkpoint's ${name} = ${used[name]}, and not the problem's ${training[name]}.`;
    onNotice?.({ level: "warning", message });
  }
}

/** Learns a field or a policy. A resumed run keeps the checkpoint's settings, so that they need not be given again. */
export async function learn(problem: AnyProblem, options: LearnOptions): Promise<RunResult> {
  const { checkpoint: path, overrides } = options;
  const recipe = recipeFor(problem);
  const saved = path && options.resume ? await readCheckpoint(path) : undefined;
  const given = { ...problem.training, ...saved?.identity.settings, ...overrides };
  const settings = withDefaults(given, { recipe, problem, backend: options.backend });
  const identity = { problem: fingerprint(problem), settings };
  const save: RunPlan["save"] = path ? (contents) => writeCheckpoint(path, { identity, ...contents }) : undefined;

  const task = await recipe.createTask(problem, settings);
  await checkExportable(task);
  const subject = isRobotProblem(problem) ? { name: problem.name, robot: problem.robot } : subjectOf(problem);
  const run = new Run({ ...options, subject, settings, task, save });
  try {
    if (saved) {
      checkResumable(saved, identity, run.learner.shapes);
      warnOfUnused(problem.training, settings, options);
      run.resume(saved);
    } else if (path) await setAside(path, options);
    return await run.finish();
  } finally {
    run.learner.dispose();
    task.dispose();
  }
}
