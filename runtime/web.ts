// "thetaflow/web": everything in "thetaflow", on onnxruntime-web.
import { count, isRecord } from "../formats/rules.js";
import { fetchBytes } from "./core/source.js";
import { loadersOn } from "./load.js";
import { ortWeb, type OrtWebOptions } from "./operator/engines/ort-web.js";
import type { LoadOptions } from "./runtime.js";

export * from "./index.js";
export { ortWeb, type OrtWebOptions };

export interface WebLoadOptions extends LoadOptions, OrtWebOptions {}

export const { loadOperator, loadFloor, loadArm, loadRuntime } = loadersOn<OrtWebOptions>({
  read: fetchBytes,
  rules: {
    wasmPaths: {
      wants: "a folder's URL, or { wasm, mjs }",
      holds: (value) => typeof value === "string" || isRecord(value),
    },
    threads: count,
  },
  engine: ({ wasmPaths, threads }) => ortWeb({ wasmPaths, threads }),
});
