import { basename, extname, join } from "node:path";
import { checkOutput } from "../../core/files/check-output.js";
import { readBundle } from "../../core/files/read-bundle.js";
import { writeAtomic } from "../../core/files/write-atomic.js";
import { exportController, GOALS } from "../../export/export.js";
import { bundlePath } from "../bundles.js";
import { type Command, misuse, numberFlag } from "../command.js";

export const exportCommand: Command = {
  summary: "Write a linear system's controller as C99, for a microcontroller.",
  operands: ["BUNDLE"],
  flags: {
    period: { value: "SECONDS", help: "The time between ticks. Required." },
    out: { short: "o", value: "DIR", help: "The folder to write to. Required." },
    name: { value: "NAME", help: "Begins the name of every file and function. By default, the bundle's file name." },
    goals: { value: "N", help: `The most goals in one plan. The default is ${GOALS.usual}.` },
  },
  async run(call) {
    const [file, period] = [bundlePath(call.operands[0]), numberFlag(call, "period")];
    const { out, name = basename(file, extname(file)).replace(/\W/g, "_") } = call.values;
    if (period === undefined) throw misuse("--period is missing: give the seconds between ticks");
    if (out === undefined) throw misuse("--out is missing: give the folder to write to");
    const { bundle } = await readBundle(file);
    const files = await exportController(bundle, { name, period, goals: numberFlag(call, "goals") });
    const paths = Object.keys(files).map((own) => join(out, own));
    for (const path of paths) await checkOutput(path, { bundle: file });
    for (const [own, text] of Object.entries(files)) await writeAtomic(join(out, own), text);
    return {
      data: { name, period, files: paths },
      lines: [...paths.map((path) => `Wrote ${path}.`), `Compile ${name}.c, include ${name}.h, and link with -lm.`],
    };
  },
};
