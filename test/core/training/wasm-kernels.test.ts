import * as tf from "@tensorflow/tfjs";
import "@tensorflow/tfjs-backend-wasm";
import test from "ava";
import fc from "fast-check";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import { installFastKernels } from "../../../trainer/core/backends/kernels/install.js";

const length = (max) => fc.integer({ min: 1, max });
const shapes = fc.array(length(9), { minLength: 1, maxLength: 4 });
/** A shape, with one draw for each of its axes. */
const perAxis = (draw) => shapes.chain((shape) => fc.tuple(fc.constant(shape), fc.tuple(...shape.map(draw))));
const withAxis = shapes.chain((shape) => fc.tuple(fc.constant(shape), fc.nat(shape.length - 1)));

/** Each gives the arguments to draw, and an operation on them and on a maker of random tensors. */
const cases = {
  matMul: [
    fc.tuple(fc.array(length(3), { maxLength: 2 }), length(13), length(13), length(21), fc.boolean(), fc.boolean()),
    (of, [batch, m, k, n, a, b]) =>
      tf.matMul(of([...batch, ...(a ? [k, m] : [m, k])]), of([...batch, ...(b ? [n, k] : [k, n])]), a, b),
  ],
  sum: [fc.tuple(withAxis, fc.boolean()), (of, [[shape, axis], keep]) => tf.sum(of(shape), axis, keep)],
  max: [withAxis, (of, [shape, axis]) => tf.max(of(shape), axis)],
  exp: [shapes, (of, shape) => tf.exp(tf.mul(of(shape), 15))],
  tanh: [shapes, (of, shape) => tf.tanh(tf.mul(tf.pow(of(shape), 3), 20))],
  sin: [shapes, (of, shape) => tf.sin(tf.mul(of(shape), 64))],
  cos: [shapes, (of, shape) => tf.cos(tf.mul(of(shape), 64))],
  transpose: [
    shapes.chain((shape) =>
      fc.tuple(fc.constant(shape), fc.shuffledSubarray([...shape.keys()], { minLength: shape.length })),
    ),
    (of, [shape, order]) => tf.transpose(of(shape), order),
  ],
  slice: [
    perAxis((size) => fc.nat(size - 1).chain((begin) => fc.tuple(fc.constant(begin), length(size - begin)))),
    (of, [shape, parts]) => tf.slice(of(shape), ...[0, 1].map((k) => parts.map((part) => part[k]))),
  ],
  tile: [perAxis(() => length(3)), (of, [shape, repeats]) => tf.tile(of(shape), repeats)],
  concat: [withAxis, (of, [shape, axis]) => tf.concat([of(shape), of(shape.with(axis, 1)), of(shape)], axis)],
  clone: [shapes, (of, shape) => tf.clone(of(shape))],
  zerosLike: [shapes, (of, shape) => tf.zerosLike(of(shape))],
};

async function runOn(backend, operation, input) {
  await tf.setBackend(backend);
  const random = seededRandom(1);
  const of = (shape) => tf.tensor(Float32Array.from({ length: tf.util.sizeFromShape(shape) }, random.normal), shape);
  return tf.tidy(() => {
    const result = operation(of, input);
    return { shape: [...result.shape], values: Array.from(result.dataSync()) };
  });
}

test.serial("the kernels share the backend's memory", async (t) => {
  tf.env().set("PROD", true);
  await tf.setBackend("wasm");
  t.true(await installFastKernels());
});

for (const [name, [inputs, operation]] of Object.entries(cases)) {
  test.serial(`${name} matches the plain JavaScript backend`, async (t) => {
    const property = fc.asyncProperty(inputs, async (input) => {
      const [want, got] = [await runOn("cpu", operation, input), await runOn("wasm", operation, input)];
      t.deepEqual(got.shape, want.shape);
      // Float32 rounding, over sums of up to 13 products.
      t.true(want.values.every((value, n) => Math.abs(got.values[n] - value) <= 5e-6 * (1 + Math.abs(value))));
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });
}

test.serial("NaN and overflow are not hidden from the training loop", async (t) => {
  await tf.setBackend("wasm");
  t.deepEqual(tf.exp([NaN, 200, -200, 0]).arraySync(), [NaN, Infinity, 0, 1]);
  t.deepEqual(tf.tanh([NaN, 200, -200, 0]).arraySync(), [NaN, 1, -1, 0]);
});
