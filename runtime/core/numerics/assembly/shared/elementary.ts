// Elementary functions on four float32 lanes, each good to a few units in the last place. NaN passes through.

function step(sum: v128, x: v128, coefficient: f32): v128 {
  return f32x4.add(f32x4.mul(sum, x), f32x4.splat(coefficient));
}

/** x − turns·(coarse + fine). `coarse` has few enough bits that its product is exact. */
function reduce(x: v128, turns: v128, coarse: f32, fine: f32): v128 {
  return f32x4.sub(f32x4.sub(x, f32x4.mul(turns, f32x4.splat(coarse))), f32x4.mul(turns, f32x4.splat(fine)));
}

/** Adding this rounds to an integer, which is then the low bits of the sum. */
const ROUNDER: f32 = 12582912;

/** eˣ = 2ⁿ·eʳ with |r| ≤ ½ log 2. Zero below −87.7, and infinite above 88.4. */
export function exp4(input: v128): v128 {
  const x = f32x4.pmin(f32x4.pmax(input, f32x4.splat(-88)), f32x4.splat(89));
  const rounded = step(x, f32x4.splat(<f32>Math.LOG2E), ROUNDER);
  const r = reduce(x, f32x4.sub(rounded, f32x4.splat(ROUNDER)), 0.693359375, -2.1219444e-4);
  let sum = step(f32x4.splat(1.0 / 720), r, 1.0 / 120);
  sum = step(step(step(sum, r, 1.0 / 24), r, 1.0 / 6), r, 0.5);
  sum = step(step(sum, r, 1), r, 1);
  return f32x4.mul(sum, i32x4.shl(i32x4.add(rounded, i32x4.splat(127)), 23));
}

/** Its error is absolute, about 1e-7, near zero too. */
export function tanh4(x: v128): v128 {
  const one = f32x4.splat(1);
  return f32x4.sub(one, f32x4.div(f32x4.splat(2), f32x4.add(exp4(f32x4.add(x, x)), one)));
}

/** sin(x + shift·π), by Taylor's series on [−π/2, π/2]. Accurate for |x| up to about 1e4. */
function shiftedSine(x: v128, shift: f32): v128 {
  const rounded = f32x4.add(step(x, f32x4.splat(<f32>(1 / Math.PI)), shift), f32x4.splat(ROUNDER));
  const turns = f32x4.sub(f32x4.sub(rounded, f32x4.splat(ROUNDER)), f32x4.splat(shift));
  const r = reduce(x, turns, 3.140625, 9.67653589793e-4);
  const square = f32x4.mul(r, r);
  let sum = step(f32x4.splat(-1.0 / 39916800), square, 1.0 / 362880);
  sum = step(step(step(sum, square, -1.0 / 5040), square, 1.0 / 120), square, -1.0 / 6);
  // An odd number of half turns flips the sign.
  return v128.xor(f32x4.mul(step(sum, square, 1), r), i32x4.shl(rounded, 31));
}

export function sin4(x: v128): v128 {
  return shiftedSine(x, 0);
}

export function cos4(x: v128): v128 {
  return shiftedSine(x, 0.5);
}
