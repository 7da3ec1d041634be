// Every derivative that the obstacle trainer writes by hand, against central differences in float32.
import * as tf from "@tensorflow/tfjs";
import test from "ava";
import { apply, dot, matrix, transpose } from "../../../runtime/core/numerics/matrix.js";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import { unitProblem } from "../../../runtime/operator/linear/unit-problem.js";
import { selectBackend } from "../../../trainer/core/backends/select.js";
import { correctedWeights, correction } from "../../../trainer/operator/fields/corrected.js";
import { constants } from "../../../trainer/core/nn/layers.js";
import { featuresAt, featureWeights } from "../../../trainer/operator/recipes/soft-min/features.js";
import { residualOf } from "../../../trainer/operator/recipes/soft-min/residual.js";
import { tensorOps } from "../../../trainer/core/nn/ops.js";
import { valueAndGradients } from "../../../trainer/core/nn/tape.js";
import { assertClose } from "../../support/assertions.js";
import { doubleIntegrator } from "../../support/bundles.js";
import { gradientError } from "../../support/gradient-check.js";

test.before(() => selectBackend("wasm"));

const problem = unitProblem(doubleIntegrator({ epsilon: 2, domain: { low: [0, -1], high: [4, 3] } }));
const [direction] = transpose(problem.noise);
const shape = { dimension: 2, branches: 3, features: 5, width: 16, depth: 2 };
const Y = [0.3, -0.4];

function networks() {
  const random = seededRandom(4);
  const weights = constants(tensorOps, {
    ...featureWeights(5, (count) => matrix(2, count, () => 1.5 * random.normal()), random),
    ...correctedWeights(shape, random),
  });
  const descriptor = tf.tensor([[0.2, -0.1, 0.5, 0.1, 0.4]]);
  return {
    phi: (y) => featuresAt(problem, weights, tf.tensor([y])),
    z: (s) => correction(tensorOps, weights, shape.depth, { descriptor, s: tf.tensor([[s]]) }),
  };
}

/** The first and second derivatives at 0 of a function from a number to a list. */
function differences(f, h) {
  const [before, at, after] = [-h, 0, h].map((step) => Array.from(f(step)));
  return {
    first: at.map((_, n) => (after[n] - before[n]) / (2 * h)),
    second: at.map((entry, n) => (after[n] - 2 * entry + before[n]) / h ** 2),
  };
}

/** noiseᵀ∇f and the generator of f, at Y. */
function jetByDifferences(f) {
  const along = (way) => differences((h) => f(Y.map((entry, k) => entry + h * way[k])), 0.02);
  const [noise, drift] = [along(direction), along(apply(problem.A, Y).map((entry, k) => entry + problem.b[k]))];
  return { slope: noise.first, generator: drift.first.map((entry, n) => entry + noise.second[n] / 2) };
}

test("the features' slopes and generator", (t) => {
  const { phi } = networks();
  const want = jetByDifferences((y) => phi(y).value.dataSync());
  assertClose(t, phi(Y).slopes.dataSync(), want.slope, 2e-3);
  assertClose(t, phi(Y).generator.dataSync(), want.generator, 3e-3);
});

test("the correction starts at zero, and its rate is its derivative", (t) => {
  const { z } = networks();
  t.true(
    z(0)
      .value.dataSync()
      .every((entry) => entry === 0),
  );
  assertClose(t, z(0.3).rate.dataSync(), differences((h) => z(0.3 + h).value.dataSync(), 3e-3).first, 1e-3);
});

const pull = [0.7, -1.1, 0.4];
const batch = () => ({ pulls: tf.tensor([pull]), y: tf.tensor([Y]), running: tf.tensor([0.6]) });

test("the residual is that of the soft minimum over branches", (t) => {
  const { phi, z } = networks();
  const delta = (y, s) => {
    const branches = tf.matMul(tf.reshape(z(s).value, [shape.branches, -1]), phi(y).value, false, true).dataSync();
    return [-Math.log(branches.reduce((sum, entry) => sum + Math.exp(-entry), 0))];
  };
  const { slope, generator } = jetByDifferences((y) => delta(y, 0.5));
  const [rate] = differences((h) => delta(Y, 0.5 + h), 3e-3).first;
  const want = rate - generator[0] + slope[0] * (dot(pull, [...Y, 1]) + slope[0] / 2) - 0.6;
  assertClose(t, residualOf(z(0.5), phi(Y), batch()).residual.dataSync(), [want], 3e-3);
});

test("the residual's gradient in z", (t) => {
  const { phi, z } = networks();
  const { value, rate } = z(0.5);
  const residual = (at) => tensorOps.reshape(residualOf({ value: at, rate }, phi(Y), batch()).residual, []);
  const f = (at) => residual(tf.tensor([Array.from(at)])).arraySync();
  const [gradient] = valueAndGradients(() => residual(value), [value]).gradients;
  t.true(gradientError(f, value.dataSync(), gradient.dataSync(), 1e-2) < 1e-3);
});
