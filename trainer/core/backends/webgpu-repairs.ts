// Two faults of TensorFlow.js's WebGPU backend, which together would turn a run's gradients to zeros in silence.
import type { AddNInputs, KernelBackend, KernelFunc, TensorInfo } from "@tensorflow/tfjs";
import { ThetaflowError } from "../../../formats/errors.js";
import type { TensorFlow } from "./tensorflow.js";

/** WebGPU promises a shader eight buffers, and the result takes one. */
const MOST_ADDENDS = 7;

/** The stock AddN binds all its inputs at once. This one takes them a few at a time. */
function splitLongSums(tf: TensorFlow): void {
  const stock = tf.getKernel("AddN", "webgpu");
  const kernelFunc: KernelFunc = (call) => {
    const add = (inputs: AddNInputs): TensorInfo =>
      stock.kernelFunc({ ...call, inputs: inputs as never }) as TensorInfo;
    const addends = call.inputs as unknown as AddNInputs;
    let sum = add(addends.slice(0, MOST_ADDENDS));
    for (let next = MOST_ADDENDS; next < addends.length; next += MOST_ADDENDS - 1) {
      const partial = sum;
      sum = add([partial, ...addends.slice(next, next + MOST_ADDENDS - 1)]);
      (call.backend as KernelBackend).disposeData(partial.dataId);
    }
    return sum;
  };
  tf.unregisterKernel("AddN", "webgpu");
  tf.registerKernel({ ...stock, kernelFunc });
}

const SCOPES = ["validation", "out-of-memory", "internal"] as const;

interface ErrorScopes {
  pushErrorScope(filter: (typeof SCOPES)[number]): void;
  popErrorScope(): Promise<{ readonly message: string } | null>;
}

/** A GPU drops the commands that it refuses, and their results read as zeros. This makes the next read throw instead. */
function throwOnRefusal(backend: KernelBackend): void {
  const { device } = backend as unknown as { device: ErrorScopes };
  const read = backend.read.bind(backend);
  const watch = (): void => SCOPES.forEach((scope) => device.pushErrorScope(scope));
  watch();
  backend.read = async (dataId) => {
    // The read submits whatever is pending, so it goes before the scopes are closed.
    const reading = read(dataId);
    const verdicts = Promise.all(SCOPES.map(() => device.popErrorScope()));
    watch();
    const [, errors] = await Promise.all([reading.catch(() => undefined), verdicts]);
    const reason = errors.find((error) => error !== null)?.message.split("\n")[0];
    if (reason === undefined) return reading;
    const remedy = 'Lower `batch` or `points`, or use the "wasm" backend';
    throw new ThetaflowError("backend-unavailable", `The GPU refused a computation (${reason}). ${remedy}`);
  };
}

const repaired = new WeakSet<KernelBackend>();

/** WebGPU must be the active backend. */
export function repairWebGpu(tf: TensorFlow): void {
  const backend = tf.backend();
  if (repaired.has(backend)) return;
  repaired.add(backend);
  splitLongSums(tf);
  throwOnRefusal(backend);
}
