// "thetaflow/node": everything in "thetaflow", on onnxruntime-node and with access to files.
import { readFile, stat } from "node:fs/promises";
import type { Bundle } from "../formats/bundle.js";
import type { AnyBundle } from "../formats/kinds.js";
import { messageOf, ThetaflowError } from "../formats/errors.js";
import { checkLimit } from "../formats/limits.js";
import { ortNode } from "./operator/engines/ort-node.js";
import { type BundleSource, fetchBytes, load, unreadable } from "./load.js";
import type { LoadOptions } from "./core/options.js";
import type { Runtime } from "./runtime.js";

export * from "./index.js";
export { ortNode };

async function read(location: URL | string): Promise<Uint8Array> {
  const isFileUrl = /^file:/i.test(String(location));
  if (!isFileUrl && (location instanceof URL || /^(https?|data|blob):/i.test(location))) return fetchBytes(location);
  try {
    const path = isFileUrl ? new URL(location) : location;
    checkLimit("bundleBytes", (await stat(path)).size, "the bytes in a bundle");
    return await readFile(path);
  } catch (error) {
    if (error instanceof ThetaflowError) throw error;
    const isMissing = (error as NodeJS.ErrnoException).code === "ENOENT";
    throw unreadable(location, isMissing ? "there is no such file" : messageOf(error), error);
  }
}

/** Loads a bundle from its bytes, a file's path or a URL. */
export const loadRuntime = <Kind extends AnyBundle = Bundle>(
  source: BundleSource,
  options: LoadOptions = {},
): Promise<Runtime<Kind>> => load(source, options, { engine: ortNode, read });
