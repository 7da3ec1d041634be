import * as tf from "@tensorflow/tfjs";
import test from "ava";
import { builtIn, loadRuntime, seededRandom } from "../../../runtime/index.js";
import { ortNode } from "../../../runtime/operator/engines/ort-node.js";
import { gatedField } from "../../../trainer/operator/fields/gated.js";
import { sharedField } from "../../../trainer/operator/fields/shared.js";
import { paperPreset, train, type ProblemInput, type Settings } from "../../../trainer/index.js";
import { operatorRecipe } from "../../../trainer/operator/recipes/term-sum/recipe.js";
import { squaredError, statesIn } from "../../../trainer/operator/recipes/term-sum/validate.js";
import { tensorOps } from "../../../trainer/core/nn/ops.js";
import { assertClose, assertRefuses } from "../../support/assertions.js";
import { inputs, setUp } from "./cases.js";

const heat = {
  equation: "heat",
  dimension: 3,
  horizon: 0.1,
  ansatz: { kind: "periodic", terms: 6 },
  starts: { spread: 0.7 },
} satisfies ProblemInput;
const small = { width: 16, depth: 1 };
const brief = { backend: "wasm", batch: 8, points: 32, validations: 1, rate: 0.02 } as const;

/** Each must leave at most half of the error of doing nothing. A wrong gradient would not come close. */
const cases: Record<string, { problem: ProblemInput; settings: Partial<Settings> }> = {
  "live trajectories": { problem: { ...heat, field: small }, settings: { steps: 60 } },
  "least squares": { problem: { ...heat, field: small }, settings: { steps: 60, method: "least-squares" } },
  "the augmented adjoint": {
    problem: { ...heat, field: small },
    settings: { steps: 16, method: "adjoint", augment: 4 },
  },
  "the gated field under the paper's preset": {
    problem: { ...heat, field: { ...small, kind: "gated" } },
    settings: { ...paperPreset, steps: 20, batch: 8, rate: 0.02 },
  },
  Gaussians: { problem: { ...inputs.gaussians, field: small }, settings: { steps: 100 } },
};

for (const [name, { problem, settings }] of Object.entries(cases)) {
  test.serial(`a few steps with ${name} beat doing nothing, and leak no tensor`, async (t) => {
    const before = tf.memory().numTensors;
    const { metrics } = (await train(problem, { ...brief, ...settings })).bundle;
    t.true(metrics.squaredValueError < metrics.baselineSquaredValueError / 2);
    t.is(tf.memory().numTensors, before);
  });
}

for (const [name, input] of Object.entries({ gaussians: inputs.gaussians, periodic: heat })) {
  for (const kind of ["shared", "gated"] as const) {
    test.serial(`${name}, ${kind}: the exported field is the trained one, on both engines`, async (t) => {
      const { problem, family } = await setUp({ ...input, field: { ...small, kind } });
      const task = await operatorRecipe.createTask(problem, { ...operatorRecipe.defaults(problem), seed: 1, steps: 1 });
      const random = seededRandom(1);
      for (const weight of Object.values(task.weights)) {
        weight.assign(weight.add(tf.randomNormal(weight.shape, 0, 0.1, "float32", 1)));
      }
      const theta = Float64Array.from([...family.varied(random), ...family.varied(random)]);
      const network = kind === "shared" ? sharedField(family.view, small) : gatedField(family.ansatz.width, small);
      const want = network.apply<tf.Tensor>(tensorOps, task.weights, tf.tensor([...theta]).reshape([2, -1])).dataSync();
      for (const engine of [builtIn, ortNode]) {
        const session = await engine.load((await task.model()).field.onnx, { simd: true });
        const got = new Float64Array(theta.length);
        await session.run(theta, got);
        // Two float32 evaluations in different orders.
        assertClose(t, got, want, 2e-4);
        await session.dispose();
      }
    });
  }
}

test.serial("a user's 2-D equation that reads x is solved in the user's units, on both engines", async (t) => {
  // Transport along the second axis, and a source along the first.
  const problem: ProblemInput = {
    ...inputs.periodic,
    equation: (ops, { x, gradient }) =>
      ops.add(ops.mul(ops.slice(gradient, 1, 2), 2), ops.sin(ops.mul(ops.slice(x, 0, 1), Math.PI))),
    field: small,
  };
  const { bundle } = await train(problem, { ...brief, steps: 20 });
  t.true(bundle.metrics.relativeResidual < bundle.metrics.unrefinedError);
  const exact = ([x, y]: Float64Array, time: number) =>
    0.4 * Math.cos((Math.PI * (y + 2 * time)) / 3) + time * Math.sin(Math.PI * x);
  const states = statesIn(bundle.equation.domain, 100, seededRandom(1));
  for (const engine of [builtIn, ortNode]) {
    const runtime = await loadRuntime(bundle, { engine });
    t.is((await runtime.fit((x) => exact(x, 0))).status, "ok");
    // Doing nothing scores 0.6.
    t.true(
      squaredError(
        states.map((x) => runtime.value(x, 0.3)),
        states.map((x) => exact(x, 0.3)),
      ) < 0.005,
    );
    await runtime.dispose();
  }
});

test.serial("what Gaussians cannot solve, and a setting that would do nothing, are refused", async (t) => {
  const refused = (changes: object, message: RegExp) =>
    assertRefuses(t, () => train({ ...inputs.gaussians, ...changes }, brief), "bad-problem", message);
  const coupled = [
    [1, 0.5],
    [0.5, 1],
  ];
  await refused({ Q: coupled }, /Q = 0/);
  await refused({ R: coupled }, /diagonal/);
  await refused({ dynamics: "double-integrator", velocities: { low: -1, high: 1 } }, /single integrator/);
  await refused({ obstacles: [{ kind: "bump", centre: [2, 0], width: 1, cost: 1 }] }, /obstacles/);
  await assertRefuses(t, () => train(heat, { ...brief, augment: 4 }), "bad-option", /augment needs method "adjoint"/);
});
