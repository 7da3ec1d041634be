import * as tf from "@tensorflow/tfjs";
import type { Ops } from "../../../formats/ops.js";
import { constant, scalar } from "./constants.js";
import { record } from "./tape.js";

type Tensor = tf.Tensor;

/** What a loss may use besides the operations that can be exported. */
export interface TensorOps extends Ops<Tensor> {
  /** a·bᵀ, for two matrices. */
  matMulTransposed(a: Tensor, b: Tensor): Tensor;
  /** Σx² over one axis, which is kept with length 1. */
  sumOfSquares(x: Tensor, axis: number): Tensor;
}

const reshaped = (x: Tensor, shape: readonly number[]): Tensor =>
  tf.util.arraysEqual(x.shape, [...shape]) ? x : tf.reshape(x, [...shape]);

/** Sums a gradient over the axes along which `input` was broadcast. */
function unbroadcast(dy: Tensor, input: Tensor): Tensor {
  const axes = tf.backend_util.getReductionAxes(input.shape, dy.shape);
  return reshaped(axes.length > 0 ? tf.sum(dy, axes, input.rank === dy.rank) : dy, input.shape);
}

const unary =
  (f: (x: Tensor) => Tensor, pullback: (dy: Tensor, x: Tensor, y: Tensor) => Tensor) =>
  (x: Tensor): Tensor => {
    const y = f(x);
    return record(y, [x], [(dy) => pullback(dy, x, y)]);
  };

type BinaryPullback = (dy: Tensor, operands: { a: Tensor; b: Tensor; y: Tensor }) => Tensor;

const binary =
  (f: (a: Tensor, b: Tensor) => Tensor, left: BinaryPullback, right: BinaryPullback) =>
  (a: Tensor, given: Tensor | number): Tensor => {
    const b = typeof given === "number" ? scalar(given) : given;
    const y = f(a, b);
    return record(
      y,
      [a, b],
      [(dy) => unbroadcast(left(dy, { a, b, y }), a), (dy) => unbroadcast(right(dy, { a, b, y }), b)],
    );
  };

const unchanged = (dy: Tensor): Tensor => dy;
const add = binary(tf.add, unchanged, unchanged);

const matMul = binary(
  (a, b) => tf.matMul(a, b),
  (dy, { b }) => tf.matMul(dy, b, false, true),
  (dy, { a }) => tf.matMul(a, dy, true),
);

const lastAxis = (x: Tensor, others: number, last: number): number[] =>
  x.shape.map((_, axis) => (axis === x.rank - 1 ? last : others));

const sliceOf = (x: Tensor, start: number, length: number): Tensor =>
  tf.slice(x, lastAxis(x, 0, start), lastAxis(x, -1, length));

const swapped = (x: Tensor): Tensor => tf.transpose(x, [...x.shape.keys()].slice(0, -2).concat(x.rank - 1, x.rank - 2));

function slice(x: Tensor, start: number, end: number): Tensor {
  const padding = x.shape.map((length, axis): [number, number] => (axis < x.rank - 1 ? [0, 0] : [start, length - end]));
  return record(sliceOf(x, start, end - start), [x], [(dy) => tf.pad(dy, padding)]);
}

function concat(parts: readonly Tensor[]): Tensor {
  const lengths = parts.map(({ shape }) => shape[shape.length - 1]);
  const startOf = (n: number): number => lengths.slice(0, n).reduce((a, b) => a + b, 0);
  const pullbacks = lengths.map((length, n) => (dy: Tensor) => sliceOf(dy, startOf(n), length));
  return record(tf.concat([...parts], -1), parts, pullbacks);
}

function sum(x: Tensor, axis: number): Tensor {
  const y = tf.sum(x, axis, true);
  const repeats = x.shape.map((length, k) => length / y.shape[k]);
  return record(y, [x], [(dy) => tf.tile(dy, repeats)]);
}

function clip(x: Tensor, low: number, high: number): Tensor {
  const within = (): Tensor => tf.logicalAnd(tf.greaterEqual(x, scalar(low)), tf.lessEqual(x, scalar(high)));
  return record(tf.clipByValue(x, low, high), [x], [(dy) => tf.where(within(), dy, tf.zerosLike(dy))]);
}

/** The operations as TensorFlow.js executes them, each with its gradient for the tape. None uploads a number twice. */
export const tensorOps: TensorOps = {
  constant,
  add,
  sub: binary(tf.sub, unchanged, (dy) => tf.neg(dy)),
  mul: binary(
    tf.mul,
    (dy, { b }) => tf.mul(dy, b),
    (dy, { a }) => tf.mul(dy, a),
  ),
  div: binary(
    tf.div,
    (dy, { b }) => tf.div(dy, b),
    (dy, { b, y }) => tf.div(tf.mul(dy, y), tf.neg(b)),
  ),
  exp: unary(tf.exp, (dy, _, y) => tf.mul(dy, y)),
  log: unary(tf.log, (dy, x) => tf.div(dy, x)),
  sqrt: unary(tf.sqrt, (dy, _, y) => tf.div(dy, tf.add(y, y))),
  abs: unary(tf.abs, (dy, x) => tf.mul(dy, tf.step(x, -1))),
  sin: unary(tf.sin, (dy, x) => tf.mul(dy, tf.cos(x))),
  cos: unary(tf.cos, (dy, x) => tf.neg(tf.mul(dy, tf.sin(x)))),
  tanh: unary(tf.tanh, (dy, _, y) => tf.mul(dy, tf.sub(scalar(1), tf.square(y)))),
  sigmoid: unary(tf.sigmoid, (dy, _, y) => tf.mul(dy, tf.sub(y, tf.square(y)))),
  relu: unary(tf.relu, (dy, x) => tf.mul(dy, tf.step(x))),
  clip,
  matMul,
  matMulTransposed: binary(
    (a, b) => tf.matMul(a, b, false, true),
    (dy, { b }) => tf.matMul(dy, b),
    (dy, { a }) => tf.matMul(dy, a, true),
  ),
  dense: (x, weights, bias) => add(matMul(x, weights), bias),
  sum,
  sumOfSquares: (x, axis) => record(tf.sum(tf.square(x), axis, true), [x], [(dy) => tf.mul(x, tf.add(dy, dy))]),
  reshape: (x, shape) => record(tf.reshape(x, [...shape]), [x], [(dy) => tf.reshape(dy, x.shape)]),
  transpose: unary(swapped, swapped),
  slice,
  concat,
};
