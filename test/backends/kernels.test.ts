import * as tf from "@tensorflow/tfjs";
import "@tensorflow/tfjs-backend-webgpu";
import test from "ava";
import { selectBackend } from "../../trainer/backends/select.js";
import { Learner } from "../../trainer/training/learner.js";
import { smallProblems, taskFor } from "./problems.js";

/**
 * What a training step may call. Each is in src/register_all_kernels.ts of @tensorflow/tfjs-node-gpu 4.22.0, and reads
 * nothing back there, as GatherV2 does. Look a kernel up in that package's source before adding it.
 */
const allowed =
  `Abs Add AddN BatchMatMul Cast ClipByValue Concat Cos Exp Fill Greater GreaterEqual Identity Less LessEqual
  Log LogicalAnd Max Maximum Mean Min Minimum Multiply Neg OnesLike PadV2 RealDiv Relu Reshape Select Sigmoid Sin Slice
  SplitV Sqrt Square Step Sub Sum Tanh Tile Transpose ZerosLike`.split(/\s+/);

/** The kernels that some work runs, and "read" if it takes a tensor's values. */
function record(work: () => void) {
  const engine = tf.engine();
  const { runKernel, read, readSync } = engine;
  const calls = new Set<string>();
  engine.runKernel = (name, ...rest) => (calls.add(name), runKernel.call(engine, name, ...rest));
  engine.read = (id) => (calls.add("read"), read.call(engine, id));
  engine.readSync = (id) => (calls.add("read"), readSync.call(engine, id));
  try {
    work();
  } finally {
    Object.assign(engine, { runKernel, read, readSync });
  }
  return [...calls];
}

test.before(() => selectBackend("wasm").then(() => undefined));

test.serial("the recorder sees a kernel and a read", (t) => {
  t.deepEqual(
    record(() => tf.tidy(() => tf.erf(1).dataSync())),
    ["Erf", "read"],
  );
});

test.serial("WebGPU has every allowed kernel", (t) => {
  t.deepEqual(
    allowed.filter((name) => !tf.getKernel(name, "webgpu")),
    [],
  );
});

for (const [name, input] of Object.entries(smallProblems)) {
  test.serial(`${name}: a step calls only allowed kernels, and reads nothing back`, async (t) => {
    // SOAP's kernels include Adam's.
    const { task, settings } = await taskFor(input, {
      optimiser: "soap",
      augment: input.training?.method === "adjoint" ? 2 : 0,
    });
    const learner = new Learner(task, settings);
    const calls = record(() => learner.step(0, 1e-3));
    t.true(calls.includes("BatchMatMul"));
    t.deepEqual(
      calls.filter((call) => !allowed.includes(call)),
      [],
    );
  });
}
