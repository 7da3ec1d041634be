// The policy's network in training. It runs on the host, one robot at a time and on the runtime's own kernels, since a
// simulator taken op by op through TensorFlow.js is too slow. What is left for the device is one product for each layer.
import * as tf from "@tensorflow/tfjs";
import type { Ops } from "../../../formats/ops.js";
import type { DenseLayer } from "../../../formats/schema/robot.js";
import type { Random } from "../../../runtime/core/numerics/random.js";
import { Perceptron } from "../../../runtime/floor/driving/perceptron.js";
import { dense, denseWeights, type Named, type Weight } from "../../core/nn/layers.js";

/** `widths` are those of the input, of each hidden layer and of the output. */
export function policyWeights(widths: readonly number[], random: Random): Named<Weight> {
  const layers = widths.slice(1).map((outputs, layer) => {
    const gain = layer === widths.length - 2 ? 0.1 : 0.8;
    return denseWeights(`policy${layer}`, { inputs: widths[layer], outputs, gain }, random);
  });
  return Object.assign({}, ...layers);
}

export function policyProgram<T>(ops: Ops<T>, weights: Named<T>, layers: number, observation: T): T {
  let x = dense(ops, weights, "policy0", observation);
  for (let layer = 1; layer < layers; layer++) x = dense(ops, weights, `policy${layer}`, ops.tanh(x));
  return x;
}

const layersOf = (weights: Named<Weight>): DenseLayer[] =>
  Array.from({ length: Object.keys(weights).length / 2 }, (_, layer) => ({
    weights: weights[`policy${layer}.weights`].values,
    bias: weights[`policy${layer}.bias`].values,
  }));

function transposed({ weights, bias }: DenseLayer): DenseLayer {
  const [inputs, outputs] = [weights.length / bias.length, bias.length];
  const swapped = weights.map((_, n) => weights[(n % inputs) * outputs + Math.floor(n / inputs)]);
  return { weights: swapped, bias: new Float32Array(inputs) };
}

/** Runs the policy forward and backward, and keeps in `rows` rows what the gradient of its weights needs. */
export class PolicyTape {
  /** For each layer, [row][input] and [row][output]: its input, and the gradient of the loss at its output. */
  readonly #inputs: Float32Array[];
  readonly #adjoints: Float32Array[];

  private constructor(
    readonly policy: Perceptron,
    private readonly transposes: readonly Perceptron[],
    private readonly rows: number,
  ) {
    this.#inputs = transposes.map(({ output }) => new Float32Array(rows * output.length));
    this.#adjoints = transposes.map(({ input }) => new Float32Array(rows * input.length));
  }

  static async create(weights: Named<Weight>, rows: number): Promise<PolicyTape> {
    const layers = layersOf(weights);
    const transposes = await Promise.all(layers.map((layer) => Perceptron.create([transposed(layer)], true)));
    return new PolicyTape(await Perceptron.create(layers, true), transposes, rows);
  }

  load(weights: Named<Weight>): void {
    const layers = layersOf(weights);
    this.policy.load(layers);
    layers.forEach((layer, k) => this.transposes[k].load([transposed(layer)]));
  }

  /** From `policy.input` to `policy.output`. */
  forward(row: number): void {
    this.policy.run();
    this.policy.activations.forEach((input, layer) => this.#inputs[layer].set(input, row * input.length));
  }

  /** From the loss's gradient at a row's two outputs to that at its input, which is good until the next call. */
  backward(row: number, first: number, second: number): Float32Array {
    const { transposes } = this;
    const top = transposes[transposes.length - 1].input;
    top[0] = first;
    top[1] = second;
    for (let layer = transposes.length - 1; ; layer--) {
      const { input, output } = transposes[layer];
      this.#adjoints[layer].set(input, row * input.length);
      transposes[layer].run();
      if (layer === 0) return output;
      const below = transposes[layer - 1].input;
      const tanhs = this.#inputs[layer];
      for (let k = 0, at = row * output.length; k < output.length; k++, at++)
        below[k] = output[k] * (1 - tanhs[at] * tanhs[at]);
    }
  }

  /** Summed over all rows. Call it inside `tf.tidy`. */
  gradients(): Named<tf.Tensor> {
    const entries = this.#inputs.flatMap((inputs, layer) => {
      const matrixOf = (values: Float32Array): tf.Tensor2D =>
        tf.tensor2d(values, [this.rows, values.length / this.rows]);
      const adjoints = matrixOf(this.#adjoints[layer]);
      return [
        [`policy${layer}.weights`, tf.matMul(matrixOf(inputs), adjoints, true)],
        [`policy${layer}.bias`, tf.sum(adjoints, 0)],
      ];
    });
    return Object.fromEntries(entries);
  }
}
