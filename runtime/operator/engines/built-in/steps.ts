// Turns one operator, with its shapes and addresses known, into a call of the kernels.
import { sizeOf, type Operation, type Shape } from "../../../../formats/onnx/graph.js";
import { padShape } from "../../../../formats/onnx/shapes.js";
import {
  BINARY_CODES,
  EXPONENTIAL_CODES,
  mapHeap,
  NO_BIAS,
  type Kernels,
  type Machine,
} from "../../../core/numerics/tensors.js";

export type Step = () => void;

/** A tensor in the heap. */
export interface Placed {
  readonly at: number;
  readonly shape: Shape;
}

/** One loop of a broadcast, with the distance that each tensor moves in one turn of it. */
interface Loop {
  length: number;
  readonly out: number;
  readonly a: number;
  readonly b: number;
}

/** The fewest loops that cover a broadcast, innermost first: neighbouring axes that broadcast alike become one. */
function broadcastLoops(shape: Shape, a: Shape, b: Shape): Loop[] {
  const [left, right] = [padShape(a, shape.length), padShape(b, shape.length)];
  const loops: Loop[] = [];
  shape.toReversed().forEach((length, back) => {
    if (length === 1) return;
    const axis = shape.length - 1 - back;
    const stride = (of: Shape): number => (of[axis] === 1 ? 0 : sizeOf(of.slice(axis + 1)));
    const loop = { length, out: stride(shape), a: stride(left), b: stride(right) };
    const inner = loops.at(-1);
    if (inner && loop.a === inner.a * inner.length && loop.b === inner.b * inner.length) inner.length *= length;
    else loops.push(loop);
  });
  return loops;
}

function binaryStep(kernels: Kernels, code: number, out: Placed, [a, b]: readonly Placed[]): Step {
  const once: Loop = { length: 1, out: 0, a: 0, b: 0 };
  const [columns = once, rows = once, ...outer] = broadcastLoops(out.shape, a.shape, b.shape);
  let run = (to: number, left: number, right: number): void =>
    kernels.binary(code, to, left, right, rows.length, columns.length, rows.a, columns.a, rows.b, columns.b);
  for (const loop of outer) {
    const inner = run;
    run = (to, left, right) => {
      for (let n = 0; n < loop.length; n++) inner(to + n * loop.out, left + n * loop.a, right + n * loop.b);
    };
  }
  return () => run(out.at, a.at, b.at);
}

const widthOf = ({ shape }: Placed): number => shape[shape.length - 1];

function concatStep(kernels: Kernels, out: Placed, parts: readonly Placed[]): Step {
  const width = widthOf(out);
  const rows = sizeOf(out.shape) / width;
  return () => {
    let to = out.at;
    for (const part of parts) {
      const columns = widthOf(part);
      kernels.copy(to, part.at, rows, columns, width, columns);
      to += columns;
    }
  };
}

const functions = { Log: Math.log, Sqrt: Math.sqrt, Abs: Math.abs, Sin: Math.sin, Cos: Math.cos };

/** Undefined for an operator that only renames its input, and so shares its place. */
export function stepOf(machine: Machine, node: Operation, out: Placed, inputs: readonly Placed[]): Step | undefined {
  const { kernels } = machine;
  const [x, other, bias] = inputs;
  const size = sizeOf(out.shape);
  // The output as a batch of matrices [m, n], and the width of the first input.
  const [m, n, k] = [out.shape.at(-2) ?? 1, widthOf(out), widthOf(x)];
  const batch = size / (m * n);
  switch (node.op) {
    case "Add":
    case "Sub":
    case "Mul":
    case "Div":
      return binaryStep(kernels, BINARY_CODES[node.op], out, inputs);
    case "Exp":
    case "Sigmoid":
    case "Tanh":
      return kernels.exponential.bind(null, EXPONENTIAL_CODES[node.op], out.at, x.at, size);
    case "Log":
    case "Sqrt":
    case "Abs":
    case "Sin":
    case "Cos": {
      const f = functions[node.op];
      return () => mapHeap(machine.heap, out.at, x.at, size, f);
    }
    case "Relu":
      return () => kernels.clip(out.at, x.at, size, 0, Infinity);
    case "Clip":
      return () => kernels.clip(out.at, x.at, size, node.low, node.high);
    case "MatMul":
    case "Gemm":
      return () => kernels.matMul(out.at, x.at, other.at, bias?.at ?? NO_BIAS, batch, m, k, n);
    case "ReduceSum": {
      const inner = sizeOf(x.shape.slice(node.axis).slice(1));
      const length = sizeOf(x.shape) / size;
      return () => kernels.sum(out.at, x.at, size / inner, length, inner);
    }
    case "Transpose":
      return () => kernels.transpose(out.at, x.at, batch, n, m);
    case "Slice":
      return () => kernels.copy(out.at, x.at + node.start, size / n, n, n, k);
    case "Concat":
      return concatStep(kernels, out, inputs);
    case "Reshape":
    case "Identity":
      return undefined;
  }
}
