// "thetaflow/web": everything in "thetaflow", on onnxruntime-web.
import type { Bundle } from "../formats/bundle.js";
import type { AnyBundle } from "../formats/kinds.js";
import { ortWeb, type OrtWebOptions } from "./operator/engines/ort-web.js";
import { checkOptions, count, isRecord, type Rules } from "./core/guards.js";
import { type BundleSource, fetchBytes, load, loadRules } from "./load.js";
import type { LoadOptions } from "./core/options.js";
import type { Runtime } from "./runtime.js";

export * from "./index.js";
export { ortWeb, type OrtWebOptions };

export interface WebLoadOptions extends LoadOptions, OrtWebOptions {}

const rules: Rules<WebLoadOptions> = {
  ...loadRules,
  wasmPaths: {
    wants: "a folder's URL, or { wasm, mjs }",
    holds: (value) => typeof value === "string" || isRecord(value),
  },
  threads: count,
};

/** Loads a bundle from its bytes or its URL. */
export async function loadRuntime<Kind extends AnyBundle = Bundle>(
  source: BundleSource,
  options: WebLoadOptions = {},
): Promise<Runtime<Kind>> {
  checkOptions("loadRuntime", options, rules);
  const { wasmPaths, threads, ...rest } = options;
  return load(source, rest, { engine: ortWeb({ wasmPaths, threads }), read: fetchBytes });
}
