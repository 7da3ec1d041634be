// The soft-min ansatz at one point. Quadratics are float64, two terms to a vector; corrections are float32, four
// features to a vector. Arguments are addresses and counts of vectors: soft-min-simd.ts lays the memory out.
import { cos4, exp4, sin4, tanh4 } from "../../../core/numerics/assembly/shared/elementary";

/** A weight below this changes no sum that it could be added to. */
const NEGLIGIBLE_64: f64 = 1e-18;
const NEGLIGIBLE_32: f32 = 1e-8;

function madd64(a: v128, b: v128, c: v128): v128 {
  return f64x2.add(f64x2.mul(a, b), c);
}

function madd32(a: v128, b: v128, c: v128): v128 {
  return f32x4.add(f32x4.mul(a, b), c);
}

/** eˣ for x ≤ 0, by 2ⁿ·eʳ with |r| ≤ ½ log 2. It stops falling at e⁻⁴⁵, which is negligible. */
function exp2(input: v128): v128 {
  const x = f64x2.pmax(input, f64x2.splat(-45));
  // Adding 1.5·2⁵² rounds to an integer, which is then the low bits of the sum.
  const rounder = f64x2.splat(6755399441055744);
  const rounded = madd64(x, f64x2.splat(Math.LOG2E), rounder);
  const r = madd64(f64x2.sub(rounder, rounded), f64x2.splat(Math.LN2), x);
  let sum = madd64(f64x2.splat(1.0 / 3628800), r, f64x2.splat(1.0 / 362880));
  sum = madd64(madd64(sum, r, f64x2.splat(1.0 / 40320)), r, f64x2.splat(1.0 / 5040));
  sum = madd64(madd64(sum, r, f64x2.splat(1.0 / 720)), r, f64x2.splat(1.0 / 120));
  sum = madd64(madd64(sum, r, f64x2.splat(1.0 / 24)), r, f64x2.splat(1.0 / 6));
  sum = madd64(madd64(madd64(sum, r, f64x2.splat(0.5)), r, f64x2.splat(1)), r, f64x2.splat(1));
  return f64x2.mul(sum, i64x2.shl(i64x2.add(rounded, i64x2.splat(1023)), 52));
}

/** log x for a positive x, to about 1e-9: x = 2ⁿm with m near 1, and log m = 2 atanh((m − 1) / (m + 1)). */
function log(x: f64): f64 {
  const n = (reinterpret<i64>(x * Math.SQRT2) >> 52) - 1023;
  const m = reinterpret<f64>(reinterpret<i64>(x) - (n << 52));
  const t = (m - 1) / (m + 1);
  const q = t * t;
  return <f64>n * Math.LN2 + 2 * t * (1 + q * (1.0 / 3 + q * (1.0 / 5 + q * (1.0 / 7 + q * (1.0 / 9)))));
}

/** Evaluates `count` vectors of quartics, each stored as five vectors from the constant up, at the float64 in `at`. */
export function interpolate64(quartics: usize, out: usize, count: usize, at: usize): void {
  const share = v128.load64_splat(at);
  for (const end = out + 16 * count; out < end; out += 16, quartics += 80) {
    const top = madd64(madd64(v128.load(quartics, 64), share, v128.load(quartics, 48)), share, v128.load(quartics, 32));
    v128.store(out, madd64(madd64(top, share, v128.load(quartics, 16)), share, v128.load(quartics)));
  }
}

export function interpolate32(quartics: usize, out: usize, count: usize, at: usize): void {
  const share = f32x4.splat(<f32>load<f64>(at));
  for (const end = out + 16 * count; out < end; out += 16, quartics += 80) {
    const top = madd32(madd32(v128.load(quartics, 64), share, v128.load(quartics, 48)), share, v128.load(quartics, 32));
    v128.store(out, madd32(madd32(top, share, v128.load(quartics, 16)), share, v128.load(quartics)));
  }
}

/** levels[term] = Σ coefficients[pair][n][lane]·monomials[n]. */
export function quadraticLevels(coefficients: usize, monomials: usize, levels: usize, pairs: usize, size: usize): void {
  for (const end = levels + 16 * pairs; levels < end; levels += 16) {
    let sum = f64x2.splat(0);
    for (let at = monomials, last = monomials + 8 * size; at < last; at += 8, coefficients += 16) {
      sum = madd64(v128.load(coefficients), v128.load64_splat(at), sum);
    }
    v128.store(levels, sum);
  }
}

/** Turns levels into exp(least − level) in place, and writes the least level and the sum of the weights to `out`. */
export function weigh(levels: usize, pairs: usize, out: usize): void {
  const end = levels + 16 * pairs;
  let lanes = v128.load(levels);
  for (let at = levels + 16; at < end; at += 16) lanes = f64x2.pmin(lanes, v128.load(at));
  const least = min(f64x2.extract_lane(lanes, 0), f64x2.extract_lane(lanes, 1));
  let total = f64x2.splat(0);
  for (let at = levels; at < end; at += 16) {
    const raw = exp2(f64x2.sub(f64x2.splat(least), v128.load(at)));
    const weights = v128.andnot(raw, f64x2.lt(raw, f64x2.splat(NEGLIGIBLE_64)));
    v128.store(at, weights);
    total = f64x2.add(total, weights);
  }
  store<f64>(out, least);
  store<f64>(out, f64x2.extract_lane(total, 0) + f64x2.extract_lane(total, 1), 8);
}

/** out[n][lane] = Σ weights[term]·coefficients[pair][n][lane], whose gradient is that of the soft minimum. */
export function blendQuadratics(coefficients: usize, weights: usize, out: usize, pairs: usize, size: usize): void {
  const bytes = size << 4;
  for (let n: usize = 0; n < bytes; n += 16) v128.store(out + n, f64x2.splat(0));
  for (const end = weights + 16 * pairs; weights < end; weights += 16, coefficients += bytes) {
    const weight = v128.load(weights);
    if (!v128.any_true(weight)) continue;
    for (let n: usize = 0; n < bytes; n += 16) {
      v128.store(out + n, madd64(v128.load(coefficients + n), weight, v128.load(out + n)));
    }
  }
}

/** The sum of the four lanes, in each of them. */
function across(x: v128): v128 {
  const halves = f32x4.add(x, f32x4.shuffle(x, x, 2, 3, 0, 1));
  return f32x4.add(halves, f32x4.shuffle(halves, halves, 1, 0, 3, 2));
}

/**
 * Adds fade·δ to each term's level. z is [term][branch][size vectors]. `shares`, [term][branch] in whole vectors, gets
 * fade times each branch's weight. Each pass is short, so that the processor overlaps one term's work with the next's.
 */
export function correctionLevels(
  z: usize,
  features: usize,
  shares: usize,
  levels: usize,
  terms: usize,
  branches: usize,
  size: usize,
  fadeAt: usize,
): void {
  const fade = load<f64>(fadeAt);
  const row = ((branches + 3) >> 2) << 4;
  const end = shares + row * terms;
  for (let term = shares; term < end; term += row) {
    v128.store(term + row - 16, f32x4.splat(Infinity));
    for (let b: usize = 0; b < branches; b++) {
      let sum = f32x4.splat(0);
      for (let at = features, last = features + 16 * size; at < last; at += 16, z += 16) {
        sum = madd32(v128.load(z), v128.load(at), sum);
      }
      v128.store32_lane(term + 4 * b, across(sum), 0);
    }
  }
  for (; shares < end; shares += row, levels += 8) {
    let least = v128.load(shares);
    for (let n: usize = 16; n < row; n += 16) least = f32x4.pmin(least, v128.load(shares + n));
    least = f32x4.pmin(least, f32x4.shuffle(least, least, 2, 3, 0, 1));
    least = f32x4.pmin(least, f32x4.shuffle(least, least, 1, 0, 3, 2));
    let total = f32x4.splat(0);
    for (let at = shares; at < shares + row; at += 16) {
      // Stopping at e⁻⁴⁵ keeps clear of subnormal numbers, which are slow.
      const weights = exp4(f32x4.pmax(f32x4.sub(least, v128.load(at)), f32x4.splat(-45)));
      v128.store(at, weights);
      total = f32x4.add(total, weights);
    }
    total = across(total);
    const scale = f32x4.div(f32x4.splat(<f32>fade), total);
    for (let at = shares; at < shares + row; at += 16) v128.store(at, f32x4.mul(v128.load(at), scale));
    const delta = f32x4.extract_lane(least, 0) - log(f32x4.extract_lane(total, 0) / <f64>branches);
    store<f64>(levels, load<f64>(levels) + fade * delta);
  }
}

/** Adds Σ weights[term]·shares[term][branch]·z[term][branch] to `pull`. */
export function blendBranches(
  z: usize,
  weights: usize,
  shares: usize,
  pull: usize,
  terms: usize,
  branches: usize,
  size: usize,
): void {
  const bytes = size << 4;
  for (const end = weights + 8 * terms; weights < end; weights += 8, shares += 16 * ((branches + 3) >> 2)) {
    for (let b: usize = 0; b < branches; b++, z += bytes) {
      const weight = <f32>load<f64>(weights) * load<f32>(shares + 4 * b);
      if (weight < NEGLIGIBLE_32) continue;
      for (let n: usize = 0; n < bytes; n += 16) {
        v128.store(pull + n, madd32(v128.load(z + n), f32x4.splat(weight), v128.load(pull + n)));
      }
    }
  }
}

/** out = bias + input·weights, sixteen outputs to a block. `weights` is [block][bias, then each input][16]. */
export function dense(weights: usize, input: usize, out: usize, inputs: usize, blocks: usize): void {
  for (const end = out + 64 * blocks; out < end; out += 64) {
    let a = v128.load(weights);
    let b = v128.load(weights, 16);
    let c = v128.load(weights, 32);
    let d = v128.load(weights, 48);
    weights += 64;
    for (let at = input, last = input + 4 * inputs; at < last; at += 4, weights += 64) {
      const x = v128.load32_splat(at);
      a = madd32(v128.load(weights), x, a);
      b = madd32(v128.load(weights, 16), x, b);
      c = madd32(v128.load(weights, 32), x, c);
      d = madd32(v128.load(weights, 48), x, d);
    }
    v128.store(out, a);
    v128.store(out, b, 16);
    v128.store(out, c, 32);
    v128.store(out, d, 48);
  }
}

/** Activates `values` in place, and keeps the derivatives for the backward pass. */
export function sin(values: usize, derivatives: usize, count: usize): void {
  for (const end = values + 16 * count; values < end; values += 16, derivatives += 16) {
    v128.store(derivatives, cos4(v128.load(values)));
    v128.store(values, sin4(v128.load(values)));
  }
}

export function tanh(values: usize, derivatives: usize, count: usize): void {
  for (const end = values + 16 * count; values < end; values += 16, derivatives += 16) {
    const value = tanh4(v128.load(values));
    v128.store(values, value);
    v128.store(derivatives, f32x4.sub(f32x4.splat(1), f32x4.mul(value, value)));
  }
}

export function multiply(values: usize, factors: usize, count: usize): void {
  for (const end = values + 16 * count; values < end; values += 16, factors += 16) {
    v128.store(values, f32x4.mul(v128.load(values), v128.load(factors)));
  }
}
