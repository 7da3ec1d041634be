// The SIMD twin of ../fit/misfit.ts, which defines the layouts and the loss. Lanes run over samples: a
// tile is 16 of them, so that each coefficient is loaded once for four vectors.
import { exp4 } from "../../../core/numerics/assembly/shared/elementary";

/** Bytes in one column of a tile. */
const COLUMN: usize = 64;
/** A term this far above the least has no share that float32 could hold. */
const NEGLIGIBLE: f32 = 16;

/** For positive x = 2ⁿ·m with m in [√½, √2): log m = 2 artanh((m − 1) / (m + 1)). */
function log4(x: v128): v128 {
  const one = f32x4.splat(1);
  const n = i32x4.shr_s(i32x4.sub(x, f32x4.splat(<f32>Math.SQRT1_2)), 23);
  const m = i32x4.sub(x, i32x4.shl(n, 23));
  const t = f32x4.div(f32x4.sub(m, one), f32x4.add(m, one));
  const square = f32x4.mul(t, t);
  let sum = addProduct(f32x4.splat(2.0 / 5), square, f32x4.splat(2.0 / 7));
  sum = addProduct(f32x4.splat(2), square, addProduct(f32x4.splat(2.0 / 3), square, sum));
  return addProduct(f32x4.mul(sum, t), f32x4.convert_i32x4_s(n), f32x4.splat(<f32>Math.LN2));
}

function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

/** Writes z = y − centre, a column an axis, and then a column of the term's values. */
function evaluateTerm(term: usize, tile: usize, z: usize, axes: usize): void {
  let next = term + 4 * axes;
  let s0 = v128.load32_splat(next), s1 = s0, s2 = s0, s3 = s0; // prettier-ignore
  for (let i: usize = 0; i < axes; i++) {
    const centre = v128.load32_splat(term + 4 * i);
    const y = tile + i * COLUMN;
    const own = z + i * COLUMN;
    v128.store(own, f32x4.sub(v128.load(y), centre));
    v128.store(own, f32x4.sub(v128.load(y, 16), centre), 16);
    v128.store(own, f32x4.sub(v128.load(y, 32), centre), 32);
    v128.store(own, f32x4.sub(v128.load(y, 48), centre), 48);
    let a0 = v128.load32_splat((next += 4)), a1 = a0, a2 = a0, a3 = a0; // prettier-ignore
    for (let other = z; other <= own; other += COLUMN) {
      const entry = v128.load32_splat((next += 4));
      a0 = addProduct(a0, entry, v128.load(other));
      a1 = addProduct(a1, entry, v128.load(other, 16));
      a2 = addProduct(a2, entry, v128.load(other, 32));
      a3 = addProduct(a3, entry, v128.load(other, 48));
    }
    s0 = addProduct(s0, a0, v128.load(own));
    s1 = addProduct(s1, a1, v128.load(own, 16));
    s2 = addProduct(s2, a2, v128.load(own, 32));
    s3 = addProduct(s3, a3, v128.load(own, 48));
  }
  const value = z + axes * COLUMN;
  v128.store(value, s0);
  v128.store(value, s1, 16);
  v128.store(value, s2, 32);
  v128.store(value, s3, 48);
}

function addTo(sum: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(sum, f32x4.add(v128.load(sum), f32x4.add(f32x4.add(a, b), f32x4.add(c, d))));
}

/** Adds the sums of factor·[1, zᵢ, zᵢzⱼ], a vector each. The factors are the column after z. */
function addMoments(sum: usize, z: usize, axes: usize): void {
  const end = z + axes * COLUMN;
  const f0 = v128.load(end), f1 = v128.load(end, 16), f2 = v128.load(end, 32), f3 = v128.load(end, 48); // prettier-ignore
  if (!v128.any_true(f32x4.abs(v128.or(v128.or(f0, f1), v128.or(f2, f3))))) return;
  addTo(sum, f0, f1, f2, f3);
  for (let own = z; own < end; own += COLUMN) {
    const t0 = f32x4.mul(f0, v128.load(own));
    const t1 = f32x4.mul(f1, v128.load(own, 16));
    const t2 = f32x4.mul(f2, v128.load(own, 32));
    const t3 = f32x4.mul(f3, v128.load(own, 48));
    addTo((sum += 16), t0, t1, t2, t3);
    for (let other = z; other <= own; other += COLUMN) {
      const p0 = f32x4.mul(t0, v128.load(other));
      const p1 = f32x4.mul(t1, v128.load(other, 16));
      addTo((sum += 16), p0, p1, f32x4.mul(t2, v128.load(other, 32)), f32x4.mul(t3, v128.load(other, 48)));
    }
  }
}

/**
 * Takes the soft minimum for four samples and returns their loss. `sample` points at their targets. Each term's value,
 * from `first` to `end` by `stride`, is replaced by its factor in the moments.
 */
function weigh(sample: usize, first: usize, end: usize, stride: usize, knee: f32, squared: bool): v128 {
  const one = f32x4.splat(1);
  const ceiling = v128.load(sample, COLUMN);
  const weight = v128.load(sample, 2 * COLUMN);
  let least = ceiling;
  for (let at = first; at < end; at += stride) least = f32x4.pmin(least, v128.load(at));
  let total = exp4(f32x4.pmax(f32x4.sub(least, ceiling), f32x4.splat(-NEGLIGIBLE)));
  for (let at = first; at < end; at += stride) {
    const gap = f32x4.sub(least, v128.load(at));
    let share = f32x4.gt(gap, f32x4.splat(-NEGLIGIBLE));
    if (v128.any_true(share)) share = exp4(v128.bitselect(gap, f32x4.splat(-100), share));
    v128.store(at, share);
    total = f32x4.add(total, share);
  }
  const value = f32x4.sub(least, log4(total));
  v128.store(sample, value, 3 * COLUMN);
  const error = f32x4.sub(value, v128.load(sample));
  const bent = f32x4.div(error, f32x4.splat(knee));
  const root = f32x4.sqrt(addProduct(one, bent, bent));
  const slope = f32x4.div(squared ? f32x4.div(one, total) : error, root);
  const factor = f32x4.div(f32x4.mul(weight, slope), total);
  for (let at = first; at < end; at += stride) {
    const share = v128.load(at);
    v128.store(at, f32x4.mul(share, squared ? f32x4.mul(factor, share) : factor));
  }
  return f32x4.div(f32x4.mul(f32x4.mul(weight, error), error), f32x4.add(one, root));
}

/** One pass over the tiles from `tile` to `end`. `mode` is 0 for values alone, 1 for the gradient, 2 for squared shares. */
export function pass(
  tile: usize,
  end: usize,
  axes: usize,
  terms: usize,
  count: usize,
  scratch: usize,
  sums: usize,
  knee: f32,
  mode: i32,
): f64 {
  const moments = ((axes + 1) * (axes + 2)) / 2;
  const stride = (axes + 1) * COLUMN;
  let loss: f64 = 0;
  for (; tile < end; tile += (axes + 4) * COLUMN) {
    for (let k: usize = 0; k < count; k++) evaluateTerm(terms + 4 * k * (axes + moments), tile, scratch + k * stride, axes);
    let part = f32x4.splat(0);
    for (let at = axes * COLUMN; at < stride; at += 16) {
      part = f32x4.add(part, weigh(tile + at, scratch + at, scratch + count * stride, stride, knee, mode == 2));
    }
    loss += f32x4.extract_lane(part, 0) + f32x4.extract_lane(part, 1);
    loss += f32x4.extract_lane(part, 2) + f32x4.extract_lane(part, 3);
    if (mode) for (let k: usize = 0; k < count; k++) addMoments(sums + 16 * k * moments, scratch + k * stride, axes);
  }
  return loss;
}
