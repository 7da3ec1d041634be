// Whether "ok" can be trusted: random composite costs on free2, rough ones included, each tried in closed loop.
// A quarter have a part of a kind that the fit was never tuned on. The exit code is 1 if any "ok" is wrong.
//
//     npx tsx bench/operator/fit/verdicts.ts [COSTS = 500] [FIRST SEED = 1000]
import { builtIn, loadRuntime, seededRandom } from "../../../runtime/node.js";
import { drawCompositeCost } from "../../../test/support/planar-costs.js";
import { tryPlan } from "./trial.js";

const [count = 500, first = 1000] = process.argv.slice(2).map(Number);
const runtime = await loadRuntime(new URL("../../../examples/bundles/free2.msgpack", import.meta.url), {
  engine: builtIn,
});
const tally = (): Record<string, number> => ({
  costs: 0,
  ok: 0,
  "ok, but worse than no control": 0,
  "ok, but below g's least": 0,
  "not ok, and worse than no control": 0,
});
const rows = { "kinds tuned on": tally(), "with a held-out kind": tally() };

for (let seed = first; seed < first + count; seed++) {
  const heldOut = seed % 4 === 0;
  const { name, cost } = drawCompositeCost(seededRandom(seed), heldOut);
  const ok = (await runtime.fit(cost, { seed })).status === "ok";
  const { worseThanIdle, belowLeast } = tryPlan(runtime, cost, seed);
  const row = rows[heldOut ? "with a held-out kind" : "kinds tuned on"];
  const counts = [true, ok, ok && worseThanIdle, ok && belowLeast, !ok && worseThanIdle];
  Object.keys(row).forEach((key, k) => (row[key] += Number(counts[k])));
  if (ok && (worseThanIdle || belowLeast)) {
    console.log(`seed ${seed}, ${name}: "ok", but ${worseThanIdle ? "worse than no control" : "below g's least"}`);
    process.exitCode = 1;
  }
}
console.table(rows);
