import { readModel } from "../../../formats/onnx/read.js";
import type { Program } from "../../../formats/ops.js";

const calls = {
  Constant: (ops, _, { values, shape }) => ops.constant(values, shape),
  Clip: (ops, [x], { low, high }) => ops.clip(x, low, high),
  Gemm: (ops, inputs) => ops.dense(...inputs),
  ReduceSum: (ops, [x], { axis }) => ops.sum(x, axis),
  Reshape: (ops, [x], { shape }) => ops.reshape(x, shape),
  Slice: (ops, [x], { start, end }) => ops.slice(x, start, end),
  Concat: (ops, inputs) => ops.concat(inputs),
};
const namesake = (ops, inputs, { op }) => ops[op[0].toLowerCase() + op.slice(1)](...inputs);

/** The program that a model was recorded from, so that the trainer's operations can run a shipped field. */
export function replay(onnx: Uint8Array): Program {
  const { nodes } = readModel(onnx);
  return (ops, input) => {
    const tensors = [input];
    for (const node of nodes.slice(1)) {
      const inputs = node.inputs.map((id) => tensors[id]);
      tensors.push((calls[node.op] ?? namesake)(ops, inputs, node));
    }
    return tensors.at(-1);
  };
}
