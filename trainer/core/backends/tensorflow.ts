import { importPeer } from "../../../formats/errors.js";
import { createQueue } from "./queue.js";

export type TensorFlow = typeof import("@tensorflow/tfjs");

/** What training needs on every backend. */
export const TRAINING_PEERS = "@tensorflow/tfjs @tensorflow/tfjs-backend-wasm";

export const loadTensorFlow = (): Promise<TensorFlow> => importPeer(TRAINING_PEERS, () => import("@tensorflow/tfjs"));

/** Of two overlapping starts of a backend, TensorFlow.js fails the first. */
const inTurn = createQueue();

/** TensorFlow.js reports a backend that fails to start by returning false. */
export async function activate(tf: TensorFlow, name: string): Promise<void> {
  if (!(await inTurn(() => tf.setBackend(name))))
    throw new Error(`TensorFlow.js could not start its "${name}" backend`);
}
