import { loadTensorFlow } from "./tensorflow.js";
import { wasm } from "./wasm.js";

/**
 * Gives a function that runs work on the wasm backend, whichever one is training. A result that is needed at once must
 * be computed there, since WebGPU can only be read asynchronously.
 */
export async function onHost(): Promise<<Result>(work: () => Result) => Result> {
  const tf = await loadTensorFlow();
  const before = tf.getBackend();
  await (await wasm.find(tf)).start();
  if (before) await tf.setBackend(before);
  return (work) => {
    const active = tf.getBackend();
    if (active === "wasm") return work();
    // Between backends that have both started, the switch is complete when the call returns.
    void tf.setBackend("wasm");
    try {
      return work();
    } finally {
      void tf.setBackend(active);
    }
  };
}
