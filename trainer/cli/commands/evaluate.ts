import { basename, extname } from "node:path";
import { evaluate } from "../../evaluation/evaluate.js";
import { figureTable } from "../../evaluation/figures.js";
import { renderReport } from "../../evaluation/report.js";
import { checkOutput } from "../../files/check-output.js";
import { writeAtomic } from "../../files/write-atomic.js";
import { readDocument } from "../../files/documents.js";
import { isRecord } from "../../files/validate.js";
import { misuse, numberFlag, type Command } from "../command.js";
import { aligned, toJson } from "../terminal.js";

/** With `--out hall` the figures would go to hall.json, which is a likely name for the problem itself. */
async function checkNoProblemAt(path: string): Promise<void> {
  const document = await readDocument(path).catch(() => undefined);
  if (isRecord(document) && ("dynamics" in document || "equation" in document || "arm" in document)) {
    throw misuse(`${path} is a problem file, and would be overwritten: give --out another name`);
  }
}

export const evaluateCommand: Command = {
  summary: "Measure a bundle on unseen cases, and write the figures as JSON and as an HTML report.",
  operands: ["FILE"],
  flags: {
    out: { short: "o", value: "NAME", help: "Write NAME.json and NAME.html. By default, FILE's name and .evaluation." },
    problem: { value: "FILE", help: "The problem file, for a running cost that is code." },
    seed: { value: "N", help: "Chooses the cases and the noise. By default, 1." },
    goals: { value: "N", help: "Terminal costs, or initial values, to try. By default, 12." },
    starts: { value: "N", help: "Starting states for each goal. By default, 6." },
    runs: { value: "N", help: "Noisy runs from each start. By default, 64." },
  },
  async run(call) {
    const [file] = call.operands;
    const { problem, out = `${basename(file, extname(file))}.evaluation` } = call.values;
    const stem = out.replace(/\.(html|json)$/i, "");
    const files = { json: `${stem}.json`, html: `${stem}.html` };
    for (const path of [...(/[/\\]$/.test(stem) ? [stem] : []), files.json, files.html])
      await checkOutput(path, { bundle: file, problem });
    await checkNoProblemAt(files.json);
    const [seed, goals, starts, runs] = ["seed", "goals", "starts", "runs"].map((name) => numberFlag(call, name));

    const evaluation = await evaluate(file, { problem, seed, goals, starts, runs });
    // The drawing is thousands of numbers that only the report has a use for.
    const figures = { ...evaluation, scene: undefined };
    await writeAtomic(files.json, toJson(figures));
    await writeAtomic(files.html, renderReport(evaluation));
    const warnings = evaluation.warnings.map((warning) => `Warning: ${warning}`);
    return {
      data: { ...figures, files },
      lines: [...aligned(figureTable(evaluation)), "", ...warnings, `Wrote ${files.json} and ${files.html}.`],
    };
  },
};
