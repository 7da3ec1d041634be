// Measures the solution operator's speed, size and memory beside MPPI and a grid solver. It prints the report as
// Markdown, and writes it to out/speed.md with its plots in out/images. docs/speed.md gives the method.
//
//     npm run bench -- [--quick] [--seed 1] [--bundle NAME]... [race] [engines] [simd] [growth] [bytes]
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { writeAtomic } from "../../trainer/core/files/write-atomic.js";
import { engineSections, growthSection, shippingSection, twinSection } from "./speed/engine-report.js";
import { plotFileOf, plotOf, raceSections } from "./speed/race-report.js";
import { BUNDLES, type Run, runEngines, runGrowths, runRaces, runShipping, runTwins } from "./speed/schedule.js";
import { inRepository, openWorkbench } from "./speed/workbench.js";

const PARTS = ["race", "engines", "simd", "growth", "bytes"];
const REPORT = inRepository("out/speed.md");

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    quick: { type: "boolean", default: false },
    seed: { type: "string", default: "1" },
    bundle: { type: "string", multiple: true },
  },
});

function chosen(kind: string, names: readonly string[], known: readonly string[]): readonly string[] {
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`There is no ${kind} "${unknown}": choose from ${known.join(", ")}`);
  return known.filter((name) => names.length === 0 || names.includes(name));
}

const [parts, bundles] = [chosen("part", positionals, PARTS), chosen("bundle", flags.bundle ?? [], BUNDLES)];
if (!/^\d+$/.test(flags.seed)) throw new Error(`--seed must be a whole number, not ${flags.seed}`);

async function report(run: Run): Promise<string> {
  const engines = parts.includes("engines") ? runEngines(run) : [];
  const twins = parts.includes("simd") ? runTwins(run) : [];
  const growths = parts.includes("growth") ? runGrowths(run) : [];
  const shipping = parts.includes("bytes") ? await runShipping(run) : undefined;
  const races = parts.includes("race") ? runRaces(run) : [];
  for (const race of races) await writeAtomic(inRepository(`out/images/${plotFileOf(race)}`), plotOf(race));
  const blocks = [
    "## The solution operator",
    `${cpus()[0]?.model.trim()}, Node ${process.versions.node}, seed ${run.seed}${run.quick ? ", a quick run" : ""}.`,
    ...(races.length > 0 ? raceSections(races) : []),
    ...(engines.length > 0 ? engineSections(engines) : []),
    twins.length > 0 && twinSection(twins),
    growths.length > 0 && growthSection(growths),
    shipping && shippingSection(shipping),
  ];
  return `${blocks.filter(Boolean).join("\n\n")}\n`;
}

const workbench = await openWorkbench();
try {
  const announce = (step: string): void => console.error(`Measuring ${step}`);
  const results = await report({ bundles, quick: flags.quick, seed: Number(flags.seed), workbench, announce });
  console.log(results);
  await writeAtomic(REPORT, results);
  console.error(`Wrote ${REPORT}`);
} finally {
  await workbench.remove();
}
