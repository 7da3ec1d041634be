// What the two onnxruntime engines share. Each hands in its own module, so that a bundler sees only the one in use.
import { messageOf, ThetaflowError } from "../../../formats/errors.js";
import { floatArrays, type Floats, type Graph, type Precision } from "../../../formats/onnx/graph.js";
import { INPUT, OUTPUT, writeModel } from "../../../formats/onnx/write.js";
import type { Session } from "./engine.js";
import { countRows, refuseDisposed } from "./guards.js";

/** The part of onnxruntime's API that we use. It is spelt out so that our types resolve without the package. */
export interface OnnxRuntime<Tensor> {
  readonly Tensor: new (type: Precision, data: Floats, shape: readonly number[]) => Tensor;
  readonly InferenceSession: { create(model: Uint8Array, options: object): Promise<NativeSession<NoInfer<Tensor>>> };
}

interface NativeSession<Tensor> {
  run(feeds: Record<string, Tensor>): Promise<Record<string, { readonly data: unknown }>>;
  release(): Promise<void>;
}

function refuseToLoad(cause: unknown): never {
  const reason = messageOf(cause);
  if (/no available backend/i.test(reason)) {
    const remedy = "Serve the files in onnxruntime-web/dist, pass their URL as wasmPaths, and reload the page";
    throw new ThetaflowError("missing-dependency", `onnxruntime could not start. ${remedy} (${reason})`, { cause });
  }
  throw new ThetaflowError("bad-model", `onnxruntime could not load the model: ${reason}`, { cause });
}

/** Loads a graph. It is written out afresh, so native code parses only what the reader has checked. */
export async function openSession<Tensor>(ort: OnnxRuntime<Tensor>, graph: Graph, threads: number): Promise<Session> {
  const { precision, inputWidth, outputWidth } = graph;
  // Past "basic", a constant factor is fused into a MatMul as a float32, which would cost a float64 model its digits.
  const graphOptimizationLevel = precision === "float64" ? "basic" : "all";
  const options = { graphOptimizationLevel, intraOpNumThreads: threads, interOpNumThreads: 1, logSeverityLevel: 3 };
  const native = await ort.InferenceSession.create(writeModel(graph), options).catch(refuseToLoad);

  // A session runs one call at a time, and must outlive them all.
  let queue: Promise<unknown> = Promise.resolve();
  const enqueue = (task: () => Promise<void>): Promise<void> => {
    const done = queue.then(task);
    queue = done.catch(() => undefined);
    return done;
  };
  let released: Promise<void> | undefined;
  return {
    inputWidth,
    outputWidth,
    async run(input, output) {
      if (released) refuseDisposed();
      const rows = countRows({ inputWidth, outputWidth }, input, output);
      if (rows === 0) return;
      const feeds = { [INPUT]: new ort.Tensor(precision, new floatArrays[precision](input), [rows, inputWidth]) };
      await enqueue(async () => output.set((await native.run(feeds))[OUTPUT].data as Floats));
    },
    dispose: () => (released ??= enqueue(() => native.release())),
  };
}
