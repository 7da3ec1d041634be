/**
 * The operations that a field is written in. TensorFlow.js executes them and the ONNX writer records them, so what is
 * trained and what is exported are one function. Binary operations broadcast as NumPy's do.
 */
export interface Ops<T> {
  constant(values: ArrayLike<number>, shape: readonly number[]): T;

  add(a: T, b: T | number): T;
  sub(a: T, b: T | number): T;
  mul(a: T, b: T | number): T;
  div(a: T, b: T | number): T;

  exp(x: T): T;
  log(x: T): T;
  sqrt(x: T): T;
  abs(x: T): T;
  sin(x: T): T;
  cos(x: T): T;
  tanh(x: T): T;
  sigmoid(x: T): T;
  relu(x: T): T;
  clip(x: T, low: number, high: number): T;

  /** [m, k] by [k, n], or a batch of them: [batch, m, k] by [batch, k, n]. */
  matMul(a: T, b: T): T;
  /** x·weights + bias, for x [m, k], weights [k, n] and bias [n]. */
  dense(x: T, weights: T, bias: T): T;
  /** Sums over one axis, which is kept with length 1. */
  sum(x: T, axis: number): T;

  /** One length may be −1. */
  reshape(x: T, shape: readonly number[]): T;
  /** Swaps the last two axes. */
  transpose(x: T): T;
  /** Takes [start, end) of the last axis. */
  slice(x: T, start: number, end: number): T;
  /** Joins along the last axis. */
  concat(parts: readonly T[]): T;
}

/** A function of one [rows, columns] tensor that runs on any implementation of the operations. */
export type Program = <T>(ops: Ops<T>, input: T) => T;
