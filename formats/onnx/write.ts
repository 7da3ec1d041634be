import { floatsToBytes, joinBytes } from "../floats.js";
import * as onnx from "./fields.js";
import { floatArrays, type Graph, type Operation, type Precision, type Shape } from "./graph.js";
import { field } from "./protobuf.js";

/** The names of a written model's input and output. */
export const INPUT = "input";
export const OUTPUT = "output";

interface Tensor {
  readonly type: Precision | "int64";
  readonly shape: Shape;
  readonly values: ArrayLike<number>;
}

/** Operator set 13 takes some settings as attributes, and others as constant inputs after the data. */
interface Settings {
  readonly attributes?: Readonly<Record<string, number | number[]>>;
  readonly inputs?: readonly Tensor[];
}

function settingsOf(operation: Operation, precision: Precision): Settings {
  const integers = (...values: number[]): Tensor => ({ type: "int64", shape: [values.length], values });
  const scalar = (value: number): Tensor => ({ type: precision, shape: [], values: [value] });
  switch (operation.op) {
    case "Clip":
      return { inputs: [scalar(operation.low), scalar(operation.high)] };
    case "ReduceSum":
      return { inputs: [integers(operation.axis)] };
    case "Reshape":
      return { inputs: [integers(...operation.shape)] };
    case "Slice":
      return { inputs: [integers(operation.start), integers(operation.end), integers(-1)] };
    case "Transpose":
      return { attributes: { perm: onnx.swapOfLastAxes(operation.rank) } };
    case "Concat":
      return { attributes: { axis: -1 } };
    default:
      return {};
  }
}

function attribute(name: string, value: number | number[]): Uint8Array {
  const kind = Array.isArray(value) ? "ints" : "int";
  return field(onnx.NODE.attribute, [
    field(onnx.ATTRIBUTE.name, name),
    ...[value].flat().map((entry) => field(onnx.ATTRIBUTE[kind], entry)),
    field(onnx.ATTRIBUTE.type, onnx.ATTRIBUTE_TYPES[kind]),
  ]);
}

function initializer(name: string, { type, shape, values }: Tensor): Uint8Array {
  const raw =
    type === "int64"
      ? new Uint8Array(BigInt64Array.from(values, BigInt).buffer)
      : floatsToBytes(new floatArrays[type](values));
  return field(onnx.GRAPH.initializer, [
    ...shape.map((length) => field(onnx.TENSOR.dims, length)),
    field(onnx.TENSOR.type, onnx.ELEMENT_TYPES[type]),
    field(onnx.TENSOR.name, name),
    field(onnx.TENSOR.raw, raw),
  ]);
}

/** Declares a tensor of [rows, width], with the rows left open. */
function declaration(name: string, precision: Precision, width: number): Uint8Array[] {
  const dims = [field(onnx.DIM.name, "rows"), field(onnx.DIM.value, width)].map((dim) => field(onnx.SHAPE.dim, dim));
  const tensor = [field(onnx.TENSOR_TYPE.element, onnx.ELEMENT_TYPES[precision]), field(onnx.TENSOR_TYPE.shape, dims)];
  return [field(onnx.VALUE.name, name), field(onnx.VALUE.type, field(onnx.TYPE.tensor, tensor))];
}

/** Encodes a graph as an ONNX file. Constants are converted to the graph's precision. */
export function writeModel({ nodes, precision, inputWidth, outputWidth }: Graph): Uint8Array {
  const nameOf = (id: number): string => (id === 0 ? INPUT : id === nodes.length - 1 ? OUTPUT : `t${id}`);
  const operators: Uint8Array[] = [];
  const constants: Uint8Array[] = [];
  nodes.forEach((node, id) => {
    if (node.op === "Input") return;
    if (node.op === "Constant") return void constants.push(initializer(nameOf(id), { ...node, type: precision }));
    const { attributes = {}, inputs = [] } = settingsOf(node, precision);
    const settingNames = inputs.map((_, index) => `t${id}_${index}`);
    constants.push(...inputs.map((tensor, index) => initializer(settingNames[index], tensor)));
    operators.push(
      field(onnx.GRAPH.node, [
        ...[...node.inputs.map(nameOf), ...settingNames].map((name) => field(onnx.NODE.input, name)),
        field(onnx.NODE.output, nameOf(id)),
        // Optional in the standard, but onnxruntime up to 1.21 derives the names of the nodes that it fuses from it.
        field(onnx.NODE.name, `n${id}`),
        field(onnx.NODE.operator, node.op),
        ...Object.entries(attributes).map(([name, value]) => attribute(name, value)),
      ]),
    );
  });
  return joinBytes([
    field(onnx.MODEL.irVersion, onnx.IR_VERSION),
    field(onnx.MODEL.producer, "thetaflow"),
    field(onnx.MODEL.graph, [
      ...operators,
      field(onnx.GRAPH.name, "field"),
      ...constants,
      field(onnx.GRAPH.input, declaration(INPUT, precision, inputWidth)),
      field(onnx.GRAPH.output, declaration(OUTPUT, precision, outputWidth)),
    ]),
    field(onnx.MODEL.opset, field(onnx.OPERATOR_SET.version, onnx.OPSET)),
  ]);
}
