import type { CorrectionSpec } from "../../../../formats/bundle.js";
import { featureCount } from "../row.js";
import type { Workspace } from "./workspace.js";

/** The feature network φ in a workspace: one pass forward for φ, and one backward for its share of ∇w. */
export interface SimdNetwork {
  /** The address of [φ, 1], padded with zeros. */
  readonly features: number;
  /** The address at which the caller adds up ∂w/∂φ. `forward` clears it. */
  readonly pull: number;
  /** The address of pullᵀ·∂φ/∂y, after `backward`. */
  readonly slope: number;
  forward(y: Float64Array): void;
  backward(): void;
}

/** The `dense` routine works on this many outputs at a time. */
const BLOCK = 16;

const blocksOf = (size: number): number => Math.ceil(size / BLOCK);

/** Stores a matrix as `dense` reads it, and returns its address. `entry` is asked for the bias with i = −1. */
function placeMatrix(
  space: Workspace,
  inputs: number,
  outputs: number,
  entry: (i: number, j: number) => number,
): number {
  const address = space.take((blocksOf(outputs) * (inputs + 1) * BLOCK) / 4);
  for (let j = 0; j < outputs; j++) {
    const column = address / 4 + Math.floor(j / BLOCK) * (inputs + 1) * BLOCK + (j % BLOCK);
    for (let i = -1; i < inputs; i++) space.f32[column + (i + 1) * BLOCK] = entry(i, j);
  }
  return address;
}

export function placeNetwork(space: Workspace, dimension: number, spec: CorrectionSpec): SimdNetwork {
  const { routines } = space;
  // One vector more than the blocks need, which leaves room for the constant feature.
  const vector = (size: number): number => space.take((blocksOf(size) * BLOCK) / 4 + 1);
  const first = { size: dimension, values: vector(dimension), pull: vector(dimension) };
  let previous = first;
  const layers = spec.features.map(({ activation, weights, bias }) => {
    const [below, size] = [previous, bias.length];
    const own = (previous = { size, values: vector(size), pull: vector(size) });
    return {
      below,
      own,
      sine: activation === "sin",
      derivatives: vector(size),
      weights: placeMatrix(space, below.size, size, (i, j) => (i < 0 ? bias[j] : weights[i * size + j])),
      transposed: placeMatrix(space, size, below.size, (j, i) => (j < 0 ? 0 : weights[i * size + j])),
    };
  });
  const last = previous;
  const count = featureCount(spec);

  return {
    features: last.values,
    pull: last.pull,
    slope: first.pull,
    forward(y) {
      const { f32 } = space;
      for (let k = 0; k < dimension; k++) f32[(first.values >> 2) + k] = y[k];
      for (let l = 0; l < layers.length; l++) {
        const { below, own, sine, derivatives, weights } = layers[l];
        routines.dense(weights, below.values, own.values, below.size, (own.size + BLOCK - 1) >> 4);
        if (sine) routines.sin(own.values, derivatives, (own.size + 3) >> 2);
        else routines.tanh(own.values, derivatives, (own.size + 3) >> 2);
      }
      f32[(last.values >> 2) + count] = 1;
      for (let f = 0; f <= count; f++) f32[(last.pull >> 2) + f] = 0;
    },
    backward() {
      for (let l = layers.length - 1; l >= 0; l--) {
        const { below, own, derivatives, transposed } = layers[l];
        routines.multiply(own.pull, derivatives, (own.size + 3) >> 2);
        routines.dense(transposed, own.pull, below.pull, own.size, (below.size + BLOCK - 1) >> 4);
      }
    },
  };
}
