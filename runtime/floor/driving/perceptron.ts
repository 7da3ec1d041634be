import type { DenseLayer } from "../../../formats/schema/robot.js";
import { EXPONENTIAL_CODES, type Kernels, PADDING, plainMachine, simdMachine } from "../../core/numerics/tensors.js";

/** Dense layers with tanh between them, for one input at a time, on the built-in engine's kernels. It never allocates. */
export class Perceptron {
  readonly input: Float32Array;
  readonly output: Float32Array;
  /** The input of each layer, as the last run left it. */
  readonly activations: readonly Float32Array[];

  readonly #heap: Float32Array;
  readonly #kernels: Kernels;
  /** The width of the input, and of each layer. */
  readonly #widths: Int32Array;
  /** Places in the heap: for each layer, its input, weights and bias; then the output, and the sums before tanh. */
  readonly #places: Int32Array;

  private constructor(heap: Float32Array, kernels: Kernels, widths: number[], places: number[]) {
    this.#heap = heap;
    this.#kernels = kernels;
    this.#widths = Int32Array.from(widths);
    this.#places = Int32Array.from(places);
    const views = widths.map((width, layer) => heap.subarray(places[3 * layer], places[3 * layer] + width));
    this.activations = views.slice(0, -1);
    [this.input, this.output] = [views[0], views[views.length - 1]];
  }

  static async create(layers: readonly DenseLayer[], simd: boolean): Promise<Perceptron> {
    const widths = [layers[0].weights.length / layers[0].bias.length, ...layers.map(({ bias }) => bias.length)];
    const sizes = layers.flatMap(({ weights, bias }, layer) => [widths[layer], weights.length, bias.length]);
    const places = [0];
    for (const size of [...sizes, widths[layers.length], Math.max(...widths)]) {
      places.push(places[places.length - 1] + 4 * Math.ceil(size / 4) + PADDING);
    }
    const total = places[places.length - 1];
    const { heap, kernels } = (simd && (await simdMachine("float32", total))) || plainMachine("float32", total);
    const perceptron = new Perceptron(heap as Float32Array, kernels, widths, places);
    perceptron.load(layers);
    return perceptron;
  }

  /** Replaces the weights by others of the same shapes. */
  load(layers: readonly DenseLayer[]): void {
    layers.forEach(({ weights, bias }, layer) => {
      this.#heap.set(weights, this.#places[3 * layer + 1]);
      this.#heap.set(bias, this.#places[3 * layer + 2]);
    });
  }

  run(): void {
    const widths = this.#widths;
    const places = this.#places;
    const last = widths.length - 2;
    const sums = places[3 * last + 4];
    for (let layer = 0, at = 0; layer <= last; layer++, at += 3) {
      const out = layer < last ? sums : places[at + 3];
      this.#kernels.matMul(out, places[at], places[at + 1], places[at + 2], 1, 1, widths[layer], widths[layer + 1]);
      if (layer < last) this.#kernels.exponential(EXPONENTIAL_CODES.Tanh, places[at + 3], sums, widths[layer + 1]);
    }
  }
}
