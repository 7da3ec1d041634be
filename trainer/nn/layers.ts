import type { Ops } from "../../formats/ops.js";
import type { Random } from "../../runtime/numerics/random.js";

/** A tensor's contents, off the device. */
export interface Weight {
  readonly shape: readonly number[];
  readonly values: Float32Array;
}

export interface LayerShape {
  readonly inputs: number;
  readonly outputs: number;
  /** The size of an output when the inputs have size 1. */
  readonly gain?: number;
}

/** A fresh dense layer: `name.weights`, [input][output], and a zero `name.bias`. */
export function denseWeights(name: string, { inputs, outputs, gain = 1 }: LayerShape, random: Random): Named<Weight> {
  const values = Float32Array.from({ length: inputs * outputs }, () => (gain * random.normal()) / Math.sqrt(inputs));
  return {
    [`${name}.weights`]: { shape: [inputs, outputs], values },
    [`${name}.bias`]: { shape: [outputs], values: new Float32Array(outputs) },
  };
}

export const dense = <T>(ops: Ops<T>, weights: Named<T>, name: string, x: T): T =>
  ops.dense(x, weights[`${name}.weights`], weights[`${name}.bias`]);

export const silu = <T>(ops: Ops<T>, x: T): T => ops.mul(x, ops.sigmoid(x));

export const mapNamed = <From, To>(named: Named<From>, change: (entry: From, name: string) => To): Named<To> =>
  Object.fromEntries(Object.entries(named).map(([name, entry]) => [name, change(entry, name)]));

/** Weights as constants of `ops`, which is how they enter an exported model. */
export const constants = <T>(ops: Ops<T>, weights: Named<Weight>): Named<T> =>
  mapNamed(weights, ({ values, shape }) => ops.constant(values, shape));

/** Tensors, or whatever stands for them, by name. */
export type Named<T> = Readonly<Record<string, T>>;
