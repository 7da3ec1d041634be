// The parts of adjoint matching, each against a closed form or differences.
import * as tf from "@tensorflow/tfjs";
import test from "ava";
import { matrix, mean } from "../../../runtime/core/numerics/matrix.js";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import { obstacleCost } from "../../../runtime/operator/linear/obstacles.js";
import { unitProblem } from "../../../runtime/operator/linear/unit-problem.js";
import { selectBackend } from "../../../trainer/core/backends/select.js";
import { constants } from "../../../trainer/core/nn/layers.js";
import { tensorOps } from "../../../trainer/core/nn/ops.js";
import { valueAndGradients } from "../../../trainer/core/nn/tape.js";
import { correctedWeights, correction } from "../../../trainer/operator/fields/corrected.js";
import { pointwise } from "../../../trainer/operator/problem/tabulate.js";
import { trainingCost } from "../../../trainer/operator/recipes/soft-min/correction.js";
import { featureLayers, featureWeights } from "../../../trainer/operator/recipes/soft-min/features.js";
import { correctionAt, matchingLoss } from "../../../trainer/operator/recipes/soft-min/matching/loss.js";
import { loadPolicies } from "../../../trainer/operator/recipes/soft-min/matching/policy.js";
import { simulateTrial } from "../../../trainer/operator/recipes/soft-min/matching/runs.js";
import { FreeMotion } from "../../../trainer/operator/scenarios/free-motion.js";
import { endVariance } from "../../../trainer/operator/scenarios/riccati-flow.js";
import { unitRunning } from "../../../trainer/operator/scenarios/unit-running.js";
import { assertClose } from "../../support/assertions.js";
import { controlEquation, doubleIntegrator } from "../../support/bundles.js";
import { gradientError } from "../../support/gradient-check.js";

test.before(() => selectBackend("wasm"));

const shape = { dimension: 2, branches: 3, features: 5, width: 16, depth: 2 };
const random = seededRandom(4);
const values = {
  ...featureWeights(5, (count) => matrix(2, count, () => 1.5 * random.normal()), random),
  ...correctedWeights(shape, random),
};
// A fresh field's branches are nearly the same, which would hide their soft minimum.
values["field.out.bias"].values.forEach((_, n, bias) => (bias[n] = 0.3 * random.normal()));
const Y = [0.3, -0.4];
const batchAt = (y) => ({
  descriptor: tf.tensor([[0.2, -0.1, 0.5, 0.1, 0.4]]),
  s: tf.tensor([[0.6]]),
  y: tf.tensor([y]),
});

test("the loss, the simulation and the exported field all see one correction, and its slope is its gradient", async (t) => {
  const weights = constants(tensorOps, values);
  const { value, slope } = correctionAt(weights, shape, batchAt(Y));
  const delta = (y) => correctionAt(weights, shape, batchAt([...y])).value.dataSync()[0];
  t.true(gradientError(delta, Y, slope.dataSync(), 1e-2) < 2e-3);

  const policy = (await loadPolicies())({ branches: 3, features: featureLayers(values), reference: [1, 1] });
  const [z, hostSlope] = [correction(tensorOps, weights, shape.depth, batchAt(Y)).value, new Float64Array(2)];
  assertClose(t, [policy(z.dataSync(), 0, Float64Array.from(Y), hostSlope)], value.dataSync(), 1e-5);
  assertClose(t, hostSlope, slope.dataSync(), 1e-5);
});

for (const name of ["features.0.weights", "field.out.bias"]) {
  test(`the loss's gradient in ${name}`, (t) => {
    const weights = constants(tensorOps, values);
    const targets = { costate: tf.tensor([[1, -2]]), toGo: tf.tensor([[3]]), weight: tf.tensor([[0.5]]) };
    const batch = { ...batchAt(Y), ...targets };
    const loss = (at) => matchingLoss(correctionAt({ ...weights, [name]: at }, shape, batch), batch, [1, 0.2, 0.2, 2]);
    const [gradient] = valueAndGradients(() => loss(weights[name]), [weights[name]]).gradients;
    const f = (at) => loss(tf.tensor([...at], weights[name].shape)).arraySync();
    t.true(gradientError(f, values[name].values, gradient.dataSync(), 1e-2) < 5e-3);
  });
}

test("towards a very sharp goal, a double integrator's free motion is the cubic of least effort", (t) => {
  const domain = { low: [-1, -1], high: [1, 1] };
  const motion = new FreeMotion(unitProblem(doubleIntegrator({ domain, horizon: 1, epsilon: 0.5 })), 4);
  const { P } = motion.setTerm({ P: matrix(2, 2, (i, j) => 1e8 * Number(i === j)), r: [0, 0], c: 0 });
  assertClose(t, P.flat(), [12, 6, 6, 4], 1e-5);
  const y = Float64Array.of(1, 0);
  for (const left of [4, 3, 2]) motion.advance(left, y, new Float64Array(1));
  assertClose(t, y, [1 - 3 * 0.75 ** 2 + 2 * 0.75 ** 3, -6 * 0.75 + 6 * 0.75 ** 2], 1e-5);
});

/** In these units y is x and w is u. The noise is faint, so that runs stay in reach. */
const line = controlEquation({ domain: { low: [-1], high: [1] }, horizon: 1, epsilon: 0.5, R: [[25]] }, 1);

test("the true correction is the fixed point of its own targets, and a wrong one is drawn towards it", (t) => {
  // With q = ½k²y²/S and no terminal cost, δ = ½(k/S)·tanh(ks)·y² + ½ log cosh(ks).
  const [k, S, steps, runs] = [2, 1 / 25, 64, 200];
  const running = unitRunning(line, (x) => x.map((entry) => (k * entry) ** 2 / (2 * S)));
  const z = Float32Array.from({ length: steps }, (_, n) => (n + 1) / steps);
  const exact = (s, y) => [
    (k / S) * Math.tanh(k * s) * y,
    (k / S / 2) * Math.tanh(k * s) * y * y + Math.log(Math.cosh(k * s)) / 2,
  ];
  const targetsUnder = (factor) => {
    const policy = (times, at, [y], slope) => {
      const [gradient, value] = exact(times[at], y);
      slope[0] = factor * gradient;
      return factor * value;
    };
    const simulator = { motion: new FreeMotion(unitProblem(line), steps), running, policy, random: seededRandom(1) };
    const trial = {
      term: { P: [[0]], r: [0], c: 0 },
      descriptor: [],
      steps,
      starts: new Array(runs).fill(Float64Array.of(0.6)),
    };
    const first = simulateTrial(simulator, trial, z).subarray(-4 * runs);
    const column = (n) => mean(Array.from({ length: runs }, (_, run) => first[4 * run + n]));
    return exact(1, 0.6).map((truth, n) => column(n + 1) / truth);
  };
  // Steps of 1/64 leave about 1 %, and so does the noise of 200 runs.
  assertClose(t, targetsUnder(1), [1, 1], 0.03);
  assertClose(t, targetsUnder(0.6), [1, 1], 0.3);
});

test("Q narrows the spread that sets the scale of the terms", (t) =>
  assertClose(t, endVariance(unitProblem({ ...line, Q: [[100]] })), [Math.tanh(2) / 50], 1e-9));

test("training sees discs and boxes grown by the margin", (t) => {
  const obstacles = [
    { kind: "disc", centre: [-1, 0], radius: 0.5, edge: 0.2, cost: 2 },
    { kind: "box", low: [1, -1], high: [2, 1], edge: 0.2, cost: 4 },
  ] as const;
  const running = pointwise(2, obstacleCost(obstacles));
  const costs = (constraints) =>
    trainingCost(controlEquation({ obstacles, constraints }), running)(Float64Array.of(-0.3, 0, 0.8, 0));
  assertClose(t, costs({ margin: 0.2 }), [1, 2], 1e-9);
  assertClose(t, costs(undefined), [0, 0], 1e-9);
});
