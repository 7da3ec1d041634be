import test from "ava";
import fc from "fast-check";
import { limits, recordModel, summariseModel } from "../../formats/index.js";
import { field, Message } from "../../formats/onnx/protobuf.js";
import { readModel } from "../../formats/onnx/read.js";
import { writeModel } from "../../formats/onnx/write.js";
import { builtIn } from "../../runtime/operator/engines/built-in.js";
import { everyOperation } from "../operator/engines/programs.js";

const input = { op: "Input", width: 2, inputs: [] };
/** A file that the recorder would have refused to write. */
const unchecked = (...nodes) =>
  writeModel({ precision: "float32", inputWidth: 2, outputWidth: 2, nodes: [input, ...nodes] });
const constant = (shape, length) => ({ op: "Constant", shape, values: new Float32Array(length), inputs: [] });

test("protobuf fields have the standard's bytes", (t) => {
  t.deepEqual([...field(1, 150)], [0x08, 0x96, 0x01]);
  t.deepEqual([...field(1, -2)], [0x08, 0xfe, ...Array(8).fill(0xff), 0x01]);
  t.deepEqual([...field(3, [field(2, "hi")])], [0x1a, 4, 0x12, 2, 0x68, 0x69]);
  t.deepEqual(new Message(Uint8Array.of(0x32, 3, 3, 0x8e, 0x02)).integers(6), [3, 270], "packed integers");
  fc.assert(
    fc.property(fc.maxSafeInteger(), (value) => new Message(field(20, value)).integer(20) === value),
    { seed: 1 },
  );
});

for (const precision of ["float32", "float64"]) {
  test(`a ${precision} model has IR version 8, and is written as it was read`, (t) => {
    const onnx = recordModel(everyOperation, { width: 6, precision });
    t.is(new Message(onnx).integer(1), 8);
    const graph = readModel(onnx);
    t.is(graph.precision, precision);
    t.deepEqual(readModel(writeModel(graph)), graph);
  });
}

test("repeated constants and computations stand once, and unused ones not at all", (t) => {
  const program = (ops, x) => {
    ops.exp(ops.add(x, ops.constant([7, 8], [2])));
    const scaled = () => ops.mul(x, ops.constant([1, 2], [2]));
    return ops.add(scaled(), scaled());
  };
  t.like(summariseModel(recordModel(program, { width: 2 })), { weights: 2, inputWidth: 2, outputWidth: 2 });
  t.deepEqual(summariseModel(recordModel(program, { width: 2 })).operators, { Mul: 1, Add: 1 });
});

test("what only looks alike is kept apart", (t) => {
  // These two words have the same CRC-32.
  const [a, b] = ["plumless", "buckeroo"].map((text) => new Float32Array(new TextEncoder().encode(text).buffer));
  const constants = (ops, x) => ops.add(ops.add(x, ops.constant(a, [2])), ops.constant(b, [2]));
  t.is(summariseModel(recordModel(constants, { width: 2 })).weights, 4);
  const clips = (ops, x) => ops.add(ops.clip(x, -Infinity, Infinity), ops.clip(x, Infinity, Infinity));
  t.is(summariseModel(recordModel(clips, { width: 2 })).operators.Clip, 2);
});

for (const [program, message] of [
  [(ops, x) => ops.add(x, ops.constant([1, 2, 3], [3])), /Add cannot take \[1, 2\] and \[3\]/],
  [(ops, x) => ops.matMul(x, x), /MatMul cannot take/],
  [(ops, x) => ops.dense(x, ops.constant([1, 2], [2, 1]), x), /Gemm cannot take/],
  [(ops) => ops.constant([1, 2], [3]), /Constant.*cannot take 2 values/],
  [(ops, x) => ops.reshape(x, [-1, 3]), /Reshape/],
  [(ops, x) => ops.reshape(x, [1, 2]), /Reshape.*cannot take \[2, 2\]/],
  [(ops, x) => ops.slice(x, 1, 3), /Slice/],
  [(ops, x) => ops.sum(x, 2), /ReduceSum.*cannot/],
  [(ops, x) => ops.sum(x, 0.5), /ReduceSum.*0.5/],
  [(ops, x) => ops.clip(x, 1, NaN), /Clip/],
  [(ops, x) => ops.sub(x, ops.sum(x, 0)), /ReduceSum mixes the rows/],
  [(ops, x) => ops.reshape(ops.transpose(x), [-1, 2]), /Reshape mixes the rows/],
  [(ops, x) => ops.add(ops.reshape(ops.transpose(x), [-1]), ops.reshape(x, [-1])), /Add mixes the rows/],
  [(ops, x) => ops.transpose(ops.reshape(x, [2, -1])), /Reshape mixes the rows of/],
  [(ops, x) => ops.reshape(x, [-1, 1, 2]), /output must be \[rows, columns\]/],
  [(ops) => ops.constant([1, 2], [1, 2]), /not \[1, 2\] for 2 rows/],
  [(ops, x) => ops.add(x, undefined), /given something that is not a tensor/],
  [() => 3, /result is not a tensor/],
]) {
  test(`the recorder refuses: ${message.source}`, (t) => {
    t.throws(() => recordModel(program, { width: 2 }), { code: "bad-model", message });
  });
}

test("a chain of reshapes, transposes and joins is accepted only if each row keeps to itself", async (t) => {
  const shape = fc.constantFrom([-1], [-1, 2], [2, -1], [-1, 1], [4, -1], [2, -1, 2], [-1, 2, 2], [2, 2, -1]);
  const step = fc.oneof(
    shape.map((to) => (ops, x) => ops.reshape(x, to)),
    fc.constantFrom(
      (ops, x) => ops.transpose(x),
      (ops, x) => ops.mul(ops.concat([x, x]), 1),
    ),
  );
  let accepted = 0;
  for (const steps of fc.sample(fc.array(step, { maxLength: 4 }), { seed: 1, numRuns: 300 })) {
    for (const width of [4, 8]) {
      const chain = (ops, x) => steps.reduce((tensor, next) => next(ops, tensor), x);
      let onnx;
      try {
        onnx = recordModel((ops, x) => ops.reshape(chain(ops, x), [-1, width]), { width: 4 });
      } catch (error) {
        t.is(error.code, "bad-model");
        continue;
      }
      const rowNumbers = (columns) => Float64Array.from({ length: 3 * columns }, (_, n) => Math.floor(n / columns));
      const output = new Float64Array(3 * width);
      await (await builtIn.load(onnx, { simd: false })).run(rowNumbers(4), output);
      t.deepEqual(output, rowNumbers(width));
      accepted++;
    }
  }
  t.true(accepted > 50, `${accepted} accepted`);
  const thereAndBack = (ops, x) => ops.transpose(ops.reshape(ops.reshape(ops.transpose(x), [-1]), [2, -1]));
  t.notThrows(() => recordModel(thereAndBack, { width: 2 }));
});

test("every node is written with a name of its own, which older onnxruntimes need", (t) => {
  const nodes = new Message(recordModel(everyOperation, { width: 6 })).message(7).list(1);
  const names = nodes.map((node) => new Message(node).string(3));
  t.is(new Set(names.filter(Boolean)).size, nodes.length);
});

test("the recorder checks its options", (t) => {
  t.throws(() => recordModel((_, x) => x, { width: 0 }), { code: "bad-option", message: /width/ });
  t.throws(() => recordModel((_, x) => x, { width: 1, precision: "float16" }), {
    code: "bad-option",
    message: /float16/,
  });
});

for (const [onnx, message] of [
  [new Uint8Array(), /operator set must be 13, not none/],
  [unchecked({ op: "Softmax", inputs: [0] }), /operator "Softmax" is not one of/],
  [unchecked({ op: "Add", inputs: [0] }), /Add node has inputs/],
  [unchecked({ op: "Exp", inputs: [2] }, { op: "Exp", inputs: [1] }), /used before it is defined/],
  [unchecked(constant([4096, 4096], 1), { op: "Add", inputs: [0, 1] }), /needs 67108864 bytes of raw data, not 4/],
  [unchecked({ op: "Slice", start: 0, end: 1, inputs: [0] }), /declares 2 columns of output and computes 1/],
  [unchecked({ op: "Transpose", rank: 3, inputs: [0] }), /Transpose/],
]) {
  test(`the reader refuses: ${message.source}`, (t) => {
    t.throws(() => readModel(onnx), { code: "bad-model", message });
  });
}

test("the reader holds the limits, on what a small file would make it allocate too", (t) => {
  const refused = (nodes, message) => t.throws(() => readModel(unchecked(...nodes)), { code: "over-limit", message });
  const chain = (length, node) => Array.from({ length }, (_, id) => node(id));
  const exps = (length) => chain(length, (id) => ({ op: "Exp", inputs: [id] }));
  const doublings = (length) => chain(length, (id) => ({ op: "Concat", inputs: [id, id] }));
  t.notThrows(() => readModel(unchecked(...exps(limits.nodes))));
  refused(exps(limits.nodes + 1), /number of operators/);
  refused(doublings(40), /size of a tensor/);
  refused([...doublings(23), ...exps(30).slice(23)], /size of all the tensors/);
  refused([constant([2 ** 20, 2 ** 20], 1), { op: "Add", inputs: [0, 1] }], /size of the tensor/);
  refused([{ op: "Reshape", shape: [-1, 1, 1, 1, 1, 1, 2], inputs: [0] }], /number of axes/);
  refused(
    chain(3, (id) => ({ op: "Concat", inputs: Array(30_000).fill(id) })),
    /number of inputs/,
  );
  t.throws(() => readModel(new Uint8Array(2 * limits.fields + 2)), { code: "over-limit", message: /number of fields/ });
});
