import * as tf from "@tensorflow/tfjs";
import test from "ava";
import { selectBackend } from "../../../trainer/core/backends/select.js";
import { turnTowardEigenvectors } from "../../../trainer/core/training/eigenbasis.js";
import { createOptimiser } from "../../../trainer/core/training/optimisers.js";
import { hasPlateaued } from "../../../trainer/core/training/schedule.js";
import { assertClose } from "../../support/assertions.js";
import { differentiate } from "./differentiate.js";

test.before(() => selectBackend("wasm"));

const SIZE = 12;
const spectrum = Array.from({ length: SIZE }, (_, k) => 0.6 ** k);

/** A symmetric matrix with that spectrum, along random axes. */
function tilted(seed) {
  const [axes] = tf.linalg.qr(tf.randomNormal([SIZE, SIZE], 0, 1, "float32", seed));
  return tf.matMul(tf.mul(axes, spectrum), axes, false, true);
}

/** The loss after some steps of a regression, on batches whose inputs are ill-conditioned along tilted axes. */
function lossAfter(steps, makeStep) {
  const [axes, weight] = [tilted(1), tf.variable(tf.randomNormal([SIZE, SIZE], 0, 1, "float32", 2))];
  const lossOn = (inputs) => tf.sum(tf.square(tf.matMul(tf.matMul(inputs, axes), weight)));
  const step = makeStep(weight);
  for (let n = 0; n < steps; n++) {
    tf.tidy(() => void step(n, () => lossOn(tf.randomNormal([4, SIZE], 0, 1, "float32", 10 + n))));
  }
  return lossOn(tf.eye(SIZE)).arraySync();
}

const ours = (optimiser, rate) => (weight) => {
  const { apply } = createOptimiser({ weight }, { optimiser, clip: 0 });
  return (n, loss) => apply(differentiate(loss, { weight }).gradients, n, rate(n));
};

test("adam takes the steps of TensorFlow.js's Adam", (t) => {
  const theirs = tf.train.adam(0.01, 0.9, 0.999, 1e-12);
  const want = lossAfter(30, (weight) => (_, loss) => theirs.minimize(loss, false, [weight]));
  assertClose(
    t,
    lossAfter(
      30,
      ours("adam", () => 0.01),
    ) / want,
    1,
    1e-3,
  );
});

test("soap at least halves the loss that adam leaves on a tilted, ill-conditioned regression", (t) => {
  const rate = (n) => 0.1 * (1 - n / 600);
  t.true(lossAfter(600, ours("soap", rate)) < 0.5 * lossAfter(600, ours("adam", rate)));
});

test("turning finds the eigenvalues, and keeps the basis orthogonal", (t) => {
  const [symmetric, identity] = [tilted(3), tf.eye(SIZE)];
  let basis = identity;
  for (let round = 0; round < 40; round++) basis = turnTowardEigenvectors(basis, symmetric, identity);
  const found = tf.sum(tf.mul(basis, tf.matMul(symmetric, basis)), 0).arraySync();
  assertClose(
    t,
    found.sort((a, b) => b - a),
    spectrum,
    1e-4,
  );
  assertClose(t, tf.matMul(basis, basis, true).dataSync(), identity.dataSync(), 1e-4);
});

test("the stopping rule fires just below its rate of decrease", (t) => {
  const falling = (share) => Array.from({ length: 40 }, (_, n) => (1 - share) ** n);
  t.true(hasPlateaued(falling(0.0009), 0.001));
  t.false(hasPlateaued(falling(0.0011), 0.001));
  t.false(hasPlateaued(falling(0).slice(1), 0.001));
  t.false(hasPlateaued(falling(-0.1), 0));
});
