// One suite for every engine. What TensorFlow.js computes in training is the answer.
import { readdirSync, readFileSync } from "node:fs";
import * as tf from "@tensorflow/tfjs";
import test from "ava";
import { decodeBundle, recordModel } from "../../../formats/index.js";
import { rowLayout } from "../../../runtime/operator/soft-min/row.js";
import { summariseModel } from "../../../formats/onnx/summary.js";
import { builtIn } from "../../../runtime/operator/engines/built-in.js";
import { ortNode } from "../../../runtime/operator/engines/ort-node.js";
import { ortWeb } from "../../../runtime/operator/engines/ort-web.js";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import { unitProblem } from "../../../runtime/operator/linear/unit-problem.js";
import { selectBackend } from "../../../trainer/core/backends/select.js";
import { correctedField, correctedWeights } from "../../../trainer/operator/fields/corrected.js";
import { gatedField } from "../../../trainer/operator/fields/gated.js";
import { constants, mapNamed } from "../../../trainer/core/nn/layers.js";
import { riccatiRate } from "../../../trainer/operator/fields/riccati.js";
import { sharedField } from "../../../trainer/operator/fields/shared.js";
import { gaussiansView } from "../../../trainer/operator/recipes/term-sum/gaussians-view.js";
import { periodicView } from "../../../trainer/operator/recipes/term-sum/periodic-view.js";
import { tensorOps } from "../../../trainer/core/nn/ops.js";
import { equation } from "../../formats/samples.js";
import { everyOperation, programs } from "./programs.js";
import { replay } from "./replay.js";

const engines = {
  "built-in, SIMD": (onnx) => builtIn.load(onnx, { simd: true }),
  "built-in, plain": (onnx) => builtIn.load(onnx, { simd: false }),
  "onnxruntime-node": (onnx) => ortNode.load(onnx, { simd: true }),
  "onnxruntime-web": (onnx) => ortWeb().load(onnx, { simd: true }),
};

/** Of the largest output. float32 rounds at 6e-8, and a field is up to a hundred operations deep. */
const TOLERANCE = 2e-5;

function randomRows(rows, width, seed = rows) {
  const random = seededRandom(seed);
  return Float64Array.from({ length: rows * width }, () => Math.fround(random.uniform(-1, 1)));
}

async function run(session, input) {
  const output = new Float64Array((input.length / session.inputWidth) * session.outputWidth);
  await session.run(input, output);
  return output;
}

function relativeError(actual, expected) {
  const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return actual.length === expected.length
    ? largest(actual.map((value, n) => value - expected[n])) / largest(expected)
    : NaN;
}

/** 37 rows are more than one block of the built-in engine, and no multiple of its tiles. */
async function matchesTrainer(
  t,
  load,
  { program, width, onnx = recordModel(program, { width }), inputs = randomRows },
) {
  const session = await load(onnx);
  for (const rows of [37, 1, 4]) {
    const input = inputs(rows, width);
    const expected = tf.tidy(() => program(tensorOps, tensorOps.constant(input, [rows, width])).dataSync());
    const error = relativeError(await run(session, input), expected);
    t.true(error < TOLERANCE, `${rows} rows are off by ${error}`);
  }
  await session.dispose();
}

/** A fresh field's biases are zero and its last layer nearly so, which would hide most mistakes. */
const stirred = (weights, random = seededRandom(2)) =>
  mapNamed(weights, ({ shape, values }) => ({ shape, values: values.map((value) => value + 0.1 * random.normal()) }));

function programOf(field) {
  const weights = stirred(field.initialise(seededRandom(1)));
  return (ops, theta) => field.apply(ops, constants(ops, weights), theta);
}

const size = { width: 20, depth: 2 };
const problem = unitProblem(equation);
const corrected = { dimension: 2, branches: 2, features: 5, ...size };
const ridges = periodicView({ terms: 5, dimension: 3, axes: 2 }, { spread: 1, height: 1, anchored: true });
const fields = {
  exact: { width: 7, program: (ops, terms) => riccatiRate(ops, problem, terms) },
  gated: { width: 11, program: programOf(gatedField(11, size)) },
  "shared Gaussian": {
    width: 25,
    program: programOf(sharedField(gaussiansView({ terms: 5, S: [0.1, 0.2] }, 1), size)),
  },
  "shared periodic": { width: 43, program: programOf(sharedField(ridges, size)) },
  corrected: {
    width: rowLayout(2, corrected).width,
    program: correctedField(problem, corrected, stirred(correctedWeights(corrected, seededRandom(1)))),
    // The clock is never negative.
    inputs: (rows, width) => randomRows(rows, width).map(Math.abs),
  },
};

const shelf = new URL("../../../examples/bundles/", import.meta.url);
for (const name of readdirSync(shelf).filter((file) => file.endsWith(".msgpack"))) {
  const { field, range, policy } = decodeBundle(readFileSync(new URL(name, shelf)));
  if (policy) {
    const { inputWidth: width } = summariseModel(policy.onnx);
    fields[name] = { width, program: replay(policy.onnx), onnx: policy.onnx, inputs: randomRows };
    continue;
  }
  // Arms, and robots with a footprint, have no network.
  if (!field?.onnx.length) continue;
  const inRange = (value, k) => Math.fround(Math.min(Math.max(Math.abs(value), range.low[k]), range.high[k]));
  const inputs = (rows, width) => randomRows(rows, width).map((value, n) => inRange(value, n % width));
  fields[name] = { width: range.low.length, program: replay(field.onnx), onnx: field.onnx, inputs };
}

test.before(() => selectBackend("wasm"));

test("there is a program for every operation", (t) => {
  let operations;
  recordModel((ops, x) => ((operations = Object.keys(ops)), ops.exp(x)), { width: 1 });
  t.true(operations.includes("dense"));
  t.deepEqual(
    operations.filter((name) => !(name in programs)),
    [],
  );
});

for (const [engine, load] of Object.entries(engines)) {
  for (const [name, program] of Object.entries({ ...programs, "all in one graph": everyOperation })) {
    test.serial(`${engine}: ${name}`, matchesTrainer, load, { program, width: 6 });
  }
  for (const [name, field] of Object.entries(fields))
    test.serial(`${engine}: the ${name} field`, matchesTrainer, load, field);

  const onnx = recordModel(everyOperation, { width: 6, precision: "float64" });
  test.serial(`${engine}: every operation in float64`, matchesTrainer, load, {
    program: everyOperation,
    width: 6,
    onnx,
  });

  test.serial(`${engine}: float64 keeps its digits, in a scaled product too`, async (t) => {
    const program = (ops, x) => ops.mul(ops.matMul(x, ops.constant([1 / 3, 1 / 7], [2, 1])), 0.1);
    const session = await load(recordModel(program, { width: 2, precision: "float64" }));
    const [result] = await run(session, Float64Array.of(Math.PI, Math.E));
    // A few roundings of 1e-16. Any float32 on the way would leave 1e-9.
    t.true(Math.abs(result - (Math.PI / 3 + Math.E / 7) * 0.1) < 1e-15);
  });

  test.serial(`${engine}: a row that is not finite stays so, and spoils no other row or later run`, async (t) => {
    const session = await load(recordModel(fields["shared Gaussian"].program, { width: 25 }));
    const input = randomRows(5, 25);
    const clean = await run(session, input);
    const spoilt = await run(session, input.slice().fill(NaN, 50, 75));
    t.deepEqual([...spoilt], [...clean].fill(NaN, 50, 75));
    t.deepEqual(await run(session, input), clean);
  });

  test.serial(`${engine}: runs may overlap each other and dispose`, async (t) => {
    const session = await load(recordModel((ops, x) => ops.mul(x, 2), { width: 3 }));
    const inputs = [2, 0, 40, 1].map((rows) => randomRows(rows, 3));
    const expected = inputs.map((input) => input.map((value) => 2 * value));
    const outputs = Promise.all(inputs.map((input) => run(session, input)));
    for (const input of inputs) input.fill(0);
    await Promise.all([session.dispose(), session.dispose()]);
    t.deepEqual(await outputs, expected);
    await t.throwsAsync(run(session, inputs[0]), { code: "disposed" });
  });

  test.serial(`${engine}: wrong lengths and wrong models are refused`, async (t) => {
    const session = await load(recordModel(programs.exp, { width: 6 }));
    for (const [input, output] of [
      [7, 7],
      [12, 6],
    ]) {
      const call = async () => session.run(new Float64Array(input), new Float64Array(output));
      await t.throwsAsync(call, { code: "bad-input", message: /rows of 6/ });
    }
    await t.throwsAsync(load(onnx.subarray(0, 99)), { code: "bad-model" });
  });
}
