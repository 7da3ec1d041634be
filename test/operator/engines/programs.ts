import type { Program } from "../../../formats/ops.js";

const wave = (ops, ...shape) =>
  ops.constant(
    Array.from({ length: shape.reduce((a, b) => a * b, 1) }, (_, n) => Math.sin(1 + 1.7 * n)),
    shape,
  );
const positive = (ops, x) => ops.add(ops.mul(x, x), 0.5);
const cube = (ops, x, ...shape) => ops.reshape(x, [-1, ...shape]);

/** Programs on rows of 6 numbers, each named for the operation or the form of it that it tries. */
export const programs: Record<string, Program> = {
  identity: (_, x) => x,
  constant: (ops, x) => ops.matMul(x, ops.tanh(ops.transpose(wave(ops, 3, 6)))),
  add: (ops, x) => ops.add(x, wave(ops, 6)),
  sub: (ops, x) => ops.sub(wave(ops, 1, 6), ops.sub(x, 0.25)),
  mul: (ops, x) => ops.mul(ops.slice(x, 2, 3), x),
  div: (ops, x) => ops.div(ops.div(x, 3), positive(ops, ops.slice(x, 0, 1))),
  "outer broadcast": (ops, x) => cube(ops, ops.sub(cube(ops, x, 6, 1), cube(ops, x, 1, 6)), 36),
  "alternating broadcast": (ops, x) => cube(ops, ops.mul(cube(ops, x, 2, 1, 3, 1), wave(ops, 5, 1, 2)), 60),
  exp: (ops, x) => ops.exp(x),
  log: (ops, x) => ops.log(positive(ops, x)),
  sqrt: (ops, x) => ops.sqrt(positive(ops, x)),
  abs: (ops, x) => ops.abs(x),
  sin: (ops, x) => ops.sin(ops.mul(x, 4)),
  cos: (ops, x) => ops.cos(ops.mul(x, 4)),
  tanh: (ops, x) => ops.concat([ops.tanh(x), ops.tanh(ops.mul(x, 200))]),
  sigmoid: (ops, x) => ops.concat([ops.sigmoid(x), ops.sigmoid(ops.mul(x, 200))]),
  relu: (ops, x) => ops.relu(x),
  clip: (ops, x) => ops.concat([ops.clip(x, -0.5, 0.25), ops.clip(x, -Infinity, 0)]),
  matMul: (ops, x) => ops.matMul(x, wave(ops, 6, 19)),
  "batched matMul": (ops, x) => cube(ops, ops.matMul(cube(ops, x, 2, 3), cube(ops, x, 3, 2)), 4),
  dense: (ops, x) => ops.dense(x, wave(ops, 6, 21), wave(ops, 21)),
  sum: (ops, x) => ops.concat([ops.sum(x, -1), cube(ops, ops.sum(cube(ops, x, 2, 3), 1), 3)]),
  reshape: (ops, x) => cube(ops, ops.add(cube(ops, x, 3), wave(ops, 3)), 6),
  transpose: (ops, x) => cube(ops, ops.transpose(cube(ops, x, 2, 3)), 6),
  slice: (ops, x) => cube(ops, ops.slice(cube(ops, x, 2, 3), 1, 3), 4),
  concat: (ops, x) => cube(ops, ops.concat([cube(ops, x, 2, 3), ops.exp(cube(ops, x, 2, 3)), cube(ops, x, 2, 3)]), 18),
};

export const everyOperation: Program = (ops, x) =>
  ops.concat(Object.values(programs).map((program) => program(ops, x)));
