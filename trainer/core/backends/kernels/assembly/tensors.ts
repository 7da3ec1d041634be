// Float32 kernels that run in TensorFlow.js's own memory. Addresses and strides are in bytes.
import { cos4, exp4, sin4, tanh4 } from "../../../../../runtime/core/numerics/assembly/shared/elementary";

function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

/** Four rows by eight columns of the product, held in registers. */
function productTile(a: usize, aRow: usize, aInner: usize, b: usize, c: usize, row: usize, inner: i32): void {
  let left0 = f32x4.splat(0),
    left1 = left0,
    left2 = left0,
    left3 = left0;
  let right0 = left0,
    right1 = left0,
    right2 = left0,
    right3 = left0;
  const aRow2 = 2 * aRow,
    aRow3 = 3 * aRow;
  for (const end = b + inner * row; b < end; a += aInner, b += row) {
    const left = v128.load(b),
      right = v128.load(b, 16);
    let entry = v128.load32_splat(a);
    left0 = addProduct(left0, entry, left);
    right0 = addProduct(right0, entry, right);
    entry = v128.load32_splat(a + aRow);
    left1 = addProduct(left1, entry, left);
    right1 = addProduct(right1, entry, right);
    entry = v128.load32_splat(a + aRow2);
    left2 = addProduct(left2, entry, left);
    right2 = addProduct(right2, entry, right);
    entry = v128.load32_splat(a + aRow3);
    left3 = addProduct(left3, entry, left);
    right3 = addProduct(right3, entry, right);
  }
  v128.store(c, left0);
  v128.store(c, right0, 16);
  v128.store(c + row, left1);
  v128.store(c + row, right1, 16);
  v128.store(c + 2 * row, left2);
  v128.store(c + 2 * row, right2, 16);
  v128.store(c + 3 * row, left3);
  v128.store(c + 3 * row, right3, 16);
}

/** c = a·b for rows ≥ 4 and columns ≥ 8. a may have any strides. The last tile each way overlaps the one before. */
export function product(
  a: usize,
  aRow: usize,
  aInner: usize,
  b: usize,
  c: usize,
  rows: i32,
  inner: i32,
  columns: i32,
): void {
  const row = <usize>(4 * columns);
  for (let i = 0; i < rows; i += 4) {
    const top = <usize>min(i, rows - 4);
    for (let j = 0; j < columns; j += 8) {
      const side = <usize>(4 * min(j, columns - 8));
      productTile(a + top * aRow, aRow, aInner, b + side, c + top * row + side, row, inner);
    }
  }
}

/** Copies a strided matrix to rows that are contiguous and `toRow` apart. */
export function copy(
  from: usize,
  fromRow: usize,
  fromColumn: usize,
  to: usize,
  toRow: usize,
  rows: i32,
  columns: i32,
): void {
  const bytes = <usize>(4 * columns);
  for (let i = 0; i < rows; i++, from += fromRow, to += toRow) {
    let done: usize = 0;
    if (fromColumn == 4) for (; done + 16 <= bytes; done += 16) v128.store(to + done, v128.load(from + done));
    for (let at = from + (done >> 2) * fromColumn; done < bytes; done += 4, at += fromColumn) {
      store<u32>(to + done, load<u32>(at));
    }
  }
}

/** Sums x, [outer][count][inner], over its middle axis; or takes the maximum. */
export function reduce(x: usize, out: usize, outer: i32, count: i32, inner: i32, maximum: bool): void {
  const bytes = <usize>(4 * inner);
  for (let i = 0; i < outer; i++, out += bytes) {
    memory.copy(out, x, bytes);
    x += bytes;
    for (let k = 1; k < count; k++, x += bytes) {
      let at: usize = 0;
      for (; at + 16 <= bytes; at += 16) {
        const sofar = v128.load(out + at),
          next = v128.load(x + at);
        v128.store(out + at, maximum ? f32x4.max(sofar, next) : f32x4.add(sofar, next));
      }
      for (; at < bytes; at += 4) {
        const sofar = load<f32>(out + at),
          next = load<f32>(x + at);
        store<f32>(out + at, maximum ? max(sofar, next) : sofar + next);
      }
    }
  }
}

/** Applies function number `which` of exp, tanh, sin and cos, to four values or more. */
export function elementary(which: i32, x: usize, out: usize, length: i32): void {
  for (let i = 0; i < length; i += 4) {
    const at = <usize>(4 * min(i, length - 4));
    const lanes = v128.load(x + at);
    if (which == 0) v128.store(out + at, exp4(lanes));
    else if (which == 1) v128.store(out + at, tanh4(lanes));
    else v128.store(out + at, which == 2 ? sin4(lanes) : cos4(lanes));
  }
}
