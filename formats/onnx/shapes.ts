// The shape of every tensor in a graph. The recorder, the reader and the built-in engine all answer to these rules.
import { checkLimit } from "../limits.js";
import { refuseModel, sizeOf, type Graph, type Node, type Precision, type Shape } from "./graph.js";

const show = (shape: Shape): string => `[${shape.join(", ")}]`;
const same = (a: Shape, b: Shape): boolean => show(a) === show(b);

/** `shape` with ones in front, up to `rank` axes. */
export const padShape = (shape: Shape, rank: number): Shape => [
  ...Array<number>(rank - shape.length).fill(1),
  ...shape,
];

function broadcast(a: Shape, b: Shape): Shape | false {
  const rank = Math.max(a.length, b.length);
  const [left, right] = [padShape(a, rank), padShape(b, rank)];
  const agree = left.every((length, axis) => length === right[axis] || length === 1 || right[axis] === 1);
  return agree && left.map((length, axis) => Math.max(length, right[axis]));
}

function product(a: Shape, b: Shape): Shape | false {
  const agree = a.length >= 2 && b.length >= 2 && same(a.slice(0, -2), b.slice(0, -2)) && a.at(-1) === b.at(-2);
  return agree && [...a.slice(0, -1), b[b.length - 1]];
}

function reshape(from: Shape, to: Shape): Shape | false {
  const free = to.indexOf(-1);
  const shape = free < 0 ? to : to.with(free, sizeOf(from) / -sizeOf(to));
  return shape.length > 0 && sizeOf(shape) === sizeOf(from) && shape;
}

function join(parts: readonly Shape[]): Shape | false {
  const lead = parts[0].slice(0, -1);
  const agree = parts.every((part) => part.length > 0 && same(part.slice(0, -1), lead));
  return agree && [...lead, parts.reduce((total, part) => total + part[part.length - 1], 0)];
}

/** False where the inputs do not suit the node. */
function rule(node: Node, inputs: readonly Shape[], rows: number): Shape | false {
  const [a, b, c] = inputs;
  switch (node.op) {
    case "Input":
      return [rows, node.width];
    case "Constant":
      return sizeOf(node.shape) === node.values.length && node.shape;
    case "Add":
    case "Sub":
    case "Mul":
    case "Div":
      return broadcast(a, b);
    case "MatMul":
      return product(a, b);
    case "Gemm":
      return a.length === 2 && same(c, b.slice(1)) && product(a, b);
    case "ReduceSum":
      return Number.isInteger(node.axis) && a.at(node.axis) !== undefined && a.with(node.axis, 1);
    case "Reshape":
      return reshape(a, node.shape);
    case "Transpose":
      return a.length >= 2 && a.length === node.rank && [...a.slice(0, -2), ...a.slice(-2).reverse()];
    case "Slice":
      return (
        Number.isInteger(node.start) &&
        node.start >= 0 &&
        node.end <= a[a.length - 1] &&
        a.with(-1, node.end - node.start)
      );
    case "Concat":
      return inputs.length > 0 && join(inputs);
    default:
      return a;
  }
}

/** The shape of one node, given those of the nodes before it. */
export function shapeOf(node: Node, earlier: readonly Shape[], rows: number): Shape {
  const inputs = node.inputs.map((input) => earlier[input]);
  const shape = rule(node, inputs, rows);
  if (!shape || !shape.every((length) => Number.isInteger(length) && length > 0)) {
    const settings = JSON.stringify({ ...node, op: undefined, inputs: undefined, values: undefined });
    const given = node.op === "Constant" ? `${node.values.length} values` : inputs.map(show).join(" and ");
    refuseModel(`${node.op}${settings === "{}" ? "" : ` ${settings}`} cannot take ${given || "nothing"}`);
  }
  checkLimit("rank", shape.length, "The number of axes of a tensor");
  return shape;
}

export function shapesOf(nodes: readonly Node[], rows: number): Shape[] {
  const shapes: Shape[] = [];
  for (const node of nodes) shapes.push(shapeOf(node, shapes, rows));
  return shapes;
}

/**
 * Refuses a graph in which one row's entries could reach another's. Each tensor that depends on the input has one axis
 * that grows with the rows, along which the rows take turns in runs of equal length. Tensors that meet must agree on
 * that length, and a reshape must not cut through the runs.
 */
function checkRowsApart(nodes: readonly Node[], one: readonly Shape[], two: readonly Shape[]): void {
  const rowAxis = (id: number): number => one[id].findIndex((length, axis) => length !== two[id][axis]);
  const stride = (id: number): number => sizeOf(one[id].slice(rowAxis(id) + 1));
  const runs = [1];
  nodes.forEach(({ op, inputs }, id) => {
    const [first, ...others] = inputs.filter((input) => runs[input]);
    if (first === undefined) return;
    const run = (runs[id] = op === "Reshape" ? (runs[first] * stride(first)) / stride(id) : runs[first]);
    const apart = sizeOf(two[id]) === 2 * sizeOf(one[id]) && Number.isInteger(run) && one[id][rowAxis(id)] % run === 0;
    if (!apart || others.some((other) => runs[other] !== run)) refuseModel(`${op} mixes the rows of the input`);
  });
}

/** The graph of these nodes, once it is known to be within the limits and to map rows to rows. */
export function checkedGraph(nodes: readonly Node[], precision: Precision): Graph {
  const constants = nodes.filter(({ op }) => op === "Constant").length;
  checkLimit("nodes", nodes.length - constants - 1, "The number of operators in a model");
  const [one, two] = [shapesOf(nodes, 1), shapesOf(nodes, 2)];
  let total = 0;
  one.forEach((shape, id) => {
    checkLimit("tensorSize", sizeOf(shape), `The size of a tensor (${nodes[id].op}, ${show(shape)})`);
    checkLimit("graphSize", (total += sizeOf(shape)), "The size of all the tensors in a model");
  });
  checkRowsApart(nodes, one, two);
  const output = two[nodes.length - 1];
  if (!same(one[nodes.length - 1], [1, output[1]]) || output[0] !== 2) {
    refuseModel(`the output must be [rows, columns], not ${show(output)} for 2 rows`);
  }
  return { precision, nodes, inputWidth: one[0][1], outputWidth: output[1] };
}
