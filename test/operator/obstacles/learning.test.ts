// That training among obstacles learns, and that the shipped bundles did, both in closed loop.
import test from "ava";
import { measureClosedLoop } from "../../../trainer/operator/evaluation/closed-loop.js";
import { readBundle } from "../../../trainer/core/files/read-bundle.js";
import { train } from "../../../trainer/index.js";

const unseen = { seed: 7, goals: 6, starts: 4, runs: 8 };

test("a short run closes nearly all of the gap that ignoring a pillar leaves", async (t) => {
  const { bundle, warnings } = await train(
    {
      dynamics: "single-integrator",
      domain: { low: [-3, -3], high: [3, 3] },
      horizon: 2,
      epsilon: 0.2,
      obstacles: [{ kind: "bump", centre: [0, 0], width: 0.6, cost: 8 }],
      ansatz: { features: 15, branches: 2 },
      field: { width: 32, depth: 2 },
    },
    { backend: "wasm", steps: 400, batch: 32, points: 64, rate: 0.02, validations: 1 },
  );
  const { gap, baselineGap, entryRate, baselineEntryRate } = await measureClosedLoop(bundle, unseen);
  // It reaches 1 %, against 67 %.
  t.true(gap < baselineGap / 20, `${gap}`);
  t.true(entryRate < baselineEntryRate / 2);
  t.deepEqual(warnings, []);
});

/** About twice the gap over many more runs, which leaves room for the noise of so few. */
const mostGaps = { obstacles2: 0.02, obstacles4: 0.02, drone6: 0.02, warehouse: 0.06 };

for (const [name, most] of Object.entries(mostGaps)) {
  test(`${name} costs at most ${100 * most} % more than the estimated optimum`, async (t) => {
    const { bundle } = await readBundle(`examples/bundles/${name}.msgpack`);
    const { gap, baselineGap } = await measureClosedLoop(bundle, unseen);
    t.true(gap < most, `${gap}`);
    t.true(baselineGap > 5 * most, "the obstacles are in the way");
  });
}
