import { extname } from "node:path";
import { type AnyBundle, type BundleKind, kindOf } from "../../../formats/kinds.js";
import { checkBackendChoice } from "../../core/backends/choice.js";
import { shown } from "../../core/files/validate.js";
import { formatNumber } from "../../core/plots/scale.js";
import { checkSettings } from "../../core/training/check-settings.js";
import type { TrainOptions, TrainResult } from "../../core/training/options.js";
import type { Settings } from "../../core/training/settings.js";
import { settingsSchema } from "../../core/training/settings-schema.js";
import { train } from "../../train.js";
import { misuse, numberFlag, type Call, type Command, type Flag, type Result } from "../command.js";
import { progressView } from "../progress.js";
import { interruptible } from "../signals.js";
import { aligned, formatBytes, formatDuration } from "../terminal.js";

const settings = Object.entries(settingsSchema.properties ?? {});

const settingFlags = settings.map(([name, { description = "", enum: words, type }]): [string, Flag] => [
  name,
  {
    value: words ? "NAME" : type === "integer" ? "N" : "X",
    help: words ? `${words.join(" | ")}. ${description}` : description,
  },
]);

const settingsOf = (call: Call): Partial<Settings> =>
  checkSettings(
    Object.fromEntries(
      settings.map(([name, { type }]) => [name, type === "string" ? call.values[name] : numberFlag(call, name)]),
    ),
  );

const secondsIn: Readonly<Record<string, number>> = { "": 1, s: 1, m: 60, h: 3600 };

export function parseDuration(text: string): number {
  const [, amount, unit] = /^(\d*\.?\d+)([smh]?)$/.exec(text) ?? [];
  const seconds = Number(amount) * secondsIn[unit];
  if (!(seconds > 0)) throw misuse(`--time-budget must be a time such as 90s, 30m or 1.5h, not ${shown(text)}`);
  return seconds;
}

const endings: Record<TrainResult["status"], string> = {
  finished: "",
  plateau: " The loss had stopped falling.",
  "out-of-time": " The time budget ran out: --resume trains on.",
};

const untrained: Record<BundleKind, string> = {
  operator: "Its field is exact",
  floor: "It drives without a policy",
  arm: "It plans by search",
};

function resultOf(out: string, { bundle, bytes, status, warnings }: TrainResult<AnyBundle>): Result {
  const { name, metrics } = bundle;
  const { backend, steps, seconds, cpuSeconds } = bundle.training;
  const effort =
    steps === 0
      ? `${untrained[kindOf(bundle)]}, so nothing was trained.`
      : `It took ${steps} ${steps === 1 ? "step" : "steps"} and ${formatDuration(seconds)} on ${backend}.${endings[status]}`;
  const figures = Object.entries(metrics).map(([metric, value]) => [metric, formatNumber(value)]);
  return {
    data: {
      out,
      name,
      bytes: bytes.length,
      field: "field" in bundle ? bundle.field.kind : undefined,
      status,
      backend,
      steps,
      seconds,
      cpuSeconds,
      metrics,
      warnings,
    },
    lines: [`Wrote ${out} (${formatBytes(bytes.length)}). ${effort}`, ...aligned(figures, "  ")],
  };
}

export const trainCommand: Command = {
  summary: "Make a bundle from a problem file. Ctrl-C saves a checkpoint.",
  operands: ["PROBLEM"],
  flags: {
    out: { short: "o", value: "FILE", help: "The bundle to write. By default, PROBLEM with the extension .msgpack." },
    backend: { value: "NAME", help: "auto | cuda | webgpu | wasm. By default, auto." },
    "time-budget": { value: "TIME", help: "Fit the training into 90s, 30m or 1.5h, say." },
    resume: { help: "Go on from the checkpoint." },
    checkpoint: { value: "FILE", help: "Where to keep the checkpoint. By default, the bundle's name and .checkpoint." },
    quiet: { short: "q", help: "Show no progress. Warnings and errors still show." },
    ...Object.fromEntries(settingFlags),
  },
  async run(call, { stderr }) {
    const [problem] = call.operands;
    const { checkpoint, "time-budget": budget } = call.values;
    const out = call.values.out ?? `${problem.slice(0, problem.length - extname(problem).length)}.msgpack`;
    const options: TrainOptions = {
      ...settingsOf(call),
      out,
      checkpoint,
      backend: checkBackendChoice(call.values.backend ?? "auto"),
      resume: call.switches.has("resume"),
      timeBudget: budget === undefined ? undefined : parseDuration(budget),
    };

    const [view, quiet] = [progressView(stderr), call.switches.has("quiet")];
    const hooks: TrainOptions = {
      onProgress: quiet ? undefined : view.show,
      onNotice({ level, message }) {
        if (level === "warning") view.note(`Warning: ${message}`);
        else if (!quiet) view.note(message);
      },
    };
    const result = await interruptible(
      (signal) => train<AnyBundle>(problem, { ...options, ...hooks, signal }),
      () => view.note("Saving a checkpoint for --resume. Interrupt again to quit without it."),
    ).finally(view.close);
    return resultOf(out, result);
  },
};
