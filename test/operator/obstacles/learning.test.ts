// That training among obstacles learns, and that the shipped bundles did, both in closed loop.
import test from "ava";
import { measureClosedLoop } from "../../../trainer/operator/evaluation/closed-loop.js";
import { readBundle } from "../../../trainer/core/files/read-bundle.js";
import { evaluate, train } from "../../../trainer/index.js";
import { assertRefuses } from "../../support/assertions.js";

const unseen = { seed: 7, goals: 6, starts: 4, runs: 8 };

const pillar = {
  dynamics: "single-integrator",
  domain: { low: [-3, -3], high: [3, 3] },
  horizon: 2,
  epsilon: 0.2,
  obstacles: [{ kind: "bump", centre: [0, 0], width: 0.6, cost: 8 }],
  ansatz: { features: 15, branches: 2 },
  field: { width: 32, depth: 2 },
} as const;
const short = { backend: "wasm", steps: 400, batch: 32, points: 64, rate: 0.02, validations: 1 } as const;

for (const method of ["residual", "adjoint-matching"] as const) {
  test(`${method}: a short run closes nearly all of the gap that ignoring a pillar leaves`, async (t) => {
    const { bundle, warnings } = await train(pillar, { ...short, method });
    const { gap, baselineGap, entryRate, baselineEntryRate } = await measureClosedLoop(bundle, unseen);
    // Each reaches 1 or 2 %, against 67 %.
    t.true(gap < baselineGap / 20, `${gap}`);
    t.true(entryRate < baselineEntryRate / 2);
    t.deepEqual(warnings, []);
  });
}

test("a run that has barely begun is warned of", async (t) => {
  const { warnings } = await train(pillar, { ...short, method: "adjoint-matching", steps: 10, rate: 1e-3 });
  t.regex(warnings.join(), /learned next to nothing/);
});

test("a method is refused where it does not apply, and so is a round that would not fit in memory", async (t) => {
  const run = (problem, options) => () => train(problem, { ...short, method: "adjoint-matching", ...options });
  await assertRefuses(t, run(pillar, { method: "adjoint" }), "bad-problem", /"residual" or "adjoint-matching"/);
  await assertRefuses(t, run("examples/bundles/quick.yaml", {}), "bad-option", /needs the soft-min ansatz/);
  await assertRefuses(t, run(pillar, { points: 1e9 }), "over-limit", /Lower `batch` or `points`/);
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

for (const name of ["quad12", "crane8"]) {
  test(`${name} removes nearly all of what ignoring the obstacles costs above trajectory optimisation`, async (t) => {
    const { trajectories, warnings } = await evaluate(`examples/bundles/${name}.msgpack`, { ...unseen, runs: 2 });
    t.true(trajectories.gap < trajectories.baselineGap / 8, `${trajectories.gap} of ${trajectories.baselineGap}`);
    t.true(trajectories.gap > 0);
    t.deepEqual(warnings, []);
  });
}
