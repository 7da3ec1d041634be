import { ThetaflowError } from "./errors.js";

/** What a reader accepts. Each is checked before the memory that it guards is allocated. */
export const limits = {
  /** Bytes in a bundle. The paper's network takes 68 MB. */
  bundleBytes: 2 ** 28,
  /** Bytes in a checkpoint, which holds the weights several times over. */
  checkpointBytes: 2 ** 30,
  /** Levels of msgpack arrays and maps. */
  depth: 16,
  /** msgpack values in a file. A byte string counts as one. */
  values: 2 ** 21,
  /** Axes of the state, and of the control. */
  dimension: 256,
  /** Operators in an ONNX graph. */
  nodes: 4096,
  /** Inputs, of all the operators of a graph together. */
  edges: 2 ** 16,
  /** Fields in one protobuf message. Each operator and each constant is a field of the graph. */
  fields: 2 ** 15,
  /** Axes of a tensor. */
  rank: 6,
  /** Numbers in one tensor, for one row of input. */
  tensorSize: 2 ** 24,
  /** Numbers in all the tensors of a graph, constants included, for one row of input. */
  graphSize: 2 ** 26,
} as const;

/** Refuses a `count` of `what` that is past the named limit. */
export function checkLimit(limit: keyof typeof limits, count: number, what: string): void {
  if (!(count <= limits[limit])) {
    throw new ThetaflowError("over-limit", `${what} must be at most ${limits[limit]}, not ${count}`);
  }
}
