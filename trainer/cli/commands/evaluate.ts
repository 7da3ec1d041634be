import { basename, extname } from "node:path";
import { isRecord } from "../../../formats/rules.js";
import { checkOutput } from "../../core/files/check-output.js";
import { readDocument } from "../../core/files/documents.js";
import { writeAtomic } from "../../core/files/write-atomic.js";
import { type AnyEvaluation, evaluate } from "../../evaluate.js";
import { renderReport, tableOf } from "../../report.js";
import { bundlePath } from "../bundles.js";
import { misuse, numberFlag, type Command } from "../command.js";
import { aligned, toJson } from "../terminal.js";

/** With `--out hall` the figures would go to hall.json, which is a likely name for the problem itself. */
async function checkNoProblemAt(path: string): Promise<void> {
  const document = await readDocument(path).catch(() => undefined);
  if (isRecord(document) && ["dynamics", "equation", "arm", "robot"].some((key) => key in document)) {
    throw misuse(`${path} is a problem file, and would be overwritten: give --out another name`);
  }
}

export const evaluateCommand: Command = {
  summary: "Measure a bundle on unseen cases, and write the figures as JSON and as an HTML report.",
  operands: ["FILE"],
  flags: {
    out: { short: "o", value: "NAME", help: "Write NAME.json and NAME.html. By default, FILE's name and .evaluation." },
    problem: { value: "FILE", help: "The problem file, for a running cost that is code." },
    map: { value: "MAP.yaml", help: "For a wheeled robot: a ROS map to drive on. By default, random floors." },
    seed: { value: "N", help: "Chooses the cases and the noise. By default, 1." },
    goals: { value: "N", help: "Terminal costs, or initial values, to try. By default, 12." },
    starts: { value: "N", help: "Starting states for each goal. By default, 6." },
    runs: { value: "N", help: "Noisy runs from each start. By default, 64." },
  },
  async run(call) {
    const file = bundlePath(call.operands[0]);
    const { problem, map, out = `${basename(file, extname(file))}.evaluation` } = call.values;
    const stem = out.replace(/\.(html|json)$/i, "");
    const files = { json: `${stem}.json`, html: `${stem}.html` };
    for (const path of [...(/[/\\]$/.test(stem) ? [stem] : []), files.json, files.html])
      await checkOutput(path, { bundle: file, problem, map });
    await checkNoProblemAt(files.json);
    const [seed, goals, starts, runs] = ["seed", "goals", "starts", "runs"].map((name) => numberFlag(call, name));

    const evaluation = await evaluate<AnyEvaluation>(file, { problem, map, seed, goals, starts, runs });
    // The drawing is thousands of numbers that only the report has a use for.
    const figures = { ...evaluation, scene: undefined };
    await writeAtomic(files.json, toJson(figures));
    await writeAtomic(files.html, renderReport(evaluation));
    const warnings = evaluation.warnings.map((warning) => `Warning: ${warning}`);
    return {
      data: { ...figures, files },
      lines: [...aligned(tableOf(evaluation)), "", ...warnings, `Wrote ${files.json} and ${files.html}.`],
    };
  },
};
