// The feature network φ, with the derivatives that the equation needs carried through it by hand.
import * as tf from "@tensorflow/tfjs";
import type { Layer, Matrix } from "../../../../formats/bundle.js";
import { transpose } from "../../../../runtime/core/numerics/matrix.js";
import type { Random } from "../../../../runtime/core/numerics/random.js";
import type { UnitProblem } from "../../../../runtime/operator/linear/unit-problem.js";
import { checkLayers, dense, type Named, networkWeights, type Weight } from "../../../core/nn/layers.js";
import { tensorOps as ops } from "../../../core/nn/ops.js";

/** Functions of y and their derivatives. */
export interface Features {
  /** [point][function]. */
  readonly value: tf.Tensor;
  /** noiseᵀ∇, [control][point][function]. */
  readonly slopes: tf.Tensor;
  /** (Ay + b)·∇ + ½tr(S∇²): the rate of change along the uncontrolled motion, [point][function]. */
  readonly generator: tf.Tensor;
}

const ACTIVATIONS = ["sin", "tanh", "tanh"] as const;

/** f, f′ and, on demand, ½f″. */
interface Activated {
  readonly value: tf.Tensor;
  readonly slope: tf.Tensor;
  halfBend(): tf.Tensor;
}

const activations: Record<Layer["activation"], (x: tf.Tensor) => Activated> = {
  sin(x) {
    const value = ops.sin(x);
    return { value, slope: ops.cos(x), halfBend: () => ops.mul(value, -0.5) };
  },
  tanh(x) {
    const value = ops.tanh(x);
    const negated = ops.mul(value, -1);
    const slope = ops.add(ops.mul(negated, value), 1);
    return { value, slope, halfBend: () => ops.mul(negated, slope) };
  },
};

/** `drawWaves` gives so many wave vectors for the first layer, [axis][wave]. */
export function featureWeights(features: number, drawWaves: (count: number) => Matrix, random: Random): Named<Weight> {
  const hidden = 2 * (features + 1);
  const layers = {
    "features.1": { inputs: hidden, outputs: hidden, gain: 0.7 },
    "features.2": { inputs: hidden, outputs: features, gain: 0.7 },
  };
  checkLayers(layers);
  const waves = drawWaves(hidden);
  return {
    "features.0.weights": { shape: [waves.length, hidden], values: Float32Array.from(waves.flat()) },
    "features.0.bias": {
      shape: [hidden],
      values: Float32Array.from({ length: hidden }, () => random.uniform(0, 2 * Math.PI)),
    },
    ...networkWeights(layers, random),
  };
}

export const featureLayers = (weights: Named<Weight>): Layer[] =>
  ACTIVATIONS.map((activation, k) => ({
    activation,
    weights: weights[`features.${k}.weights`].values,
    bias: weights[`features.${k}.bias`].values,
  }));

/** The coordinates themselves. Their slopes are the same at every point, so they take one row. */
function coordinates({ dimension, A, b, noise }: UnitProblem, y: tf.Tensor): Features {
  return {
    value: y,
    slopes: ops.constant(transpose(noise).flat(), [noise[0].length, 1, dimension]),
    generator: ops.dense(y, ops.constant(transpose(A).flat(), [dimension, dimension]), ops.constant(b, [dimension])),
  };
}

/** One layer, by the chain rule and Itô's. */
function throughLayer(x: Features, weights: Named<tf.Tensor>, k: number): Features {
  const matrix = weights[`features.${k}.weights`];
  const [controls, [inputs, outputs]] = [x.slopes.shape[0], matrix.shape];
  const { value, slope, halfBend } = activations[ACTIVATIONS[k]](dense(ops, weights, `features.${k}`, x.value));
  const slopes = ops.reshape(ops.matMul(ops.reshape(x.slopes, [-1, inputs]), matrix), [controls, -1, outputs]);
  const variance = ops.reshape(ops.sumOfSquares(slopes, 0), [-1, outputs]);
  return {
    value,
    slopes: ops.mul(slopes, slope),
    generator: ops.add(ops.mul(slope, ops.matMul(x.generator, matrix)), ops.mul(halfBend(), variance)),
  };
}

/** x with one more function, which is `value` everywhere. */
export const withConstant = (x: tf.Tensor, value: number): tf.Tensor =>
  ops.concat([x, tf.fill(x.shape.with(-1, 1), value)]);

/** φ and then a constant, at the points y, [point][axis]. */
export function featuresAt(problem: UnitProblem, weights: Named<tf.Tensor>, y: tf.Tensor): Features {
  const phi = ACTIVATIONS.reduce((x, _, k) => throughLayer(x, weights, k), coordinates(problem, y));
  return {
    value: withConstant(phi.value, 1),
    slopes: withConstant(phi.slopes, 0),
    generator: withConstant(phi.generator, 0),
  };
}

/** φ and then a constant, [point][function], with the map from a pull on φ, [point][feature], to pullᵀ·∂φ/∂y. */
export function reversibleFeatures(
  weights: Named<tf.Tensor>,
  y: tf.Tensor,
): { value: tf.Tensor; pullBack(pull: tf.Tensor): tf.Tensor } {
  const slopes: tf.Tensor[] = [];
  const phi = ACTIVATIONS.reduce((x, activation, k) => {
    const { value, slope } = activations[activation](dense(ops, weights, `features.${k}`, x));
    slopes.push(slope);
    return value;
  }, y);
  const back = (pull: tf.Tensor, slope: tf.Tensor, k: number): tf.Tensor =>
    ops.matMulTransposed(ops.mul(pull, slope), weights[`features.${k}.weights`]);
  return { value: withConstant(phi, 1), pullBack: (pull) => slopes.reduceRight(back, pull) };
}
