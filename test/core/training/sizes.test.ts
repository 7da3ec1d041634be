// How large a field may be, and how large a batch is by default.
import { readdir } from "node:fs/promises";
import * as tf from "@tensorflow/tfjs";
import test from "ava";
import { loadProblem, paperPreset, train } from "../../../trainer/index.js";
import { operatorRecipe } from "../../../trainer/operator/recipes/term-sum/recipe.js";
import { obstacleRecipe } from "../../../trainer/operator/recipes/soft-min/recipe.js";
import { withDefaults } from "../../../trainer/core/training/defaults.js";
import { smallProblems } from "../backends/problems.js";
import { assertRefuses } from "../../support/assertions.js";
import { folderWith } from "../../support/folder.js";

const fields = {
  corrected: smallProblems["corrected field"],
  shared: smallProblems["shared field, residual, gaussians"],
  gated: smallProblems["gated field, residual, heat"],
};

const oversized = [
  [{ width: 5000, depth: 2 }, /^A layer must have at most/],
  [{ width: 1e9, depth: 1 }, /^A layer must have at most/],
  [{ width: 4000, depth: 9 }, /^The field must have at most/],
  [{ width: 2, depth: 700 }, /^The number of operators/],
] as const;

for (const [name, problem] of Object.entries(fields)) {
  test.serial(`a ${name} field that no bundle could hold is refused before step 0, by its setting`, async (t) => {
    const at = folderWith(t);
    const before = tf.memory().numTensors;
    const run = (changes) => () => train({ ...problem, ...changes }, { backend: "wasm", out: at("b") });
    for (const [size, cause] of oversized) {
      const message = new RegExp(`${cause.source}.*field.width.*field.depth`);
      await assertRefuses(t, run({ field: { ...problem.field, ...size } }), "over-limit", message);
    }
    await assertRefuses(t, run({ field: { depth: 1e9 } }), "bad-problem", /field.depth must be at most/);
    if (name === "corrected") await assertRefuses(t, run({ ansatz: { features: 1e9 } }), "over-limit", /`ansatz`/);
    t.deepEqual(await readdir(at()), [], "step 0 would have saved a checkpoint");
    t.is(tf.memory().numTensors, before);
  });
}

test("a GPU takes larger batches and fewer steps, unless the batch or the method is the user's", async (t) => {
  for (const [recipe, input] of [
    [obstacleRecipe, fields.corrected],
    [operatorRecipe, fields.shared],
  ] as const) {
    const problem = await loadProblem(input);
    const on = (backend, given = {}) => withDefaults({ method: "residual", ...given }, { recipe, problem, backend });
    const [cpu, gpu] = [on("wasm"), on("cuda")];
    t.deepEqual(cpu, { seed: 1, ...recipe.defaults(problem, "residual") });
    t.true(gpu.batch >= 2 * cpu.batch && gpu.points > cpu.points && gpu.steps <= cpu.steps / 2);
    t.deepEqual(on("webgpu", { steps: 7 }), { ...gpu, steps: 7 });
    // A checkpoint gives every setting, so a run that moves to a GPU goes on as it began.
    for (const given of [{ batch: 5 }, { points: 5 }, { method: "adjoint" }, paperPreset, cpu])
      t.deepEqual(on("cuda", given), on("wasm", given));
  }
});
