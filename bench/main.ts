// Measures speed, size and memory beside MPPI and a grid solver. It prints the results of docs/speed.md as Markdown, and
// draws their plots in out/images. With --write it puts both into docs/ instead.
//
//     npm run bench -- [--quick] [--write] [--seed 1] [--bundle NAME]... [race] [engines] [simd] [growth] [bytes]
import { readFile } from "node:fs/promises";
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { writeAtomic } from "../trainer/files/write-atomic.js";
import { engineSections, growthSection, shippingSection, twinSection } from "./speed/engine-report.js";
import { plotFileOf, plotOf, raceSections } from "./speed/race-report.js";
import { BUNDLES, type Run, runEngines, runGrowths, runRaces, runShipping, runTwins } from "./speed/schedule.js";
import { targetSection } from "./speed/targets.js";
import { inRepository, openWorkbench } from "./speed/workbench.js";

const PARTS = ["race", "engines", "simd", "growth", "bytes"];
/** In the page, all that follows this line is the command's output. */
const HEADING = "## Results\n";

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    quick: { type: "boolean", default: false },
    write: { type: "boolean", default: false },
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
if (flags.write && (flags.quick || parts.length < PARTS.length || bundles.length < BUNDLES.length)) {
  throw new Error("--write replaces all the results in docs/speed.md, so it needs a full run");
}

async function report(run: Run): Promise<string> {
  const engines = parts.includes("engines") ? runEngines(run) : [];
  const twins = parts.includes("simd") ? runTwins(run) : [];
  const growths = parts.includes("growth") ? runGrowths(run) : [];
  const shipping = parts.includes("bytes") ? await runShipping(run) : undefined;
  const races = parts.includes("race") ? runRaces(run) : [];
  const images = inRepository(flags.write ? "docs/images" : "out/images");
  for (const race of races) await writeAtomic(`${images}/${plotFileOf(race)}`, plotOf(race));
  const blocks = [
    `${cpus()[0]?.model.trim()}, Node ${process.versions.node}, seed ${run.seed}${run.quick ? ", a quick run" : ""}.`,
    targetSection({ races, engines, shipping }),
    ...(races.length > 0 ? raceSections(races) : []),
    ...(engines.length > 0 ? engineSections(engines) : []),
    twins.length > 0 && twinSection(twins),
    growths.length > 0 && growthSection(growths),
    shipping && shippingSection(shipping),
  ];
  return `${HEADING}\n${blocks.filter(Boolean).join("\n\n")}\n`;
}

const workbench = await openWorkbench();
try {
  const announce = (step: string): void => console.error(`Measuring ${step}`);
  const results = await report({ bundles, quick: flags.quick, seed: Number(flags.seed), workbench, announce });
  console.log(results);
  if (flags.write) {
    const page = inRepository("docs/speed.md");
    await writeAtomic(page, (await readFile(page, "utf8")).split(HEADING)[0] + results);
  }
} finally {
  await workbench.remove();
}
