// An ONNX graph, for one row, as a C function with a statement for each operator.
import { type Graph, liveNodes, type Node, type Operation, type Shape, sizeOf } from "../../formats/onnx/graph.js";
import { padShape, shapesOf } from "../../formats/onnx/shapes.js";
import { constant, float } from "./c-text.js";

interface Tensor {
  readonly name: string;
  readonly shape: Shape;
}

const SIGNS = { Add: "+", Sub: "-", Mul: "*", Div: "/" };
const FUNCTIONS = { Exp: "expf", Log: "logf", Sqrt: "sqrtf", Abs: "fabsf", Sin: "sinf", Cos: "cosf", Tanh: "tanhf" };

const widthOf = ({ shape }: Tensor): number => shape[shape.length - 1];
const loop = (count: number, statement: string, index = "i"): string =>
  `for (int ${index} = 0; ${index} < ${count}; ${index}++) ${statement}`;

/** The entry of `tensor` that is broadcast to entry i of `shape`. */
function broadcast(tensor: Tensor, shape: Shape): string {
  if (sizeOf(tensor.shape) === sizeOf(shape)) return `${tensor.name}[i]`;
  const own = padShape(tensor.shape, shape.length);
  const steps = own.flatMap((length, axis) =>
    length === 1 ? [] : `i / ${sizeOf(shape.slice(axis + 1))} % ${length} * ${sizeOf(own.slice(axis + 1))}`,
  );
  return `${tensor.name}[${steps.join(" + ") || 0}]`;
}

/** The index, among rows of `to` entries, of entry i of rows of `from` entries that begin at column `start`. */
const column = (size: number, from: number, to: number, start: number): string =>
  size === from ? `${start} + i` : `i / ${from} * ${to} + ${start} + i % ${from}`;

function statementsOf(node: Operation, out: Tensor, inputs: readonly Tensor[]): string[] {
  const [x, other, bias] = inputs;
  const [size, m, n, k] = [sizeOf(out.shape), out.shape.at(-2) ?? 1, widthOf(out), widthOf(x)];
  const each = (value: string): string[] => [loop(size, `${out.name}[i] = ${value};`)];
  const entry = `${x.name}[i]`;
  switch (node.op) {
    case "Add":
    case "Sub":
    case "Mul":
    case "Div":
      return each(`${broadcast(x, out.shape)} ${SIGNS[node.op]} ${broadcast(other, out.shape)}`);
    case "Exp":
    case "Log":
    case "Sqrt":
    case "Abs":
    case "Sin":
    case "Cos":
    case "Tanh":
      return each(`${FUNCTIONS[node.op]}(${entry})`);
    case "Sigmoid":
      return each(`1 / (1 + expf(-${entry}))`);
    case "Relu":
      return each(`clamp(${entry}, 0, INFINITY)`);
    case "Clip":
      return each(`clamp(${entry}, ${float(node.low)}, ${float(node.high)})`);
    case "MatMul":
    case "Gemm": {
      const operands = `${out.name} + i * ${n}, ${x.name} + i * ${k}, ${other.name} + i / ${m} * ${k * n}`;
      const product = loop(size / n, `multiply(${operands}, ${k}, ${n});`);
      return bias ? [product, ...each(`${out.name}[i] + ${broadcast(bias, out.shape)}`)] : [product];
    }
    case "ReduceSum": {
      const [inner, length] = [sizeOf(x.shape.slice(node.axis).slice(1)), sizeOf(x.shape) / size];
      const term = `${x.name}[(i / ${inner} * ${length} + j) * ${inner} + i % ${inner}]`;
      return [...each("0"), loop(size, loop(length, `${out.name}[i] += ${term};`, "j"))];
    }
    case "Transpose":
      return each(`${x.name}[i / ${m * n} * ${m * n} + i % ${n} * ${m} + i / ${n} % ${m}]`);
    case "Slice":
      return each(`${x.name}[${column(size, n, k, node.start)}]`);
    case "Concat": {
      let start = 0;
      return inputs.map((part) => {
        const place = column(sizeOf(part.shape), widthOf(part), n, start);
        start += widthOf(part);
        return loop(sizeOf(part.shape), `${out.name}[${place}] = ${part.name}[i];`);
      });
    }
    case "Reshape":
    case "Identity":
      return each(entry);
  }
}

const isOperation = (node: Node): node is Node & Operation => node.op !== "Input" && node.op !== "Constant";

/** For each operator, the lowest place in one array that no tensor still to be read is using. */
function allocate(nodes: readonly Node[], sizes: readonly number[]): { starts: number[]; total: number } {
  const lastReads: number[] = [];
  nodes.forEach(({ inputs }, id) => inputs.forEach((input) => (lastReads[input] = id)));
  const starts: number[] = [];
  let [live, total] = [[] as number[], 1];
  nodes.slice(0, -1).forEach((node, id) => {
    if (!isOperation(node)) return;
    live = live.filter((other) => lastReads[other] >= id).sort((a, b) => starts[a] - starts[b]);
    starts[id] = live.reduce((at, other) => (at + sizes[id] <= starts[other] ? at : starts[other] + sizes[other]), 0);
    total = Math.max(total, starts[id] + sizes[id]);
    live.push(id);
  });
  return { starts, total };
}

/** The nodes that give the output's columns from `start` on. What only the earlier columns need is left out. */
export function columnsFrom({ nodes, outputWidth }: Graph, start: number): Node[] {
  const [shapes, last] = [shapesOf(nodes, 1), nodes.length - 1];
  const parts = nodes[last].op === "Concat" ? [...nodes[last].inputs] : [last];
  let skipped = 0;
  while (skipped + shapes[parts[0]][1] <= start) skipped += shapes[parts.shift() as number][1];
  const joined: Node = { op: "Concat", inputs: parts };
  const sliced: Node = { op: "Slice", start: start - skipped, end: outputWidth - skipped, inputs: [last + 1] };
  return liveNodes([...nodes, joined, sliced], skipped < start ? last + 2 : last + 1);
}

/** The constants of these nodes, and `static void name(float *out, const float *row)`. It needs algebra.c. */
export function compileGraph(name: string, nodes: readonly Node[]): string {
  const shapes = shapesOf(nodes, 1);
  const { starts, total } = allocate(nodes, shapes.map(sizeOf));
  const tensors = nodes.map(({ op }, id) => ({
    name: op === "Input" ? "row" : op === "Constant" ? `${name}_${id}` : id in starts ? `t${id}` : "out",
    shape: shapes[id],
  }));
  const constants = nodes.flatMap((node, id) =>
    node.op === "Constant" ? constant(`float ${tensors[id].name}[${node.values.length}]`, node.values) : [],
  );
  const body = nodes.flatMap((node, id) => {
    if (!isOperation(node)) return [];
    const inputs = node.inputs.map((input) => tensors[input]);
    const declaration = id in starts ? [`float *t${id} = work + ${starts[id]}; /* ${node.op} */`] : [];
    return [...declaration, ...statementsOf(node, tensors[id], inputs)];
  });
  const lines = [`float work[${total}];`, "(void)row, (void)work;", ...body].map((line) => `  ${line}`);
  return [...constants, "", `static void ${name}(float *out, const float *row) {`, ...lines, "}"].join("\n");
}
