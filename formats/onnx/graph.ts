// The subset of ONNX that a bundle may hold, as the writer takes it and the reader gives it.
import { ThetaflowError } from "../errors.js";

export type Precision = "float32" | "float64";
export type Floats = Float32Array | Float64Array;
export type Shape = readonly number[];

export const floatArrays = { float32: Float32Array, float64: Float64Array } as const;

export type BinaryOperator = "Add" | "Sub" | "Mul" | "Div";
export type UnaryOperator = "Exp" | "Log" | "Sqrt" | "Abs" | "Sin" | "Cos" | "Tanh" | "Sigmoid" | "Relu" | "Identity";

/** An ONNX operator with its settings. Slice and Concat act on the last axis, and Transpose swaps the last two. */
export type Operation =
  | { readonly op: BinaryOperator | UnaryOperator | "MatMul" | "Gemm" | "Concat" }
  | { readonly op: "Clip"; readonly low: number; readonly high: number }
  | { readonly op: "ReduceSum"; readonly axis: number }
  | { readonly op: "Reshape"; readonly shape: Shape }
  | { readonly op: "Transpose"; readonly rank: number }
  | { readonly op: "Slice"; readonly start: number; readonly end: number };

export type Operator = Operation["op"];

export type Source =
  | { readonly op: "Input"; readonly width: number }
  | { readonly op: "Constant"; readonly shape: Shape; readonly values: Floats };

/** One tensor. `inputs` are the places of earlier nodes in the graph. */
export type Node = (Source | Operation) & { readonly inputs: readonly number[] };

export interface Graph {
  readonly precision: Precision;
  /** The first is the input, [rows, inputWidth], and the last is the output, [rows, outputWidth]. */
  readonly nodes: readonly Node[];
  readonly inputWidth: number;
  readonly outputWidth: number;
}

export const sizeOf = (shape: Shape): number => shape.reduce((product, length) => product * length, 1);

export function refuseModel(reason: string): never {
  throw new ThetaflowError("bad-model", `The ONNX model cannot be used: ${reason}`);
}

/** The first node, and those that `output` depends on, renumbered. */
export function liveNodes(nodes: readonly Node[], output: number): Node[] {
  const live = new Set([0, output]);
  for (let id = output; id > 0; id--) {
    if (live.has(id)) for (const input of nodes[id].inputs) live.add(input);
  }
  const kept = [...live].sort((a, b) => a - b);
  const places: number[] = [];
  kept.forEach((id, place) => (places[id] = place));
  return kept.map((id) => ({ ...nodes[id], inputs: nodes[id].inputs.map((input) => places[input]) }));
}

/** For each node, whether it depends on the input. */
export function varyingNodes(nodes: readonly Node[]): boolean[] {
  const varies: boolean[] = [];
  for (const { op, inputs } of nodes) varies.push(op === "Input" || inputs.some((input) => varies[input]));
  return varies;
}
