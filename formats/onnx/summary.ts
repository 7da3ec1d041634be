import type { Precision } from "./graph.js";
import { readModel } from "./read.js";

export interface ModelSummary {
  readonly precision: Precision;
  readonly inputWidth: number;
  readonly outputWidth: number;
  /** How many numbers its constants hold. */
  readonly weights: number;
  /** How many nodes there are of each operator. */
  readonly operators: Readonly<Record<string, number>>;
}

/** What one of a bundle's ONNX models is made of. */
export function summariseModel(onnx: Uint8Array): ModelSummary {
  const { nodes, ...signature } = readModel(onnx);
  const operators: Record<string, number> = {};
  let weights = 0;
  for (const node of nodes) {
    if (node.op === "Constant") weights += node.values.length;
    else if (node.op !== "Input") operators[node.op] = (operators[node.op] ?? 0) + 1;
  }
  return { ...signature, weights, operators };
}
