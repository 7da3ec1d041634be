import { crc32 } from "../crc32.js";
import { ThetaflowError } from "../errors.js";
import type { Ops, Program } from "../ops.js";
import { floatArrays, liveNodes, refuseModel } from "./graph.js";
import type { BinaryOperator, Floats, Node, Operation, Precision, Shape, UnaryOperator } from "./graph.js";
import { checkedGraph, shapeOf } from "./shapes.js";
import { writeModel } from "./write.js";

/** Stands for a tensor while a program is recorded. */
interface Traced {
  readonly id: number;
}

/** Programs may be users' plain JavaScript, where nothing else stops `ops.mul(2, x)`. */
const idOf = (tensor: Traced | undefined, complaint: string): number => tensor?.id ?? refuseModel(complaint);

/** Shapes are followed for this many rows, so that a mistake throws from the line of the program that made it. */
const TRACED_ROWS = 1;

const equal = (a: Floats, b: Floats): boolean => a.every((value, index) => Object.is(value, b[index]));

/** A growing list of nodes, in which a repeated constant or computation stands once. */
class Tape {
  readonly nodes: Node[] = [];
  readonly shapes: Shape[] = [];
  readonly #known = new Map<string, number>();

  add(node: Node): Traced {
    const values = node.op === "Constant" ? node.values : undefined;
    // JSON alone would not tell the two infinities apart.
    const key = JSON.stringify({ ...node, values: values && crc32(new Uint8Array(values.buffer)) }, (_, value) =>
      typeof value === "number" ? String(value) : value,
    );
    const shape = shapeOf(node, this.shapes, TRACED_ROWS);
    const id = this.#known.get(key);
    if (id !== undefined) {
      const twin = this.nodes[id];
      if (twin.op !== "Constant" || (values && equal(twin.values, values))) return { id };
    }
    this.#known.set(key, this.nodes.length);
    this.shapes.push(shape);
    return { id: this.nodes.push(node) - 1 };
  }
}

function recordingOps(tape: Tape, precision: Precision): Ops<Traced> {
  const constant = (values: ArrayLike<number>, shape: Shape): Traced =>
    tape.add({ op: "Constant", shape: [...shape], values: new floatArrays[precision](values), inputs: [] });
  const apply = (operation: Operation, ...inputs: readonly Traced[]): Traced =>
    tape.add({
      ...operation,
      inputs: inputs.map((input) => idOf(input, `${operation.op} was given something that is not a tensor`)),
    });
  const unary = (op: UnaryOperator) => (x: Traced) => apply({ op }, x);
  const binary = (op: BinaryOperator) => (a: Traced, b: Traced | number) =>
    apply({ op }, a, typeof b === "number" ? constant([b], []) : b);
  return {
    constant,
    add: binary("Add"),
    sub: binary("Sub"),
    mul: binary("Mul"),
    div: binary("Div"),
    exp: unary("Exp"),
    log: unary("Log"),
    sqrt: unary("Sqrt"),
    abs: unary("Abs"),
    sin: unary("Sin"),
    cos: unary("Cos"),
    tanh: unary("Tanh"),
    sigmoid: unary("Sigmoid"),
    relu: unary("Relu"),
    clip: (x, low, high) =>
      low <= high ? apply({ op: "Clip", low, high }, x) : refuseModel(`Clip needs low ≤ high, not ${low} and ${high}`),
    matMul: (a, b) => apply({ op: "MatMul" }, a, b),
    dense: (x, weights, bias) => apply({ op: "Gemm" }, x, weights, bias),
    sum: (x, axis) => apply({ op: "ReduceSum", axis }, x),
    reshape: (x, shape) => apply({ op: "Reshape", shape: [...shape] }, x),
    transpose: (x) => apply({ op: "Transpose", rank: tape.shapes[x.id].length }, x),
    slice: (x, start, end) => apply({ op: "Slice", start, end }, x),
    concat: (parts) => apply({ op: "Concat" }, ...parts),
  };
}

export interface RecordOptions {
  /** The input is [rows, width], for any number of rows. */
  readonly width: number;
  /** By default float32, which is what training works in. */
  readonly precision?: Precision;
}

/** Runs `program` once on stand-ins, and returns what it did as an ONNX model. */
export function recordModel(program: Program, { width, precision = "float32" }: RecordOptions): Uint8Array {
  if (!(Number.isInteger(width) && width > 0)) {
    throw new ThetaflowError("bad-option", `width must be a positive integer, not ${width}`);
  }
  if (!Object.hasOwn(floatArrays, precision)) {
    throw new ThetaflowError("bad-option", `precision must be "float32" or "float64", not ${precision}`);
  }
  const tape = new Tape();
  const input = tape.add({ op: "Input", width, inputs: [] });
  let output = idOf(program(recordingOps(tape, precision), input), "the program's result is not a tensor");
  // ONNX wants an operator between a graph's input and its output.
  if (output === input.id) output = tape.add({ op: "Identity", inputs: [input.id] }).id;
  return writeModel(checkedGraph(liveNodes(tape.nodes, output), precision));
}
