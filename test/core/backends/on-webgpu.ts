// Run by webgpu.test.ts in a process of its own, since the Vulkan loader is found when a process starts.
import * as tf from "@tensorflow/tfjs";
import { messageOf } from "../../../formats/errors.js";
import { loadRuntime } from "../../../runtime/index.js";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import { selectBackend } from "../../../trainer/core/backends/select.js";
import type { ProblemInput } from "../../../trainer/operator/problem/input.js";
import { train } from "../../../trainer/train.js";
import { gpuRuns, gpuSteps, taskFor } from "./problems.js";

/** Every read of a GPU buffer maps it first. */
function countReads() {
  const { prototype } = (
    globalThis as unknown as { GPUBuffer: { prototype: { mapAsync(...args: unknown[]): unknown } } }
  ).GPUBuffer;
  const { mapAsync } = prototype;
  const counter = { reads: 0 };
  prototype.mapAsync = function (...args) {
    counter.reads++;
    return mapAsync.apply(this, args);
  };
  return counter;
}

/** The weights are jolted first: a fresh field's last layer is nearly zero, which would hide the gradients before it. */
async function firstStep(input: ProblemInput, backend: "wasm" | "webgpu") {
  await selectBackend(backend);
  const { task } = await taskFor(input);
  const random = seededRandom(5);
  counter.reads = 0;
  const joined = tf.tidy(() => {
    for (const weight of Object.values(task.weights)) {
      const jolt = Float32Array.from({ length: weight.size }, () => 0.05 * random.normal());
      weight.assign(tf.add(weight, tf.tensor(jolt, weight.shape)));
    }
    const { loss, gradients } = task.step(random);
    return tf.concat([loss, ...Object.keys(task.weights).map((name) => gradients[name])].map((part) => part.flatten()));
  });
  const readsToStep = counter.reads;
  const values = [...(await joined.data())];
  const [loss] = values.splice(0, 1);
  const gradients = Object.entries(task.weights).map(([name, { size }]) => ({ name, values: values.splice(0, size) }));
  joined.dispose();
  task.dispose();
  return { loss, gradients, readsToStep, readsToLog: counter.reads };
}

/** Trains, exports, and reads the bundle's answer to one cost. */
async function shortRun(input: ProblemInput, backend: "wasm" | "webgpu", optimiser: "adam" | "soap", rate = 0.01) {
  const { bytes } = await train(input, { backend, optimiser, rate, schedule: "constant" });
  const runtime = await loadRuntime(bytes);
  const { horizon } = runtime.bundle.equation;
  const { adopted } = await runtime.fit((x) => -Math.exp(-(Math.sin((Math.PI * x[0]) / 2) ** 2)), { terms: 4 });
  const { backend: used, curve } = runtime.bundle.training;
  return { backend: used, loss: curve[0].loss, adopted, value: runtime.value([0.3, -0.2], horizon / 2) };
}

/** What a read says after the GPU has refused a command: here, a buffer that may be both read and written by the host. */
async function afterRefusal() {
  await selectBackend("webgpu");
  const { device } = tf.backend() as unknown as { device: { createBuffer(options: object): unknown } };
  device.createBuffer({ size: 4, usage: 3 });
  return tf
    .matMul(tf.ones([2, 2]), tf.ones([2, 2]))
    .data()
    .then(String, messageOf);
}

const auto = await selectBackend("auto");
const asked = await selectBackend("webgpu");
const counter = countReads();
const longSum = await tf.addN(Array.from({ length: 20 }, (_, n) => tf.fill([1], n))).array();
const steps: Record<string, unknown> = {};
for (const [name, input] of Object.entries(gpuSteps)) {
  steps[name] = { wasm: await firstStep(input, "wasm"), webgpu: await firstStep(input, "webgpu") };
}
const runs: Record<string, unknown> = {};
for (const [name, { input, optimiser }] of Object.entries(gpuRuns)) {
  runs[name] = {
    untrained: await shortRun(input, "wasm", optimiser, 1e-12),
    wasm: await shortRun(input, "wasm", optimiser),
    webgpu: await shortRun(input, "webgpu", optimiser),
  };
}
process.stdout.write(JSON.stringify({ auto, asked, longSum, steps, runs, refusal: await afterRefusal() }));
