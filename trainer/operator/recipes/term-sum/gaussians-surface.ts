// In unit scales u = Σᵢ wᵢ exp(−½ Σₖ pᵢₖ (yₖ − bᵢₖ)²), with p = a², and ∂u/∂s = ½ Σₖ Sₖ (∂ₖₖu − (∂ₖu)²).
import type { Ops } from "../../../../formats/ops.js";
import type { GaussiansShape } from "../../scenarios/gaussians-starts.js";

/** The blocks of θ or of its velocity: w is [rows, terms, 1] and the others are [rows, terms, axis]. */
export interface Wells<T> {
  readonly w: T;
  readonly logA: T;
  readonly b: T;
}

export function splitWells<T>(ops: Ops<T>, { terms, S }: GaussiansShape, theta: T): Wells<T> {
  const d = S.length;
  const rows = ops.reshape(theta, [-1, terms, 2 * d + 1]);
  return { w: ops.slice(rows, 0, 1), logA: ops.slice(rows, 1, d + 1), b: ops.slice(rows, d + 1, 2 * d + 1) };
}

export const joinWells = <T>(ops: Ops<T>, { terms, S }: GaussiansShape, { w, logA, b }: Wells<T>): T =>
  ops.reshape(ops.concat([w, logA, b]), [-1, terms * (2 * S.length + 1)]);

/** How diffusion alone moves each Gaussian, which is exact. It leaves the centres where they are. */
export function diffusion<T>(ops: Ops<T>, { S }: GaussiansShape, { w, logA }: Wells<T>): Omit<Wells<T>, "b"> {
  const halves = S.map((entry) => -entry / 2);
  const widening = ops.mul(ops.exp(ops.mul(logA, 2)), ops.constant(halves, [S.length]));
  return { w: ops.mul(w, ops.sum(widening, 2)), logA: widening };
}

/** The Gaussians at points y, [rows, points, axis]. Every result is [rows, points, 1 or axis]. */
export interface GaussianValues<T> {
  value(): T;
  gradient(): T;
  /** ∂ₖₖu. */
  second(): T;
  change(velocity: Omit<Wells<T>, "b"> & { readonly b?: T }): T;
}

/**
 * Each exponent, and each derivative of one, is a combination of [y², y, 1]. So every sum over terms is a matrix
 * product, and no tensor has a term, a point and an axis at once.
 */
export function gaussiansAt<T>(ops: Ops<T>, { w, logA, b }: Wells<T>, y: T): GaussianValues<T> {
  const p = ops.exp(ops.mul(logA, 2));
  const squares = ops.mul(y, y);
  const powers = ops.concat([squares, y, ops.add(ops.mul(ops.slice(y, 0, 1), 0), 1)]);
  const pb = ops.mul(p, b);
  const exponent = ops.concat([ops.mul(p, -0.5), pb, ops.mul(ops.sum(ops.mul(pb, b), 2), -0.5)]);
  // The floor keeps the products below clear of subnormal numbers, which processors handle very slowly.
  const gaussians = ops.exp(ops.clip(ops.matMul(powers, ops.transpose(exponent)), -40, 1));
  const moment = (x: T): T => ops.matMul(gaussians, ops.mul(x, w));
  return {
    value: () => ops.matMul(gaussians, w),
    gradient: () => ops.sub(moment(pb), ops.mul(moment(p), y)),
    second() {
      const even = ops.add(ops.mul(moment(ops.mul(p, p)), squares), moment(ops.sub(ops.mul(pb, pb), p)));
      return ops.sub(even, ops.mul(moment(ops.mul(p, pb)), ops.mul(y, 2)));
    },
    change(velocity) {
      const wp = ops.mul(p, w);
      const narrowing = ops.mul(wp, velocity.logA);
      const pivot = ops.mul(narrowing, b);
      const slope = velocity.b ? ops.add(pivot, ops.mul(wp, velocity.b)) : pivot;
      const level = ops.sub(velocity.w, ops.sum(ops.mul(slope, b), 2));
      const coefficients = ops.concat([ops.mul(narrowing, -1), ops.add(slope, pivot), level]);
      return ops.sum(ops.mul(ops.matMul(gaussians, coefficients), powers), 2);
    },
  };
}
