// The time of a black-box fit, integration included, beside another build's in the same run; and what 10 ms buys.
// Build first. It measures dist/, since a loader that compiles on the fly slows the code.
//
//     npx tsx bench/operator/fit/speed.ts [the root of another build]
import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { mean } from "../../../runtime/core/numerics/matrix.js";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import type * as Product from "../../../runtime/node.js";
import { drawPlanarCost, planarCosts, type PlanarKind } from "../../../test/support/planar-costs.js";
import { planarControlError, planarOptimum } from "../../../test/support/quadrature.js";

const THREAD = "/proc/thread-self/schedstat";
/** On Linux this thread's processor time, which other work on the machine disturbs least. */
const clock = existsSync(THREAD) ? () => parseInt(readFileSync(THREAD, "utf8")) / 1e6 : () => performance.now();

const roots = [
  new URL("../../../", import.meta.url),
  ...process.argv.slice(2).map((root) => pathToFileURL(`${resolve(root)}/`)),
];
const builds: (typeof Product)[] = await Promise.all(
  roots.map((root) => import(new URL("dist/runtime/node.js", root).href)),
);
const load = (name: string): Promise<Product.Runtime[]> =>
  Promise.all(builds.map((build, n) => build.loadRuntime(new URL(`examples/bundles/${name}.msgpack`, roots[n]))));

/** Fifty Gaussian wells in 8-D, as in the paper. */
function wells(seed: number): Product.Cost {
  const random = seededRandom(seed);
  const list = (length: number, low: number, high: number): Float64Array =>
    Float64Array.from({ length }, () => random.uniform(low, high));
  const [depths, widths, centres] = [list(50, -1, 0), list(50, 0.5, 20), list(400, -2, 2)];
  return (x) => {
    let sum = 0;
    for (let i = 0; i < 50; i++) {
      let square = 0;
      for (let k = 0; k < 8; k++) square += (x[k] - centres[8 * i + k]) ** 2;
      sum += depths[i] * Math.exp(-square / widths[i]);
    }
    return sum;
  };
}

/** The first third of the costs only warm the compiler up. */
async function compare(name: string, costs: readonly Product.Cost[]): Promise<void> {
  const runtimes = await load(name);
  const rows = runtimes.map(() => ({ times: [] as number[], errors: [] as number[] }));
  for (const [n, cost] of costs.entries()) {
    for (const [k, runtime] of runtimes.entries()) {
      const began = clock();
      const { error } = await runtime.fit(cost);
      if (3 * n < costs.length) continue;
      rows[k].times.push(clock() - began);
      rows[k].errors.push(error);
    }
  }
  const cells = rows.map(
    ({ times, errors }) => `${mean(times).toFixed(0)} ms, error ${(100 * mean(errors)).toFixed(1)} %`,
  );
  const ratio = rows.length > 1 ? `; ${(mean(rows[0].times) / mean(rows[1].times)).toFixed(2)} of the time` : "";
  console.log(`${name}: ${cells.join(", against ")}${ratio}`);
}

const kinds = Object.keys(planarCosts) as PlanarKind[];
const planar = [1, 2, 3].flatMap((seed) => kinds.map((kind) => drawPlanarCost(kind, seededRandom(seed))));
await compare("free2", planar);
await compare("obstacles2", planar);
await compare(
  "free8",
  Array.from({ length: 9 }, (_, seed) => wells(seed)),
);

for (const runtime of await load("free2")) {
  const errors: string[] = [];
  for (let seed = 1; seed <= 7; seed++) {
    const [cost, fork] = [drawPlanarCost("distance", seededRandom(seed)), runtime.fork()];
    await fork.fit(cost, { timeBudgetMs: 10 });
    errors.push(
      (100 * planarControlError((x, t) => fork.control(x, t), planarOptimum(cost, 0.1), seededRandom(1))).toFixed(1),
    );
  }
  console.log(`a distance within 10 ms on free2: control errors of ${errors.join(", ")} %`);
}
