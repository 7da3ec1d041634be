import * as tf from "@tensorflow/tfjs";
import type { BackendWasm } from "@tensorflow/tfjs-backend-wasm";
import { ThetaflowError } from "../../../../formats/errors.js";
import { binary } from "./binaries/tensors.js";
import { type Heap, heapOf, type Simd } from "./heap.js";
import { fastKernels } from "./kernels.js";

/** Undefined for a backend whose memory we could not share, such as a threaded one. */
const heaps = new WeakMap<object, Heap | undefined>();
let registered = false;

const isFilledFloat = ({ dtype, shape }: tf.TensorInfo): boolean => dtype === "float32" && !shape.includes(0);

function register(): void {
  for (const [kernelName, fast] of Object.entries(fastKernels)) {
    const stock = tf.getKernel(kernelName, "wasm");
    tf.unregisterKernel(kernelName, "wasm");
    tf.registerKernel({
      ...stock,
      kernelFunc(call) {
        const [heap, inputs] = [heaps.get(call.backend), call.inputs as Record<string, tf.TensorInfo>];
        const covered = heap && Object.values(inputs).every(isFilledFloat);
        return (covered && fast(heap, inputs, call.attrs as never)) || stock.kernelFunc(call);
      },
    });
  }
}

/** What the backend's module exports. */
interface Exports {
  readonly memory: WebAssembly.Memory;
  malloc(bytes: number): number;
}

const exportsOf = (backend: BackendWasm): Exports => (backend.wasm as unknown as { asm: Exports }).asm;

/** The backend never looks at what `malloc` returns, so a tensor that does not fit would be written over the others. */
function guardAllocations(backend: BackendWasm): void {
  const allocate: Exports["malloc"] = (bytes) => {
    const address = bytes < 2 ** 31 ? exportsOf(backend).malloc(bytes) : 0;
    if (address !== 0 || bytes === 0) return address;
    const remedy = "Lower `batch`, `points` or the size of the field";
    const cause = `The wasm backend has no room for a tensor of ${Math.ceil(bytes / 1e6)} MB`;
    throw new ThetaflowError("over-limit", `${cause}. ${remedy}`);
  };
  Object.assign(backend.wasm, { _malloc: allocate });
}

async function shareMemory(backend: BackendWasm): Promise<Heap | undefined> {
  try {
    const { memory } = exportsOf(backend);
    const { instance } = await WebAssembly.instantiate(Buffer.from(binary, "base64"), { env: { memory } });
    return heapOf(backend, instance.exports as unknown as Simd);
  } catch {
    return undefined;
  }
}

/** Speeds up the wasm backend, which must be the active one. Says whether it could; results agree either way. */
export async function installFastKernels(): Promise<boolean> {
  const backend = tf.backend() as BackendWasm;
  guardAllocations(backend);
  if (!heaps.has(backend)) heaps.set(backend, await shareMemory(backend));
  if (!registered) register();
  registered = true;
  return heaps.get(backend) !== undefined;
}
