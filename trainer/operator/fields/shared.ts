import type { Ops } from "../../../formats/ops.js";
import type { Random } from "../../../runtime/core/numerics/random.js";
import type { Named } from "../../core/nn/layers.js";
import { dense, networkWeights, silu, type Weight } from "../../core/nn/layers.js";

/** A network V, from θ [rows, width] to dθ/ds. */
export interface Field {
  initialise(random: Random): Named<Weight>;
  apply<T>(ops: Ops<T>, weights: Named<T>, theta: T): T;
}

export interface FieldSize {
  readonly width: number;
  readonly depth: number;
}

/** How an ansatz shows its interchangeable terms to the shared field, and what the field may do to them. */
export interface TermView {
  readonly terms: number;
  readonly inputs: number;
  readonly outputs: number;
  describe<T>(ops: Ops<T>, theta: T): Description<T>;
}

export interface Description<T> {
  /** [rows, terms, inputs], of size about 1. */
  readonly features: T;
  /** [rows, terms, 1]: each term's weight in the pooled context, scaled so that the context has size about 1. */
  readonly amplitude: T;
  /** dθ/ds, [rows, width], from the network's answer for each term, [rows, terms, outputs]. */
  velocity(answer: T): T;
}

/** Close to x while |x| is well below `limit`, and never beyond it. */
export const bounded = <T>(ops: Ops<T>, x: T, limit: number): T => ops.mul(ops.tanh(ops.mul(x, 1 / limit)), limit);

/** Without these bounds, one trajectory that strays makes the network extrapolate, and training diverges. */
const INPUT_LIMIT = 5;
const OUTPUT_LIMIT = 6;

/**
 * One small residual network that every term goes through. Terms hear of each other through a context, the
 * amplitude-weighted sum of their hidden states, so the size of the field does not grow with the number of terms.
 */
export function sharedField(view: TermView, { width, depth }: FieldSize): Field {
  const { terms, inputs, outputs } = view;
  const square = { inputs: width, outputs: width };
  const blocks = Array.from({ length: depth }, (_, k) => `block${k}`);
  const damped = { ...square, gain: 0.5 };
  const layers = Object.assign(
    { input: { inputs, outputs: width } },
    ...blocks.map((block) => ({
      [`${block}.pooled`]: square,
      [`${block}.shift`]: damped,
      [`${block}.gate`]: damped,
      [`${block}.inner`]: square,
      [`${block}.outer`]: damped,
    })),
    { output: { inputs: width, outputs, gain: 0.01 } },
  );
  return {
    initialise: (random) => networkWeights(layers, random),

    apply<T>(ops: Ops<T>, weights: Named<T>, theta: T): T {
      const layer = (name: string, x: T): T => dense(ops, weights, name, x);
      const byRow = (x: T): T => ops.reshape(x, [-1, terms, width]);
      const flat = (x: T): T => ops.reshape(x, [-1, width]);
      const { features, amplitude, velocity } = view.describe(ops, theta);
      const pool = ops.reshape(amplitude, [-1, 1, terms]);
      let hidden = silu(ops, layer("input", ops.reshape(bounded(ops, features, INPUT_LIMIT), [-1, inputs])));
      for (const block of blocks) {
        const pooled = silu(ops, layer(`${block}.pooled`, flat(ops.matMul(pool, byRow(hidden)))));
        const context = (name: string): T => ops.reshape(layer(`${block}.${name}`, pooled), [-1, 1, width]);
        const inner = silu(ops, ops.add(byRow(layer(`${block}.inner`, hidden)), context("shift")));
        hidden = ops.add(hidden, layer(`${block}.outer`, flat(ops.mul(inner, ops.add(context("gate"), 1)))));
      }
      return velocity(ops.reshape(bounded(ops, layer("output", hidden), OUTPUT_LIMIT), [-1, terms, outputs]));
    },
  };
}
