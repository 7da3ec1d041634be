import * as tf from "@tensorflow/tfjs";
import test from "ava";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import { rk4 } from "../../../runtime/core/numerics/ode/tableaus.js";
import { releaseConstants } from "../../../trainer/core/nn/constants.js";
import { gatedField } from "../../../trainer/operator/fields/gated.js";
import { mapNamed } from "../../../trainer/core/nn/layers.js";
import { sharedField } from "../../../trainer/operator/fields/shared.js";
import { adjointGradient, march, type FlowCost } from "../../../trainer/operator/recipes/term-sum/adjoint.js";
import { meanSquare, overRows, runningCost } from "../../../trainer/operator/recipes/term-sum/method.js";
import { startSampler } from "../../../trainer/operator/recipes/term-sum/starts.js";
import { squaredError } from "../../../trainer/operator/recipes/term-sum/validate.js";
import { tensorOps } from "../../../trainer/core/nn/ops.js";
import { createVariables } from "../../../trainer/core/nn/weights.js";
import type { Gradient } from "../../../trainer/core/nn/weights.js";
import { assertClose } from "../../support/assertions.js";
import { gradientError } from "../../support/gradient-check.js";
import { differentiate } from "../../core/training/differentiate.js";
import { inputs, kinds, setUp } from "./cases.js";

const marching = { method: rk4, steps: 8 };

async function flowCost(kind: (typeof kinds)[number], fieldKind: "shared" | "gated") {
  const { family } = await setUp(inputs[kind]);
  const random = seededRandom(1);
  const size = { width: 8, depth: 2 };
  const network = fieldKind === "shared" ? sharedField(family.view, size) : gatedField(family.ansatz.width, size);
  // A fresh field barely moves θ, and then the costate would have nothing to do.
  const stirred = mapNamed(network.initialise(random), ({ shape, values }) => ({
    shape,
    values: values.map((entry) => entry + 0.05 * random.normal()),
  }));
  const weights = createVariables(stirred);
  const start = startSampler(family, [])(2, random);
  const points = family.points(start, 16, random);
  const cost = {
    weights,
    field: (theta) => network.apply(tensorOps, weights, theta),
    running: (theta, velocity) => overRows(runningCost(family.surface(theta, points), velocity)),
    terminal: (theta) => overRows(meanSquare(family.surface(theta, points).value())),
  } satisfies FlowCost;
  return { cost, start };
}

/** ℓ, by marching θ and the running cost forwards together. */
function forwards({ field, running, terminal }: Required<FlowCost>, start: tf.Tensor): tf.Scalar {
  const slope = ([theta]: tf.Tensor[]) => {
    const velocity = field(theta);
    return [velocity, running(theta, velocity)];
  };
  const [end, total] = march(slope, [start, tf.scalar(0)], marching);
  return tf.add(total, terminal(end));
}

const flat = ({ gradients }: Gradient) => Object.values(gradients).flatMap((tensor) => [...tensor.dataSync()]);

for (const [kind, fieldKind] of [
  ["gaussians", "shared"],
  ["periodic", "shared"],
  ["periodic", "gated"],
] as const) {
  test.serial(
    `${kind}, ${fieldKind}: the adjoint agrees with backpropagation and with finite differences`,
    async (t) => {
      const { cost, start } = await flowCost(kind, fieldKind);
      const adjoint = tf.tidy(() => ({ ...adjointGradient(cost, start, marching) }));
      const unrolled = tf.tidy(() => ({ ...differentiate(() => forwards(cost, start), cost.weights) }));
      // They discretise one continuous gradient in two ways, and differ by the solver's error.
      assertClose(t, adjoint.loss.dataSync(), unrolled.loss.dataSync(), 1e-3);
      t.true(Math.sqrt(squaredError(flat(adjoint), flat(unrolled))) < 5e-3);

      const name = fieldKind === "shared" ? "output.bias" : "drift.output.bias";
      const bias = cost.weights[name];
      const before = [...bias.dataSync()];
      const loss = (head: Float64Array) =>
        tf.tidy(() => {
          bias.assign(tf.tensor([...head, ...before.slice(head.length)]));
          return forwards(cost, start).dataSync()[0];
        });
      t.true(gradientError(loss, before.slice(0, 3), adjoint.gradients[name].dataSync().slice(0, 3), 1e-2) < 1e-2);
    },
  );
}

test.serial("the adjoint's memory does not grow with the steps", async (t) => {
  const { cost, start } = await flowCost("periodic", "gated");
  const peak = (steps: number) => {
    releaseConstants();
    const [before, seen] = [tf.memory().numBytes, [0]];
    const field = (theta: tf.Tensor) => (seen.push(tf.memory().numBytes - before), cost.field(theta));
    tf.tidy(() => void adjointGradient({ ...cost, field }, start, { method: rk4, steps }));
    releaseConstants();
    t.is(tf.memory().numBytes, before);
    return Math.max(...seen);
  };
  t.is(peak(8), peak(2));
});
