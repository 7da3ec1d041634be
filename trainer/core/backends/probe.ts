import type { TensorFlow } from "./tensorflow.js";

/** Large enough that WebGPU does not hand the work back to the processor. */
const SIZE = 40;

/** Takes the gradient of Σ sin(XW) in W on the active backend, and throws unless it is Xᵀcos(XW). */
export async function probe(tf: TensorFlow): Promise<void> {
  const entries = (rate: number): Float32Array => new Float32Array(SIZE * SIZE).map((_, n) => Math.sin(rate * n) / 3);
  const [x, w] = [entries(0.7), entries(1.9)];
  const gradient = tf.tidy(() => {
    const inputs = tf.tensor2d(x, [SIZE, SIZE]);
    return tf.grad((weights) => tf.sum(tf.sin(tf.matMul(inputs, weights))))(tf.tensor2d(w, [SIZE, SIZE]));
  });
  const got = await gradient.data().finally(() => gradient.dispose());

  const want = new Float64Array(SIZE * SIZE);
  for (let i = 0; i < SIZE; i++) {
    for (let j = 0; j < SIZE; j++) {
      let product = 0;
      for (let k = 0; k < SIZE; k++) product += x[i * SIZE + k] * w[k * SIZE + j];
      for (let k = 0; k < SIZE; k++) want[k * SIZE + j] += x[i * SIZE + k] * Math.cos(product);
    }
  }
  // WebGPU promises a cosine to 2⁻¹¹, and NVIDIA's matrix units round their inputs as coarsely.
  const n = want.findIndex((value, n) => !(Math.abs(got[n] - value) < 0.01));
  if (n >= 0) throw new Error(`a trial gradient came out as ${got[n]}, where ${want[n].toPrecision(6)} is right`);
}
