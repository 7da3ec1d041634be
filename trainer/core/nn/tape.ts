// Reverse-mode differentiation of `tensorOps`. TensorFlow.js's own tape clones every tensor that it saves, casts every
// gradient and uploads numbers in its rules, which together are nearly half of a step's kernels.
import * as tf from "@tensorflow/tfjs";
import { scalar } from "./constants.js";
import { mapNamed, type Named } from "./layers.js";
import type { Gradient } from "./weights.js";

/** From the gradient in an operation's output to the gradient in one of its inputs. */
export type Pullback = (dy: tf.Tensor) => tf.Tensor;

interface Operation {
  readonly output: tf.Tensor;
  readonly inputs: readonly tf.Tensor[];
  readonly pullbacks: readonly Pullback[];
}

interface Tape {
  /** The tensors that depend on what is being differentiated. */
  readonly varying: Set<tf.Tensor>;
  readonly operations: Operation[];
}

let active: Tape | undefined;

/** Tells the tape, if there is one, that `output` came from `inputs`, with a pullback for each. Returns `output`. */
export function record(output: tf.Tensor, inputs: readonly tf.Tensor[], pullbacks: readonly Pullback[]): tf.Tensor {
  if (active && inputs.some((input) => active?.varying.has(input))) {
    active.varying.add(output);
    active.operations.push({ output, inputs, pullbacks });
  }
  return output;
}

function sweepBack({ varying, operations }: Tape, gradients: Map<tf.Tensor, tf.Tensor>): void {
  const seeds = [...gradients.values()];
  // Freeing early keeps the sweep in the processor's cache. A sum hands one gradient to both its inputs, so look first.
  const release = (spent: tf.Tensor): void => {
    if (![...seeds, ...gradients.values()].includes(spent)) spent.dispose();
  };
  for (const { output, inputs, pullbacks } of operations.reverse()) {
    const dy = gradients.get(output);
    if (!dy) continue;
    inputs.forEach((input, n) => {
      if (!varying.has(input)) return;
      const before = gradients.get(input);
      const total = tf.tidy(() => (before ? tf.add(before, pullbacks[n](dy)) : pullbacks[n](dy)));
      gradients.set(input, total);
      if (before) release(before);
    });
    gradients.delete(output);
    release(dy);
  }
}

/**
 * The value of `f`, and the gradient of its product with `seed` in each of `inputs`. Call it inside `tf.tidy`, and use
 * none within `f`. Only `tensorOps` and `record` are seen: the result of any other call counts as a constant.
 */
export function valueAndGradients(
  f: () => tf.Tensor,
  inputs: readonly tf.Tensor[],
  seed = scalar(1),
): { value: tf.Tensor; gradients: tf.Tensor[] } {
  const tape: Tape = { varying: new Set(inputs), operations: [] };
  let value: tf.Tensor;
  try {
    active = tape;
    value = f();
  } finally {
    active = undefined;
  }
  const gradients = new Map([[value, seed]]);
  sweepBack(tape, gradients);
  return { value, gradients: inputs.map((input) => gradients.get(input) ?? tf.zerosLike(input)) };
}

/** A loss that is written in `tensorOps`, and its gradient in each weight. Call it inside `tf.tidy`. */
export function backpropagate(loss: () => tf.Scalar, weights: Named<tf.Variable>): Gradient {
  const inputs = Object.values(weights);
  const { value, gradients } = valueAndGradients(loss, inputs);
  return { loss: value as tf.Scalar, gradients: mapNamed(weights, (weight) => gradients[inputs.indexOf(weight)]) };
}
