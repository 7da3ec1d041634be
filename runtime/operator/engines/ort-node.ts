import { importPeer } from "../../../formats/errors.js";
import { readModel } from "../../../formats/onnx/read.js";
import type { Engine } from "./engine.js";
import { openSession } from "./onnxruntime.js";

/** onnxruntime's native CPU build, on one thread: a field is too small to gain from more. */
export const ortNode: Engine = {
  name: "onnxruntime-node",
  async load(onnx) {
    const graph = readModel(onnx);
    const ort = await importPeer("onnxruntime-node", () => import("onnxruntime-node"));
    return openSession(ort, graph, 1);
  },
};
