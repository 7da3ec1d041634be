// What `train` checks before it reads a problem, so that a slip in its options costs neither a file nor a run.
import { stat } from "node:fs/promises";
import { ThetaflowError } from "../../../formats/errors.js";
import { callable, flag, numberRule, type Rule, type Rules } from "../../../formats/rules.js";
import { checkOptions } from "../../../runtime/core/guards.js";
import { type BackendChoice, checkBackendChoice } from "../backends/choice.js";
import { checkOutput } from "../files/check-output.js";
import { checkSettings } from "./check-settings.js";
import type { TrainOptions } from "./options.js";
import type { SettingsInput } from "./settings.js";
import type { Settings } from "./settings.js";
import { settingsSchema } from "./settings-schema.js";

type RunOptions = Omit<TrainOptions, keyof SettingsInput>;

/** The options of `train`, with their defaults filled in and the settings set apart. */
export interface TrainRequest extends RunOptions {
  readonly backend: BackendChoice;
  readonly overrides: Partial<Settings>;
}

const path: Rule = { wants: "a file's path", holds: (value) => typeof value === "string" && value !== "" };
const checkedApart: Rule = { wants: "anything", holds: () => true };

const runRules: Rules<RunOptions> = {
  out: path,
  backend: checkedApart,
  checkpoint: path,
  resume: flag,
  timeBudget: numberRule("a positive number of seconds", (seconds) => seconds > 0),
  signal: { wants: "an AbortSignal", holds: (value) => value instanceof AbortSignal },
  onProgress: callable,
  onNotice: callable,
};

const settingRules = Object.fromEntries(Object.keys(settingsSchema.properties ?? {}).map((key) => [key, checkedApart]));

async function checkFiles({ out, checkpoint }: RunOptions, problem?: string): Promise<void> {
  if (out) await checkOutput(out, { problem });
  if (!checkpoint) return;
  await checkOutput(checkpoint, { problem, bundle: out });
  // A checkpoint is renamed and deleted, which must never befall a device or a pipe.
  if ((await stat(checkpoint).catch(() => undefined))?.isFile() === false) {
    throw new ThetaflowError("bad-option", `checkpoint must be a regular file, which ${checkpoint} is not`);
  }
}

/** `problem` is the problem's path, if it has one. */
export async function checkRequest(options: TrainOptions, problem?: string): Promise<TrainRequest> {
  checkOptions<RunOptions>("train", options, { ...runRules, ...settingRules });
  const { out, backend = "auto", checkpoint = out && `${out}.checkpoint`, resume } = options;
  if (resume && !checkpoint) throw new ThetaflowError("bad-option", "resume needs `out` or `checkpoint`");
  const settings = Object.entries(options).filter(([name]) => name in settingRules);
  const overrides = checkSettings(Object.fromEntries(settings));
  const request = { ...options, backend: checkBackendChoice(backend), checkpoint, overrides };
  await checkFiles(options, problem);
  return request;
}
