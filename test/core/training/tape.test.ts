// The tape answers to TensorFlow.js's own, which sees the same forward kernels and has rules of its own.
import * as tf from "@tensorflow/tfjs";
import test from "ava";
import fc from "fast-check";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import { selectBackend } from "../../../trainer/core/backends/select.js";
import { releaseConstants, scalar } from "../../../trainer/core/nn/constants.js";
import { tensorOps as ops, type TensorOps } from "../../../trainer/core/nn/ops.js";
import { valueAndGradients } from "../../../trainer/core/nn/tape.js";
import { smallProblems, taskFor } from "../backends/problems.js";
import { assertClose } from "../../support/assertions.js";
import { differentiate } from "./differentiate.js";

test.before(() => selectBackend("wasm"));

type Case = (a: tf.Tensor, b: tf.Tensor) => tf.Tensor;
const positive = (x) => ops.add(ops.mul(x, x), 0.5);
const rows = (x) => ops.reshape(x, [-1, x.shape.at(-1)]);

/** b has a's shape, or one that broadcasts to it. */
const cases: Record<keyof TensorOps, Case> = {
  constant: (a) => ops.mul(a, ops.constant([3], [1])),
  add: (a, b) => ops.add(ops.add(b, a), ops.add(a, a)),
  sub: (a, b) => ops.sub(ops.sub(a, b), ops.sub(b, 2)),
  mul: (a, b) => ops.mul(ops.mul(b, a), b),
  div: (a, b) => ops.div(ops.div(b, positive(a)), positive(b)),
  exp: ops.exp,
  log: (a) => ops.log(positive(a)),
  sqrt: (a) => ops.sqrt(positive(a)),
  abs: ops.abs,
  sin: ops.sin,
  cos: ops.cos,
  tanh: ops.tanh,
  sigmoid: ops.sigmoid,
  relu: ops.relu,
  clip: (a) => ops.clip(a, -0.5, 0.7),
  matMul: (a, b) => ops.matMul(a, ops.transpose(ops.mul(a, b))),
  matMulTransposed: (a, b) => ops.matMulTransposed(rows(a), rows(ops.mul(a, b))),
  dense: (a) => ops.dense(ops.transpose(rows(a)), rows(a), ops.reshape(ops.sum(rows(a), 0), [-1])),
  sum: (a) => ops.mul(ops.sum(a, 1), ops.sum(a, -1)),
  sumOfSquares: (a) => ops.mul(ops.sumOfSquares(a, 0), ops.sumOfSquares(a, 2)),
  reshape: rows,
  transpose: ops.transpose,
  slice: (a) => ops.slice(ops.concat([a, ops.sin(a), a]), 1, 3),
  concat: (a, b) => ops.concat([a, ops.mul(a, b), a]),
};

const axes = fc.array(fc.record({ length: fc.integer({ min: 1, max: 4 }), broadcast: fc.boolean() }), {
  minLength: 3,
  maxLength: 3,
});

for (const [name, f] of Object.entries(cases)) {
  test.serial(`the gradient of ${name}`, (t) => {
    const property = fc.property(axes, fc.nat(3), (drawn, dropped) =>
      tf.tidy(() => {
        const random = seededRandom(1);
        const of = (shape) =>
          tf.tensor(Float32Array.from({ length: tf.util.sizeFromShape(shape) }, random.normal), shape);
        const a = of(drawn.map(({ length }) => length));
        const b = of(drawn.map(({ length, broadcast }) => (broadcast ? 1 : length)).slice(dropped));
        const seed = of(f(a, b).shape);
        const { gradients } = valueAndGradients(() => f(a, b), [a, b], seed);
        // The last term gives b a gradient where f does not use it.
        const wanted = tf.grads(() => tf.add(tf.sum(tf.mul(f(a, b), seed)), tf.mul(tf.sum(b), 0)))([a, b]);
        wanted.forEach((want, n) => {
          t.deepEqual(gradients[n].shape, want.shape);
          // Float32 sums of up to 64 products, in two orders.
          assertClose(t, gradients[n].dataSync(), want.dataSync(), 1e-4);
        });
      }),
    );
    fc.assert(property, { seed: 1, numRuns: 15 });
  });
}

// This fails where a loss calls TensorFlow.js directly, which the tape would take for a constant.
for (const [name, input] of Object.entries(smallProblems).filter(([name]) => !name.includes("adjoint"))) {
  test.serial(`${name}: the tape misses no part of the loss`, async (t) => {
    const { task } = await taskFor(input);
    for (const weight of Object.values(task.weights)) {
      weight.assign(weight.add(tf.randomNormal(weight.shape, 0, 0.1, "float32", 1)));
    }
    let ours;
    const theirs = differentiate(() => {
      const { loss, gradients } = task.step(seededRandom(1));
      ours = Object.values(gradients).flatMap((gradient) => [...gradient.dataSync()]);
      return loss;
    }, task.weights);
    const want = Object.values(theirs.gradients).flatMap((gradient) => [...gradient.dataSync()]);
    t.true(Math.hypot(...want.map((entry, n) => entry - ours[n])) < 1e-4 * Math.hypot(...want));
  });
}

test.serial("a constant outlives its scope until it is released, and changing numbers do not pile up", (t) => {
  releaseConstants();
  const before = tf.memory().numTensors;
  t.is(
    tf.tidy(() => scalar(2).id),
    scalar(2).id,
  );
  for (let n = 0; n < 3000; n++) tf.tidy(() => void scalar(n));
  t.true(tf.memory().numTensors - before < 1500);
  releaseConstants();
  t.is(tf.memory().numTensors, before);
});
