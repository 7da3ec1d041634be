import util from "node:util";
import { importPeer } from "../../../formats/errors.js";
import type { Candidate } from "./candidate.js";
import { activate } from "./tensorflow.js";

const PACKAGE = "@tensorflow/tfjs-node-gpu";

/** The name under which that package registers itself. */
const REGISTERED = "tensorflow";

/** tfjs-node-gpu calls these two, which Node 23 removed. */
export function restoreLegacyChecks(target: { isArray?: unknown; isNullOrUndefined?: unknown }): void {
  target.isArray ??= Array.isArray;
  target.isNullOrUndefined ??= (value: unknown): boolean => value === null || value === undefined;
}

/** `load` imports tfjs-node-gpu, which registers its backend. */
export const cudaFrom = (load: () => Promise<unknown>): Candidate => ({
  remedy: `It needs "npm install ${PACKAGE}", an NVIDIA GPU, CUDA 11 and cuDNN 8. Without CUDA 11, try "webgpu".`,
  async find(tf) {
    restoreLegacyChecks(util);
    await importPeer(PACKAGE, load);
    const backend = tf.findBackend(REGISTERED) as { isUsingGpuDevice?: boolean } | null;
    if (!backend) throw new Error(`${PACKAGE} loaded, but did not start`);
    // Where it finds no GPU or no CUDA libraries, libtensorflow carries on with the processor.
    if (!backend.isUsingGpuDevice) throw new Error("libtensorflow found no usable GPU, and would run on the processor");
    return { detail: "libtensorflow on an NVIDIA GPU", software: false, start: () => activate(tf, REGISTERED) };
  },
});

export const cuda = cudaFrom(() => import(PACKAGE));
