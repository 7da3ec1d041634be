// Measures a wheeled robot's bundle, prints the report as Markdown, and writes it to out/floor.md.
//
//     npm run bench:floor -- [--quick] [--seed 1] [--robot cart] [--map MAP.yaml] [--out FILE]
//                            [race] [scale] [changes] [explore] [crowd] [people] [fleet] [late] [memory] [shapes] [bytes] [tune]
import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { cpus } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { build } from "esbuild";
import { isRobotBundle } from "../../formats/kinds.js";
import { readMap } from "../../runtime/floor/maps/node.js";
import { bundlePath } from "../../trainer/cli/bundles.js";
import { readBundle } from "../../trainer/core/files/read-bundle.js";
import { writeAtomic } from "../../trainer/core/files/write-atomic.js";
import { kindTable } from "../operator/speed/engine-report.js";
import { section } from "../operator/speed/markdown.js";
import { weighKinds } from "../operator/speed/shipped.js";
import { inRepository, openWorkbench } from "../operator/speed/workbench.js";
import { parts } from "./parts.js";
import type { Setting } from "./setting.js";

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    quick: { type: "boolean", default: false },
    seed: { type: "string", default: "1" },
    robot: { type: "string", default: "cart" },
    map: { type: "string" },
    out: { type: "string", default: inRepository("out/floor.md") },
  },
});

const known = [...Object.keys(parts), "bytes"];
const unknown = positionals.find((name) => !known.includes(name));
if (unknown !== undefined) throw new Error(`There is no part "${unknown}": choose from ${known.join(", ")}`);
if (!/^\d+$/.test(flags.seed)) throw new Error(`--seed must be a whole number, not ${flags.seed}`);
const chosen = positionals.length > 0 ? positionals : known.filter((name) => name !== "tune");

const { quick, map } = flags;
const setting: Setting = {
  root: inRepository("."),
  robot: resolve(bundlePath(flags.robot)),
  map,
  seed: Number(flags.seed),
  quick,
};
const { bundle } = await readBundle(setting.robot);
if (!isRobotBundle(bundle)) throw new Error(`${flags.robot} is not for a robot on a floor`);
for (const warning of map ? (await readMap(map)).warnings : []) console.error(`Warning: ${warning}`);

/** Adds this folder to a workbench's compiled tree. */
async function compileInto(outdir: string): Promise<void> {
  const entryPoints = readdirSync(inRepository("bench/floor"), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => inRepository(join("bench/floor", name)));
  await build({ entryPoints, outbase: setting.root, outdir, format: "esm", target: "es2023" });
}

async function sectionOf(name: string, folder: string): Promise<string> {
  if (name === "bytes") return section("Bytes for each kind of bundle", kindTable(await weighKinds(folder)));
  const command = ["--expose-gc", join(folder, "bench/floor/child.js"), name, JSON.stringify(setting)];
  return execFileSync(process.execPath, command, { encoding: "utf8", stdio: ["ignore", "pipe", 2] }).trimEnd();
}

const workbench = await openWorkbench();
try {
  await compileInto(workbench.folder);
  const machine = `${cpus()[0]?.model.trim()}, Node ${process.versions.node}, seed ${setting.seed}`;
  const blocks = [
    `## ${bundle.name} on a floor`,
    `${machine}${quick ? ", a quick run" : ""}. Robots are kinematic simulations.`,
  ];
  console.log(blocks.join("\n\n"));
  for (const name of chosen) {
    console.error(`\nMeasuring ${name}`);
    blocks.push(await sectionOf(name, workbench.folder));
    console.log(`\n${blocks.at(-1)}`);
    await writeAtomic(flags.out, `${blocks.join("\n\n")}\n`);
  }
  console.error(`\nWrote ${flags.out}`);
} finally {
  await workbench.remove();
}
