import { importPeer, ThetaflowError } from "../../../formats/errors.js";
import { readModel } from "../../../formats/onnx/read.js";
import type { Engine } from "./engine.js";
import { openSession } from "./onnxruntime.js";

/** onnxruntime-web starts once in a page, so the options of the first model to load hold for all. */
export interface OrtWebOptions {
  /** Where onnxruntime-web's own files are served: a folder's URL that ends in "/", or the URL of each. */
  readonly wasmPaths?: string | { readonly wasm?: string | URL; readonly mjs?: string | URL };
  /** By default 1. More need a page that is cross-origin isolated. */
  readonly threads?: number;
}

/** onnxruntime's WebAssembly build. */
export function ortWeb({ wasmPaths, threads = 1 }: OrtWebOptions = {}): Engine {
  if (!(Number.isInteger(threads) && threads > 0)) {
    throw new ThetaflowError("bad-option", `threads must be a positive integer, not ${threads}`);
  }
  return {
    name: "onnxruntime-web",
    async load(onnx) {
      const graph = readModel(onnx);
      const ort = await importPeer("onnxruntime-web", () => import("onnxruntime-web"));
      ort.env.wasm.numThreads = threads;
      if (wasmPaths !== undefined) ort.env.wasm.wasmPaths = wasmPaths;
      return openSession(ort, graph, threads);
    },
  };
}
