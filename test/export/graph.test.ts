// A graph compiled to C computes what the built-in engine does.
import { readFileSync } from "node:fs";
import { readModel } from "../../formats/onnx/read.js";
import { recordModel } from "../../formats/onnx/record.js";
import { builtIn, seededRandom } from "../../runtime/index.js";
import { constant, float } from "../../trainer/export/c-text.js";
import { columnsFrom, compileGraph } from "../../trainer/export/graph.js";
import { assertClose } from "../support/assertions.js";
import { runProgram } from "./compile.js";
import { testWith } from "./tools.js";
import test from "ava";
import fc from "fast-check";

const WIDTH = 12;
const random = seededRandom(1);
const drawn = (ops, ...shape: number[]) =>
  ops.constant(
    Array.from({ length: shape.reduce((a, b) => a * b) }, () => random.normal()),
    shape,
  );
const blocks = (ops, x) => ops.reshape(x, [-1, 3, 4]);
const flat = (ops, x, width = WIDTH) => ops.reshape(x, [-1, width]);

/** Each takes a row to a row as wide, so that they can be chained. Between them they use every operator. */
const layers = [
  ...["sin", "cos", "tanh", "sigmoid", "relu", "abs"].map((name) => (ops, x) => ops[name](x)),
  (ops, x) => ops.log(ops.add(ops.exp(ops.clip(x, -Infinity, 1.5)), 1)),
  (ops, x) => ops.div(x, ops.sqrt(ops.add(ops.mul(x, x), 1))),
  (ops, x) => ops.tanh(ops.matMul(ops.dense(x, drawn(ops, WIDTH, 19), drawn(ops, 19)), drawn(ops, 19, WIDTH))),
  (ops, x) => flat(ops, ops.transpose(blocks(ops, x))),
  (ops, x) => flat(ops, ops.sub(blocks(ops, x), ops.sum(blocks(ops, x), 1))),
  (ops, x) => flat(ops, ops.mul(ops.sum(blocks(ops, x), 2), drawn(ops, 4))),
  (ops, x) => flat(ops, ops.concat([ops.slice(blocks(ops, x), 1, 4), ops.slice(blocks(ops, x), 0, 1)])),
  (ops, x) => flat(ops, ops.matMul(ops.reshape(x, [-1, 2, 3]), ops.reshape(ops.sin(x), [-1, 3, 2])), 8),
];

/** Every layer once, in a random order, with skips that keep old tensors alive. */
function randomProgram(ops, input) {
  const tensors = [input];
  const order = layers.map((layer) => ({ layer, place: random.uniform(0, 1) })).sort((a, b) => a.place - b.place);
  for (const { layer } of order) {
    const widened = ops.slice(ops.concat([layer(ops, tensors.at(-1)), input]), 0, WIDTH);
    tensors.push(ops.mul(ops.add(widened, tensors[random.index(tensors.length)]), 0.5));
  }
  return ops.concat(tensors.slice(-3));
}

testWith(["cc"], "random graphs of every operator match the built-in engine, from any column on", async (t) => {
  const row = Float64Array.from({ length: WIDTH }, () => random.normal());
  const [functions, calls, expected] = [[], [], []];
  for (const [n, start] of [0, 5, 12, 24, 35].entries()) {
    const onnx = recordModel(randomProgram, { width: WIDTH, precision: n % 2 ? "float64" : "float32" });
    const output = new Float64Array(3 * WIDTH);
    await (await builtIn.load(onnx, { simd: false })).run(row, output);
    expected.push(...output.subarray(start));
    functions.push(compileGraph(`graph${n}`, columnsFrom(readModel(onnx), start)));
    calls.push(`graph${n}(out, given); print(out, ${output.length - start});`);
  }
  const program = `
    #include <math.h>
    #include <stdio.h>
    enum { D = 1 };
    ${readFileSync("trainer/export/c/algebra.c", "utf8")}
    ${constant("float given[]", row)}
    ${functions.join("\n")}
    static void print(const float *out, int size) { while (size--) printf("%.9g ", (double)*out++); }
    int main(void) { float out[${3 * WIDTH}]; ${calls.join(" ")} return 0; }\n`;
  const printed = runProgram(t, { "main.c": program }, ["-fsanitize=undefined", "-fno-sanitize-recover"]);
  assertClose(t, printed.trim().split(" ").map(Number), expected, 1e-4);
});

test("a literal is C's syntax for exactly the nearest float", (t) => {
  const normal = fc.float({ noNaN: true, noDefaultInfinity: true }).filter((value) => Math.abs(value) > 1.2e-38);
  const holds = (value) =>
    /^-?\d+(\.\d+|(\.\d+)?e[-+]\d+)f$/.test(float(value)) && Math.fround(parseFloat(float(value))) === value;
  t.notThrows(() => fc.assert(fc.property(normal, holds), { seed: 1, numRuns: 2000 }));
  t.deepEqual([1e-50, -Infinity, 3].map(float), ["0.0f", "-INFINITY", "3.0f"]);
  for (const value of [NaN, 1e39]) t.throws(() => float(value), { message: /single precision cannot hold/ });
});
