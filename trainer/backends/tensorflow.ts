import { importPeer } from "../../formats/errors.js";

export type TensorFlow = typeof import("@tensorflow/tfjs");

/** What training needs on every backend. */
export const TRAINING_PEERS = "@tensorflow/tfjs @tensorflow/tfjs-backend-wasm";

export const loadTensorFlow = (): Promise<TensorFlow> => importPeer(TRAINING_PEERS, () => import("@tensorflow/tfjs"));

/** TensorFlow.js reports a backend that fails to start by returning false. */
export async function activate(tf: TensorFlow, name: string): Promise<void> {
  if (!(await tf.setBackend(name))) throw new Error(`TensorFlow.js could not start its "${name}" backend`);
}
