import { importPeer } from "../../../formats/errors.js";
import type { Candidate } from "./candidate.js";
import { TRAINING_PEERS, activate } from "./tensorflow.js";

export const wasm: Candidate = {
  remedy: `It needs "npm install ${TRAINING_PEERS}", and Node with WebAssembly enabled.`,
  async find(tf) {
    await importPeer(TRAINING_PEERS, () => import("@tensorflow/tfjs-backend-wasm"));
    const simd = await tf.env().getAsync("WASM_HAS_SIMD_SUPPORT");
    return {
      detail: `WebAssembly ${simd ? "with" : "without"} SIMD, on one core`,
      software: false,
      async start() {
        await activate(tf, "wasm");
        const { installFastKernels } = await import("./kernels/install.js");
        await installFastKernels();
      },
    };
  },
};
