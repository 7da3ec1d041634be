import * as tf from "@tensorflow/tfjs";
import { mapNamed, type Named } from "./layers.js";

/** Lays tensors end to end in one vector, so that one kernel does elementwise work on them all. */
export interface Packing {
  readonly size: number;
  join(parts: Named<tf.Tensor>): tf.Tensor;
  split(vector: tf.Tensor): Named<tf.Tensor>;
}

/** For tensors with the names and the shapes of these. */
export function packingOf(like: Named<tf.Tensor>): Packing {
  const names = Object.keys(like);
  const starts: Record<string, number> = {};
  let size = 0;
  for (const name of names) [starts[name], size] = [size, size + like[name].size];
  const shaped = (part: tf.Tensor, shape: number[]): tf.Tensor =>
    part.rank === shape.length ? part : tf.reshape(part, shape);
  return {
    size,
    join: (parts) => tf.concat(names.map((name) => shaped(parts[name], [-1]))),
    split: (vector) => mapNamed(like, (part, name) => shaped(tf.slice(vector, starts[name], part.size), part.shape)),
  };
}
