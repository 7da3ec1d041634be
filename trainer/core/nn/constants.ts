// TensorFlow.js uploads a number afresh whenever an operation is given one. These stay on the device instead.
import * as tf from "@tensorflow/tfjs";

/** Past these, a constant is made anew each time: its key would cost more than its upload, or it is no constant. */
const [MOST_ENTRIES, MOST_CONSTANTS] = [256, 1024];

const cache = new Map<string, tf.Tensor>();

/** A tensor that is shared with later calls, so the caller must not dispose of it. */
export function constant(values: ArrayLike<number>, shape: readonly number[]): tf.Tensor {
  const upload = (): tf.Tensor => tf.tensor(Float32Array.from(values), [...shape]);
  if (values.length > MOST_ENTRIES) return upload();
  const key = `${tf.getBackend()} ${shape} ${Array.from(values)}`;
  if (!cache.has(key) && cache.size < MOST_CONSTANTS) cache.set(key, tf.keep(upload()));
  return cache.get(key) ?? upload();
}

/** For a number that is the same at every step. One that changes should be a `tf.scalar`. */
export const scalar = (value: number): tf.Tensor => constant([value], []);

export function releaseConstants(): void {
  tf.dispose([...cache.values()]);
  cache.clear();
}
