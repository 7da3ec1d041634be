import { ThetaflowError } from "../../../formats/errors.js";
import { limits } from "../../../formats/limits.js";
import type { Ops } from "../../../formats/ops.js";
import type { Random } from "../../../runtime/core/numerics/random.js";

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

export const SHRINK_THE_FIELD = "Lower `field.width` or `field.depth`, or the sizes in `ansatz`";

/** Refuses layers that no bundle could hold, before their memory is taken. */
export function checkLayers(layers: Named<LayerShape>): void {
  const sizes = Object.values(layers).map(({ inputs, outputs }) => inputs * outputs);
  const check = (what: string, count: number, most: number): void => {
    if (count <= most) return;
    throw new ThetaflowError(
      "over-limit",
      `${what} must have at most ${most} weights, not ${count}. ${SHRINK_THE_FIELD}`,
    );
  };
  check("A layer", Math.max(...sizes), limits.tensorSize);
  check(
    "The field",
    sizes.reduce((a, b) => a + b),
    limits.graphSize,
  );
}

/** Fresh dense layers, drawn in their order. */
export function networkWeights(layers: Named<LayerShape>, random: Random): Named<Weight> {
  checkLayers(layers);
  return Object.assign({}, ...Object.entries(layers).map(([name, shape]) => denseWeights(name, shape, random)));
}

/** `depth` layers, named `name.0` and on. */
export const stackOf = (name: string, depth: number, shapeOf: (k: number) => LayerShape): Named<LayerShape> =>
  Object.fromEntries(Array.from({ length: depth }, (_, k) => [`${name}.${k}`, shapeOf(k)]));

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
