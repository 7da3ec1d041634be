import { checkLimit } from "../limits.js";
import * as onnx from "./fields.js";
import { floatArrays, liveNodes, refuseModel, sizeOf } from "./graph.js";
import type { Graph, Node, Operation, Operator, Precision, Shape } from "./graph.js";
import { Message } from "./protobuf.js";
import { checkedGraph } from "./shapes.js";

/** How many inputs of each operator are data. Any that follow are constant settings. */
// prettier-ignore
const ARITIES: Record<Operator, number> = {
  Add: 2, Sub: 2, Mul: 2, Div: 2, MatMul: 2, Gemm: 3, Concat: Infinity,
  Exp: 1, Log: 1, Sqrt: 1, Abs: 1, Sin: 1, Cos: 1, Tanh: 1, Sigmoid: 1, Relu: 1, Identity: 1,
  Clip: 1, ReduceSum: 1, Reshape: 1, Transpose: 1, Slice: 1,
};

/** A name from the file, made fit for a message. */
const quote = (name: string): string => JSON.stringify(name.slice(0, 40));

/** A constant whose bytes are checked against its shape, but not yet copied. */
interface Stored {
  readonly integers: boolean;
  readonly shape: Shape;
  readonly raw: Uint8Array;
}

function readInitializers(graph: Message, precision: Precision): Map<string, Stored> {
  const stored = new Map<string, Stored>();
  for (const bytes of graph.list(onnx.GRAPH.initializer)) {
    const tensor = new Message(bytes);
    const name = tensor.string(onnx.TENSOR.name);
    const shape = tensor.integers(onnx.TENSOR.dims);
    const type = tensor.integer(onnx.TENSOR.type);
    const raw = tensor.bytes(onnx.TENSOR.raw);
    const integers = type === onnx.ELEMENT_TYPES.int64;
    if (!integers && type !== onnx.ELEMENT_TYPES[precision]) refuseModel(`${quote(name)} is not ${precision} or int64`);
    checkLimit("tensorSize", sizeOf(shape), `The size of the tensor ${quote(name)}`);
    const length = sizeOf(shape) * (integers ? 8 : floatArrays[precision].BYTES_PER_ELEMENT);
    if (raw.length !== length) refuseModel(`${quote(name)} needs ${length} bytes of raw data, not ${raw.length}`);
    stored.set(name, { integers, shape, raw });
  }
  return stored;
}

/** Reads the declaration of the graph's one input or output. */
function readDeclaration(graph: Message, side: "input" | "output"): { name: string; type: number; width: number } {
  const all = graph.list(onnx.GRAPH[side]);
  if (all.length !== 1) refuseModel(`it must have one ${side}, not ${all.length}`);
  const value = new Message(all[0]);
  const tensor = value.message(onnx.VALUE.type).message(onnx.TYPE.tensor);
  const dims = tensor.message(onnx.TENSOR_TYPE.shape).list(onnx.SHAPE.dim);
  const [rows, width] = dims.slice(0, 2).map((dim) => new Message(dim).integer(onnx.DIM.value));
  if (!(dims.length === 2 && rows === 0 && width > 0)) refuseModel(`its ${side} must be [rows, columns], rows open`);
  return { name: value.string(onnx.VALUE.name), type: tensor.integer(onnx.TENSOR_TYPE.element), width };
}

function readAttributes(node: Message): Map<string, number[]> {
  const entries = node.list(onnx.NODE.attribute).map((bytes) => {
    const attribute = new Message(bytes);
    const values = [...attribute.integers(onnx.ATTRIBUTE.int), ...attribute.integers(onnx.ATTRIBUTE.ints)];
    return [attribute.string(onnx.ATTRIBUTE.name), values] as const;
  });
  return new Map(entries);
}

/** Undefined for any form of the operator but the one that the writer gives it. */
function operationOf(op: Operator, settings: number[][], attributes: Map<string, number[]>): Operation | undefined {
  const form = [...settings.map(({ length }) => length), ...attributes.keys()].join();
  const [first, second, third] = settings.flat();
  const perm = attributes.get("perm") ?? [];
  switch (op) {
    case "Clip":
      return form === "1,1" && first <= second ? { op, low: first, high: second } : undefined;
    case "ReduceSum":
      return form === "1" ? { op, axis: first } : undefined;
    case "Reshape":
      return settings.length === 1 && attributes.size === 0 ? { op, shape: settings[0] } : undefined;
    case "Slice":
      return form === "1,1,1" && third === -1 ? { op, start: first, end: second } : undefined;
    case "Transpose":
      return form === "perm" && `${perm}` === `${onnx.swapOfLastAxes(perm.length)}`
        ? { op, rank: perm.length }
        : undefined;
    case "Concat":
      return form === "axis" && `${attributes.get("axis")}` === "-1" ? { op } : undefined;
    default:
      return settings.length + attributes.size === 0 ? { op } : undefined;
  }
}

/** Turns named ONNX nodes into numbered ones. A constant gets its number when it is first used. */
class Linker {
  readonly nodes: Node[] = [];
  readonly #ids = new Map<string, number>();
  #edges = 0;

  constructor(
    private readonly stored: Map<string, Stored>,
    private readonly precision: Precision,
  ) {}

  define(name: string, node: Node): number {
    if (this.#ids.has(name) || (node.op !== "Constant" && this.stored.has(name))) {
      refuseModel(`${quote(name)} is defined twice`);
    }
    this.#ids.set(name, this.nodes.length);
    return this.nodes.push(node) - 1;
  }

  idOf(name: string): number {
    const id = this.#ids.get(name);
    if (id !== undefined) return id;
    const { shape, raw } = this.#constant(name, false);
    const values = new floatArrays[this.precision](new Uint8Array(raw).buffer);
    return this.define(name, { op: "Constant", shape, values, inputs: [] });
  }

  link(node: Message): void {
    const operator = node.string(onnx.NODE.operator);
    if (!Object.hasOwn(ARITIES, operator) || node.string(onnx.NODE.domain) !== "") {
      refuseModel(`the operator ${quote(operator)} is not one of the standard ${Object.keys(ARITIES).join(", ")}`);
    }
    const op = operator as Operator;
    const names = node.strings(onnx.NODE.input);
    const outputs = node.strings(onnx.NODE.output);
    checkLimit("edges", (this.#edges += names.length), "The number of inputs to a model's operators");
    const settings = names.slice(ARITIES[op]).map((name) => this.#setting(name, op !== "Clip"));
    const operation = operationOf(op, settings, readAttributes(node));
    if (!operation || outputs.length !== 1 || (op !== "Concat" && names.length < ARITIES[op])) {
      refuseModel(`a ${op} node has inputs, outputs or attributes that a bundle may not use`);
    }
    this.define(outputs[0], { ...operation, inputs: names.slice(0, ARITIES[op]).map((name) => this.idOf(name)) });
  }

  #constant(name: string, integers: boolean): Stored {
    const tensor = this.stored.get(name);
    if (tensor?.integers === integers) return tensor;
    return refuseModel(`${quote(name)} is used before it is defined, or is of the wrong kind`);
  }

  #setting(name: string, integers: boolean): number[] {
    const { shape, raw } = this.#constant(name, integers);
    checkLimit("rank", sizeOf(shape), `The number of axes in ${quote(name)}`);
    const { buffer } = new Uint8Array(raw);
    return integers ? Array.from(new BigInt64Array(buffer), Number) : [...new floatArrays[this.precision](buffer)];
  }
}

/** Decodes an ONNX file, and refuses it unless every engine can run it. */
export function readModel(bytes: Uint8Array): Graph {
  const model = new Message(bytes);
  const standard = model
    .list(onnx.MODEL.opset)
    .map((entry) => new Message(entry))
    .find((set) => set.string(onnx.OPERATOR_SET.domain) === "");
  const opset = standard?.integer(onnx.OPERATOR_SET.version) ?? "none";
  if (opset !== onnx.OPSET) refuseModel(`its operator set must be ${onnx.OPSET}, not ${opset}`);

  const graph = model.message(onnx.MODEL.graph);
  const operators = graph.list(onnx.GRAPH.node);
  checkLimit("nodes", operators.length, "The number of operators in a model");
  const [input, output] = [readDeclaration(graph, "input"), readDeclaration(graph, "output")];
  const precision = input.type === onnx.ELEMENT_TYPES.float64 ? "float64" : "float32";
  if (input.type !== onnx.ELEMENT_TYPES[precision] || output.type !== input.type) {
    refuseModel("its input and output must both be float32, or both float64");
  }

  const linker = new Linker(readInitializers(graph, precision), precision);
  linker.define(input.name, { op: "Input", width: input.width, inputs: [] });
  for (const operator of operators) linker.link(new Message(operator));
  const last = linker.idOf(output.name);
  if (last === 0) refuseModel("its output is its input");
  const checked = checkedGraph(liveNodes(linker.nodes, last), precision);
  if (checked.outputWidth !== output.width) {
    refuseModel(`it declares ${output.width} columns of output and computes ${checked.outputWidth}`);
  }
  return checked;
}
