import * as tf from "@tensorflow/tfjs";
import "@tensorflow/tfjs-backend-webgpu";
import test from "ava";
import { selectBackend } from "../../../trainer/core/backends/select.js";
import { Learner } from "../../../trainer/core/training/learner.js";
import { smallProblems, taskFor } from "./problems.js";

/**
 * What a training step may call. Each is in src/register_all_kernels.ts of @tensorflow/tfjs-node-gpu 4.22.0, and reads
 * nothing back there, as GatherV2 does. Look a kernel up in that package's source before adding it.
 */
const allowed =
  `Abs Add AddN BatchMatMul Cast ClipByValue Concat Cos Exp Fill Greater GreaterEqual Identity Less LessEqual
  Log LogicalAnd Max Maximum Mean Min Minimum Multiply Neg OnesLike PadV2 RealDiv Relu Reshape Select Sigmoid Sin Slice
  SplitV Sqrt Square Step Sub Sum Tanh Tile Transpose ZerosLike`.split(/\s+/);

/** The kernels that some work runs, with "read" each time it takes a tensor's values and "upload" when it gives some. */
function record(work: () => void) {
  const engine = tf.engine();
  const { runKernel, makeTensor, read, readSync } = engine;
  const calls: string[] = [];
  engine.runKernel = (name, ...rest) => (calls.push(name), runKernel.call(engine, name, ...rest));
  engine.makeTensor = (...args) => (calls.push("upload"), makeTensor.apply(engine, args));
  engine.read = (id) => (calls.push("read"), read.call(engine, id));
  engine.readSync = (id) => (calls.push("read"), readSync.call(engine, id));
  try {
    work();
  } finally {
    Object.assign(engine, { runKernel, makeTensor, read, readSync });
  }
  return calls;
}

const uploadsIn = (calls: string[]) => calls.filter((call) => call === "upload").length;

test.before(() => selectBackend("wasm").then(() => undefined));

test.serial("the recorder sees an upload, a kernel and a read", (t) => {
  t.deepEqual(
    record(() => tf.tidy(() => tf.erf(1).dataSync())),
    ["upload", "Erf", "read"],
  );
});

test.serial("WebGPU has every allowed kernel", (t) => {
  t.deepEqual(
    allowed.filter((name) => !tf.getKernel(name, "webgpu")),
    [],
  );
});

for (const [name, input] of Object.entries(smallProblems)) {
  test.serial(`${name}: a step calls only allowed kernels, uploads little and reads nothing back`, async (t) => {
    // SOAP's kernels include Adam's.
    const { task, settings } = await taskFor(input, {
      optimiser: "soap",
      augment: input.training?.method === "adjoint" ? 2 : 0,
    });
    const learner = new Learner(task, settings);
    const calls = record(() => learner.step(0, 1e-3));
    t.true(calls.includes("BatchMatMul"));
    t.deepEqual(
      calls.filter((call) => call !== "upload" && !allowed.includes(call)),
      [],
    );
    // The first step has put the constants on the device. What is left is samples, and the rate.
    t.true(uploadsIn(record(() => learner.step(1, 1e-3))) <= 10);
    learner.dispose();
  });
}

for (const controls of [2, 6]) {
  test.serial(`with ${controls} controls, a soft-min step averages under 600 kernels and has 3 uploads`, async (t) => {
    const obstacles = [{ kind: "bump", centre: new Array(controls).fill(0), width: 0.5, cost: 4 }];
    // The default network and optimiser. The batch has no bearing on the counts.
    const input = { ...smallProblems["corrected field"], dimension: controls, obstacles, ansatz: {}, field: {} };
    const { task, settings } = await taskFor(input);
    const learner = new Learner(task, settings);
    learner.step(40, 1e-3);
    // SOAP turns its bases at one step in ten.
    const calls = record(() => Array.from({ length: 10 }, (_, n) => learner.step(41 + n, 1e-3)));
    t.is(uploadsIn(calls) / 10, 3);
    t.true((calls.length - uploadsIn(calls)) / 10 < 600, `${calls.length}`);
    learner.dispose();
  });
}
