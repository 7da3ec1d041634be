// "thetaflow/node": everything in "thetaflow", on onnxruntime-node and with access to files.
import { readFile, stat } from "node:fs/promises";
import { messageOf, ThetaflowError } from "../formats/errors.js";
import { checkLimit } from "../formats/limits.js";
import { fetchBytes, unreadable } from "./core/source.js";
import { loadersOn } from "./load.js";
import { ortNode } from "./operator/engines/ort-node.js";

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

export const { loadOperator, loadFloor, loadArm, loadRuntime } = loadersOn<object>({
  read,
  rules: {},
  engine: () => ortNode,
});
