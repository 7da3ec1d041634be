import type { Ops } from "../../../formats/ops.js";
import type { Named } from "../../core/nn/layers.js";
import { dense, type LayerShape, networkWeights, stackOf } from "../../core/nn/layers.js";
import type { Field, FieldSize } from "./shared.js";

/**
 * The field of Gaby and Ye: V(θ) = gate(θ)·(drift(θ) + growth(θ) ⊙ θ), for a θ of length `size`. The gate is a sigmoid
 * network with one output, the drift a ReLU residual network and the growth a ReLU network. Each has `depth` hidden
 * layers of `width` units.
 */
export function gatedField(size: number, { width, depth }: FieldSize): Field {
  const network = (name: string, outputs: number, gain: number): Named<LayerShape> => ({
    ...stackOf(name, depth, (k) => ({ inputs: k === 0 ? size : width, outputs: width, gain })),
    [`${name}.output`]: { inputs: width, outputs, gain: 0.01 },
  });
  const layers = {
    ...network("gate", 1, 1),
    ...network("drift", size, 1 / Math.sqrt(depth)),
    ...network("growth", size, Math.SQRT2),
  };
  return {
    initialise: (random) => networkWeights(layers, random),

    apply<T>(ops: Ops<T>, weights: Named<T>, theta: T): T {
      const run = (name: string, activate: (x: T) => T, residual: boolean): T => {
        let hidden = theta;
        for (let k = 0; k < depth; k++) {
          const next = activate(dense(ops, weights, `${name}.${k}`, hidden));
          hidden = residual && k > 0 ? ops.add(hidden, next) : next;
        }
        return dense(ops, weights, `${name}.output`, hidden);
      };
      const relu = (x: T): T => ops.relu(x);
      const gate = ops.sigmoid(run("gate", (x) => ops.sigmoid(x), false));
      return ops.mul(ops.add(run("drift", relu, true), ops.mul(run("growth", relu, false), theta)), gate);
    },
  };
}
