// Field numbers and enumerations of the ONNX messages that we use, from the standard's onnx.proto.
import type { Precision } from "./graph.js";

export const IR_VERSION = 8;
export const OPSET = 13;

export const MODEL = { irVersion: 1, producer: 2, graph: 7, opset: 8 } as const;
export const OPERATOR_SET = { domain: 1, version: 2 } as const;
export const GRAPH = { node: 1, name: 2, initializer: 5, input: 11, output: 12 } as const;
export const NODE = { input: 1, output: 2, name: 3, operator: 4, attribute: 5, domain: 7 } as const;
export const ATTRIBUTE = { name: 1, int: 3, ints: 8, type: 20 } as const;
export const TENSOR = { dims: 1, type: 2, name: 8, raw: 9 } as const;
export const VALUE = { name: 1, type: 2 } as const;
export const TYPE = { tensor: 1 } as const;
export const TENSOR_TYPE = { element: 1, shape: 2 } as const;
export const SHAPE = { dim: 1 } as const;
export const DIM = { value: 1, name: 2 } as const;

export const ATTRIBUTE_TYPES = { int: 2, ints: 7 } as const;
export const ELEMENT_TYPES: Record<Precision | "int64", number> = { float32: 1, float64: 11, int64: 7 };

/** The `perm` of a Transpose that swaps the last two axes. */
export const swapOfLastAxes = (rank: number): number[] =>
  Array.from({ length: rank }, (_, axis) => (axis < rank - 2 ? axis : 2 * rank - 3 - axis));
