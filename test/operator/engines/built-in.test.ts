// The SIMD kernels against their plain twins, on shapes of every remainder. Small integers keep the arithmetic exact.
import test from "ava";
import fc from "fast-check";
import { recordModel } from "../../../formats/index.js";
import { readModel } from "../../../formats/onnx/read.js";
import { builtIn } from "../../../runtime/operator/engines/built-in.js";
import { simdMachine } from "../../../runtime/core/numerics/tensors.js";
import { layOut } from "../../../runtime/operator/engines/built-in/layout.js";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import { everyOperation } from "./programs.js";

const length = fc.integer({ min: 1, max: 19 });
const short = fc.integer({ min: 1, max: 6 });
const product = (shape) => shape.reduce((a, b) => a * b, 1);

function integers(count, seed = count) {
  const random = seededRandom(seed);
  return Float64Array.from({ length: count }, () => 1 + random.index(9));
}

async function evaluate(onnx, input, simd) {
  const session = await builtIn.load(onnx, { simd });
  const output = new Float64Array((input.length / session.inputWidth) * session.outputWidth);
  session.run(input, output);
  return output;
}

/** `build` takes the input as tensors of the given shapes, each behind an axis of rows. */
const twinsAgree = test.macro(async (t, arbitraries, describe) => {
  const precisions = fc.constantFrom("float32", "float64");
  const property = fc.asyncProperty(precisions, short, fc.record(arbitraries), async (precision, rows, sizes) => {
    const { shapes, build, size } = describe(sizes);
    const ends = shapes.map((_, n) => shapes.slice(0, n + 1).reduce((sum, shape) => sum + product(shape), 0));
    const program = (ops, x) => {
      const parts = shapes.map((shape, n) => ops.reshape(ops.slice(x, ends[n - 1] ?? 0, ends[n]), [-1, ...shape]));
      // The input is read again at the end, to show that nothing spilt into it.
      return ops.concat([ops.reshape(build(ops, ...parts), [-1, size]), x]);
    };
    const onnx = recordModel(program, { width: ends.at(-1), precision });
    const input = integers(rows * ends.at(-1));
    t.deepEqual(await evaluate(onnx, input, true), await evaluate(onnx, input, false));
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

test("WebAssembly SIMD runs here, so the twins are two", async (t) => {
  t.truthy(await simdMachine("float32", 1));
});

test("batched products", twinsAgree, { m: length, k: length, n: length }, ({ m, k, n }) => ({
  shapes: [
    [m, k],
    [k, n],
  ],
  build: (ops, a, b) => ops.matMul(a, b),
  size: m * n,
}));

test("dense layers", twinsAgree, { m: short, k: length, n: fc.integer({ min: 1, max: 50 }) }, ({ m, k, n }) => ({
  shapes: [[m, k]],
  build: (ops, x) =>
    ops.dense(ops.reshape(x, [-1, k]), ops.constant(integers(k * n), [k, n]), ops.constant(integers(n), [n])),
  size: m * n,
}));

const axes = fc.array(fc.record({ size: short, side: fc.constantFrom("a", "b", "both") }), {
  minLength: 1,
  maxLength: 4,
});
test("broadcasts", twinsAgree, { op: fc.constantFrom("add", "sub", "mul", "div"), axes }, ({ op, axes }) => ({
  shapes: ["b", "a"].map((other) => axes.map(({ size, side }) => (side === other ? 1 : size))),
  build: (ops, a, b) => ops[op](a, b),
  size: product(axes.map(({ size }) => size)),
}));

test("sums", twinsAgree, { m: length, n: length, axis: fc.constantFrom(1, 2, -1, -2) }, ({ m, n, axis }) => ({
  shapes: [[m, n]],
  build: (ops, x) => ops.sum(x, axis),
  size: (m * n) / [1, m, n].at(axis),
}));

test("transposes, clips and joins", twinsAgree, { m: length, n: length, k: length }, ({ m, n, k }) => ({
  shapes: [
    [n, m],
    [m, k],
  ],
  build: (ops, a, b) => ops.concat([ops.transpose(a), ops.clip(b, 3, 7)]),
  size: m * (n + k),
}));

test("exp, sigmoid and tanh, out to the infinities", async (t) => {
  const input = Float64Array.of(NaN, Infinity, -Infinity, 1e30, -1e30, 0, ...Array(801).keys()).map((x, n) =>
    n < 6 ? x : x / 5 - 80,
  );
  for (const op of ["exp", "sigmoid", "tanh"]) {
    const onnx = recordModel((ops, x) => ops[op](x), { width: input.length });
    const [fast, plain] = [await evaluate(onnx, input, true), await evaluate(onnx, input, false)];
    // Four units in the last place of a float32. For tanh they are those of 1, near zero too.
    const close = (n) => Math.abs(fast[n] - plain[n]) <= 5e-7 * (op === "tanh" ? 1 : plain[n]);
    t.deepEqual(
      [...input].filter((_, n) => !Object.is(fast[n], plain[n]) && !close(n)),
      [],
      op,
    );
  }
});

test("a long chain takes the room of a short one", (t) => {
  const chain = (depth) => (ops, x) =>
    Array(depth)
      .fill()
      .reduce((y) => ops.mul(ops.sin(y), y), x);
  const room = (depth) => layOut(readModel(recordModel(chain(depth), { width: 100 })).nodes).size;
  t.is(room(200), room(2));
});

test("a damaged model either is refused or runs within its heap", async (t) => {
  const onnx = recordModel(everyOperation, { width: 6 });
  const outcomes = new Set();
  const random = seededRandom(1);
  for (let trial = 0; trial < 600; trial++) {
    const at = random.index(onnx.length);
    const damaged = onnx.with(at, onnx[at] ^ (1 << random.index(8)));
    outcomes.add(
      await evaluate(damaged, integers(18), true).then(
        () => "ran",
        (error) => error.code ?? error,
      ),
    );
  }
  outcomes.delete("over-limit");
  t.deepEqual([...outcomes].sort(), ["bad-model", "ran"]);
});
