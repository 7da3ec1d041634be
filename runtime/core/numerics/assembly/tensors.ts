// The built-in engine's kernels. runtime/core/numerics/tensors.ts says what each computes, and holds its plain twin.
//
// Addresses and strides count numbers, not bytes. No loop has a scalar tail: a load or store may run up to four vectors
// past the end of a row. Every tensor is followed by that much padding, and rows are stored in rising order, so what
// spills over is either overwritten or never read.
import { exp4, tanh4 } from "./shared/elementary";

let wide = false;

/** Chooses between float64 and float32 for all later calls. */
export function setWide(value: bool): void {
  wide = value;
}

function bytes<T>(count: i32): usize {
  return <usize>count << alignof<T>();
}

function addProduct<T>(sum: v128, a: v128, b: v128): v128 {
  return v128.add<T>(sum, v128.mul<T>(a, b));
}

/** Four rows by two vectors of a product: eight sums, which with their operands just fit the registers of x86. */
function fourRows<T>(out: usize, a: usize, b: usize, bias: isize, aRow: usize, bRow: usize): void {
  let s00 = bias < 0 ? i32x4.splat(0) : v128.load(bias);
  let s01 = bias < 0 ? i32x4.splat(0) : v128.load(bias, 16);
  let s10 = s00, s11 = s01, s20 = s00, s21 = s01, s30 = s00, s31 = s01;
  const end = a + aRow;
  do {
    const b0 = v128.load(b), b1 = v128.load(b, 16);
    let x = v128.load_splat<T>(a);
    s00 = addProduct<T>(s00, x, b0);
    s01 = addProduct<T>(s01, x, b1);
    x = v128.load_splat<T>(a + aRow);
    s10 = addProduct<T>(s10, x, b0);
    s11 = addProduct<T>(s11, x, b1);
    x = v128.load_splat<T>(a + 2 * aRow);
    s20 = addProduct<T>(s20, x, b0);
    s21 = addProduct<T>(s21, x, b1);
    x = v128.load_splat<T>(a + 3 * aRow);
    s30 = addProduct<T>(s30, x, b0);
    s31 = addProduct<T>(s31, x, b1);
    a += sizeof<T>();
    b += bRow;
  } while (a < end);
  storePair(out, s00, s01);
  storePair(out + bRow, s10, s11);
  storePair(out + 2 * bRow, s20, s21);
  storePair(out + 3 * bRow, s30, s31);
}

/** One row by four vectors: a whole cache line of `b`, and enough sums to hide the latency of an addition. */
function oneRow<T>(out: usize, a: usize, b: usize, bias: isize, aRow: usize, bRow: usize): void {
  let s0 = i32x4.splat(0), s1 = s0, s2 = s0, s3 = s0;
  if (bias >= 0) {
    s0 = v128.load(bias);
    s1 = v128.load(bias, 16);
    s2 = v128.load(bias, 32);
    s3 = v128.load(bias, 48);
  }
  const end = a + aRow;
  do {
    const x = v128.load_splat<T>(a);
    s0 = addProduct<T>(s0, x, v128.load(b));
    s1 = addProduct<T>(s1, x, v128.load(b, 16));
    s2 = addProduct<T>(s2, x, v128.load(b, 32));
    s3 = addProduct<T>(s3, x, v128.load(b, 48));
    a += sizeof<T>();
    b += bRow;
  } while (a < end);
  storePair(out, s0, s1);
  storePair(out + 32, s2, s3);
}

function storePair(at: usize, first: v128, second: v128): void {
  v128.store(at, first);
  v128.store(at, second, 16);
}

/** Columns go from right to left, so that the spill from the end of one row is mended by the start of the next. */
function matMulOf<T>(out: i32, a: i32, b: i32, bias: i32, batch: i32, m: i32, k: i32, n: i32): void {
  const aRow = bytes<T>(k), bRow = bytes<T>(n);
  let to = bytes<T>(out), left = bytes<T>(a), right = bytes<T>(b);
  for (; batch > 0; batch--, right += bRow * k) {
    let rows = m;
    for (; rows >= 4; rows -= 4, to += 4 * bRow, left += 4 * aRow) {
      for (let column = <isize>(bRow - 1) & ~31; column >= 0; column -= 32) {
        fourRows<T>(to + column, left, right + column, bias < 0 ? -1 : bytes<T>(bias) + column, aRow, bRow);
      }
    }
    for (; rows > 0; rows--, to += bRow, left += aRow) {
      for (let column = <isize>(bRow - 1) & ~63; column >= 0; column -= 64) {
        oneRow<T>(to + column, left, right + column, bias < 0 ? -1 : bytes<T>(bias) + column, aRow, bRow);
      }
    }
  }
}

export function matMul(out: i32, a: i32, b: i32, bias: i32, batch: i32, m: i32, k: i32, n: i32): void {
  if (wide) matMulOf<f64>(out, a, b, bias, batch, m, k, n);
  else matMulOf<f32>(out, a, b, bias, batch, m, k, n);
}

function binaryOf<T>(op: i32, out: i32, a: i32, b: i32, rows: i32, columns: i32,
  aRow: i32, aStep: i32, bRow: i32, bStep: i32): void {
  const length = bytes<T>(columns);
  for (; rows > 0; rows--, out += columns, a += aRow, b += bRow) {
    const to = bytes<T>(out), left = bytes<T>(a), right = bytes<T>(b);
    let x = v128.load_splat<T>(left), y = v128.load_splat<T>(right);
    for (let at: usize = 0; at < length; at += 16) {
      if (aStep) x = v128.load(left + at);
      if (bStep) y = v128.load(right + at);
      if (op == 2) v128.store(to + at, v128.mul<T>(x, y));
      else if (op == 0) v128.store(to + at, v128.add<T>(x, y));
      else if (op == 1) v128.store(to + at, v128.sub<T>(x, y));
      else v128.store(to + at, v128.div<T>(x, y));
    }
  }
}

export function binary(op: i32, out: i32, a: i32, b: i32, rows: i32, columns: i32,
  aRow: i32, aStep: i32, bRow: i32, bStep: i32): void {
  if (wide) binaryOf<f64>(op, out, a, b, rows, columns, aRow, aStep, bRow, bStep);
  else binaryOf<f32>(op, out, a, b, rows, columns, aRow, aStep, bRow, bStep);
}

function sumOf<T>(out: i32, x: i32, outer: i32, length: i32, inner: i32): void {
  const row = bytes<T>(inner);
  for (; outer > 0; outer--, out += inner, x += length * inner) {
    for (let column: usize = 0; column < row; column += 16) {
      let total = i32x4.splat(0);
      for (let n = 0, at = bytes<T>(x) + column; n < length; n++, at += row) total = v128.add<T>(total, v128.load(at));
      v128.store(bytes<T>(out) + column, total);
    }
  }
}

export function sum(out: i32, x: i32, outer: i32, length: i32, inner: i32): void {
  if (wide) sumOf<f64>(out, x, outer, length, inner);
  else sumOf<f32>(out, x, outer, length, inner);
}

/** A copy fills gaps between the parts of a Concat, so it alone may not spill. It moves words of four bytes. */
export function copy(out: i32, x: i32, rows: i32, columns: i32, outRow: i32, xRow: i32): void {
  const shift = wide ? 3 : 2, length = columns << shift;
  for (; rows > 0; rows--, out += outRow, x += xRow) {
    const to = out << shift, from = x << shift;
    let at = 0;
    for (; at + 16 <= length; at += 16) v128.store(to + at, v128.load(from + at));
    for (; at < length; at += 4) store<u32>(to + at, load<u32>(from + at));
  }
}

function transposeOf<T>(out: i32, x: i32, batch: i32, m: i32, n: i32): void {
  let to = bytes<T>(out);
  for (; batch > 0; batch--, x += m * n) {
    for (let j = 0; j < n; j++) {
      for (let i = 0, from = bytes<T>(x + j); i < m; i++, from += bytes<T>(n), to += sizeof<T>()) {
        store<T>(to, load<T>(from));
      }
    }
  }
}

export function transpose(out: i32, x: i32, batch: i32, m: i32, n: i32): void {
  if (wide) transposeOf<f64>(out, x, batch, m, n);
  else transposeOf<f32>(out, x, batch, m, n);
}

/** In this order of operands, pmin and pmax keep a NaN in `x`. */
function clamp<T>(x: v128, low: T, high: T): v128 {
  return v128.pmin<T>(v128.pmax<T>(x, v128.splat<T>(low)), v128.splat<T>(high));
}

export function clip(out: i32, x: i32, size: i32, low: f64, high: f64): void {
  const shift = wide ? 3 : 2;
  for (let at = 0; at < size << shift; at += 16) {
    const value = v128.load((x << shift) + at);
    v128.store((out << shift) + at, wide ? clamp<f64>(value, low, high) : clamp<f32>(value, <f32>low, <f32>high));
  }
}

/** In float32 only: exp (op 0), sigmoid (1) or tanh (2). */
export function exponential(op: i32, out: i32, x: i32, size: i32): void {
  const one = f32x4.splat(1);
  for (let at = 0; at < size << 2; at += 16) {
    let value = v128.load((x << 2) + at);
    if (op == 1) value = f32x4.div(one, f32x4.add(one, exp4(f32x4.neg(value))));
    else value = op == 0 ? exp4(value) : tanh4(value);
    v128.store((out << 2) + at, value);
  }
}
