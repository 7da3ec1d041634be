// Memory over a long run of refits for a moving goal, with a black-box cost now and then.
//
//     npx tsx bench/operator/memory.ts [bundle = obstacles2] [refits = 10000] [built-in | onnxruntime-node]
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { builtIn, type Cost, goal, loadRuntime, ortNode } from "../../runtime/node.js";

const [name = "obstacles2", count = "10000", engineName = builtIn.name] = process.argv.slice(2);
const refits = Number(count);
const engine = [builtIn, ortNode].find((candidate) => candidate.name === engineName);
if (!engine || !(refits >= 5))
  throw new Error("Give a bundle's name, at least 5 refits, and built-in or onnxruntime-node");

setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc") as () => void;

/** Megabytes in use after a full collection. "external" is typed arrays and WebAssembly memory. */
async function weigh(): Promise<Record<string, number>> {
  collect();
  // Array buffers are swept on another thread.
  await new Promise((resolve) => setTimeout(resolve, 100));
  collect();
  const { heapUsed, external, rss } = process.memoryUsage();
  const megabytes = (bytes: number): number => Number((bytes / 1e6).toFixed(1));
  return { heap: megabytes(heapUsed), external: megabytes(external), resident: megabytes(rss) };
}

function costAt(n: number): Cost {
  const [a, b] = [1.5 * Math.cos(n / 50), 1.5 * Math.sin(n / 70)];
  return n % 500 === 1 ? (x) => 3 * Math.hypot(x[0] - a, x[1] - b) : goal([a, b], { curvature: 4 });
}

const runtime = await loadRuntime(new URL(`../../examples/bundles/${name}.msgpack`, import.meta.url), { engine });
const x = new Float64Array(runtime.dimension);
const rows = [];
let adopted = 0;
for (let n = 1; n <= refits; n++) {
  if ((await runtime.fit(costAt(n), { warmStart: true })).adopted) adopted++;
  runtime.control(x, 0);
  if (n % Math.floor(refits / 5) === 0) rows.push({ refits: n, adopted, ...(await weigh()) });
}
console.log(`${name} on ${runtime.engine}, in MB`);
console.table(rows);
await runtime.dispose();
