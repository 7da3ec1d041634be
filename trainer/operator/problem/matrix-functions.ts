import type { Matrix } from "../../../formats/bundle.js";
import { add, identity, inverse, multiply, normOf, scaled, subtract } from "../../../runtime/core/numerics/matrix.js";

/** The size of the largest eigenvalue, as ‖aⁿ‖^(1/n) at n = 1024. It is zero for a chain of integrators. */
export function spectralRadius(a: Matrix): number {
  let [power, radius] = [a, 1];
  for (let n = 1; n <= 1024 && radius > 0; n *= 2) {
    const norm = normOf(power);
    radius *= norm ** (1 / n);
    power = multiply(scaled(power, 1 / norm), scaled(power, 1 / norm));
  }
  return radius;
}

const midway = (a: Matrix, b: Matrix): number[][] => scaled(add(a, b), 0.5);

/** Each round gains a factor of four on a small eigenvalue, so this many reach any that is not rounding error. */
const MOST_ROUNDS = 40;

/** By Denman and Beavers' iteration, which settles only if no eigenvalue is negative or zero. */
function squareRoot(a: Matrix): Matrix | undefined {
  let [root, inverseRoot]: Matrix[] = [a, identity(a.length)];
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const miss = normOf(subtract(multiply(root, inverseRoot), identity(a.length)));
    [root, inverseRoot] = [midway(root, inverse(inverseRoot)), midway(inverseRoot, inverse(root))];
    // Convergence is quadratic, so the round just taken has squared this.
    if (miss < 1e-8) return root;
  }
  return undefined;
}

/**
 * The principal logarithm, or undefined where an eigenvalue is negative or zero. Square roots bring the matrix to
 * within ¼ of the identity, where 26 terms of the series reach rounding error.
 */
export function logarithm(a: Matrix): number[][] | undefined {
  const one = identity(a.length);
  const x = subtract(a, one);
  if (!(normOf(x) <= 0.25)) {
    const root = squareRoot(a);
    const half = root && logarithm(root);
    return half && scaled(half, 2);
  }
  let series = scaled(one, 0);
  for (let order = 26; order > 0; order--) series = multiply(x, subtract(scaled(one, 1 / order), series));
  return series;
}
