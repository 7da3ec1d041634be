// What black-box fits add to the peak resident memory of a process that has just loaded a bundle.
// Each bundle gets a process of its own. Build first.
//
//     npx tsx bench/operator/fit/memory.ts [the root of a build]
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

const BUNDLES = ["free2", "free8", "obstacles2", "obstacles4", "drone6", "paper-hjb8"];
const FITS = 5;

/** Plain JavaScript, so that no loader's memory is counted. */
const program = `
  import { builtIn, loadRuntime } from "./dist/runtime/node.js";
  const runtime = await loadRuntime(new URL(process.argv[1], "file://" + process.cwd() + "/"), { engine: builtIn });
  const before = process.memoryUsage().rss;
  const added = [];
  for (let n = 0; n < ${FITS}; n++) {
    await runtime.fit((x) => {
      let sum = 0;
      for (let k = 0; k < x.length; k++) sum += (x[k] - Math.sin(n + k)) ** 2;
      return 2 * Math.sqrt(sum);
    });
    added.push(((1024 * process.resourceUsage().maxRSS - before) / 1e6).toFixed(0));
  }
  console.log(added[0] + " MB after one fit, " + added.at(-1) + " MB after ${FITS}");
`;

const cwd = process.argv[2] ?? fileURLToPath(new URL("../../../", import.meta.url));
for (const name of BUNDLES) {
  const args = ["--input-type=module", "-e", program, `examples/bundles/${name}.msgpack`];
  console.log(`${name}: ${execFileSync(process.execPath, args, { cwd, encoding: "utf8" }).trim()}`);
}
