// In unit coordinates u = Σᵢ cᵢ tanh(aᵢ·sin φ + eᵢ·cos φ − bᵢ), with φ = π(y − β).
import type { Ops } from "../../../../formats/ops.js";
import type { Frame } from "../../../../runtime/operator/linear/unit-problem.js";
import type { Rate } from "../../problem/equations.js";
import type { Surface } from "./family.js";

export interface PeriodicShape {
  readonly terms: number;
  readonly dimension: number;
  /** How many leading axes u can come to depend on. The others cost nothing in training. */
  readonly axes: number;
}

/** The blocks of θ or of its velocity: β is [rows, 1, axes], a and e [rows, terms, axes], b and c [rows, terms, 1]. */
export interface Ridges<T> {
  readonly beta: T;
  readonly a: T;
  readonly e: T;
  readonly b: T;
  readonly c: T;
}

export function splitRidges<T>(ops: Ops<T>, { terms, dimension: d, axes }: PeriodicShape, theta: T): Ridges<T> {
  const rows = ops.reshape(ops.slice(theta, d, d + terms * (2 * d + 2)), [-1, terms, 2 * d + 2]);
  return {
    beta: ops.reshape(ops.slice(theta, 0, axes), [-1, 1, axes]),
    a: ops.slice(rows, 0, axes),
    e: ops.slice(rows, d, d + axes),
    b: ops.slice(rows, 2 * d, 2 * d + 1),
    c: ops.slice(rows, 2 * d + 1, 2 * d + 2),
  };
}

/** Appends zeros to the last axis of x, from `axes` entries to `dimension`. */
function widen<T>(ops: Ops<T>, { dimension, axes }: PeriodicShape, x: T): T {
  if (axes === dimension) return x;
  const zeros = ops.constant(new Float32Array(dimension - axes), [dimension - axes]);
  return ops.concat([x, ops.mul(ops.slice(x, 0, 1), zeros)]);
}

export function joinRidges<T>(ops: Ops<T>, shape: PeriodicShape, { beta, a, e, b, c }: Ridges<T>): T {
  const { terms, dimension: d } = shape;
  const rows = ops.concat([widen(ops, shape, a), widen(ops, shape, e), b, c]);
  return ops.concat([ops.reshape(widen(ops, shape, beta), [-1, d]), ops.reshape(rows, [-1, terms * (2 * d + 2)])]);
}

export interface PeriodicProblem extends PeriodicShape, Frame {
  readonly horizon: number;
  readonly rate: Rate;
}

export interface PeriodicSurface<T> extends Surface<T> {
  /** ∇_θ u without β: [rows, points, unknowns], where the unknowns are [a (axes), e (axes), b, c][term]. */
  jacobian(): T;
}

/** Points in unit coordinates, [1, count, dimension], which all rows share. */
export interface Points<T> {
  readonly y: T;
  readonly count: number;
}

/** u and its derivatives in y, by hand. `waves`, `ridges` and `slopes` are [rows, points, ...]. */
function expand<T>(ops: Ops<T>, { beta, a, e, b, c }: Ridges<T>, y: T): Expansion<T> {
  const { add, sub, mul, matMul } = ops;
  const phase = mul(sub(y, beta), Math.PI);
  const [sin, cos] = [ops.sin(phase), ops.cos(phase)];
  const waves = ops.concat([sin, cos, sub(mul(ops.slice(sin, 0, 1), 0), 1)]);
  const ridges = ops.tanh(matMul(waves, ops.transpose(ops.concat([a, e, b]))));
  const slopes = add(mul(mul(ridges, ridges), -1), 1);
  const [ca, ce] = [mul(a, c), mul(e, c)];
  const [slopeA, slopeE] = [matMul(slopes, ca), matMul(slopes, ce)];
  return {
    waves,
    ridges,
    slopes,
    gradient: mul(sub(mul(slopeA, cos), mul(slopeE, sin)), Math.PI),
    second() {
      const bends = mul(ridges, slopes);
      const bend = (weights: T, wave: T): T => mul(matMul(bends, weights), wave);
      const pure = add(bend(mul(ca, a), mul(cos, cos)), bend(mul(ce, e), mul(sin, sin)));
      const outer = sub(mul(pure, 2), mul(bend(mul(ca, e), mul(sin, cos)), 4));
      return mul(add(outer, add(mul(slopeA, sin), mul(slopeE, cos))), -(Math.PI ** 2));
    },
  };
}

interface Expansion<T> {
  /** [sin φ, cos φ, −1]. */
  readonly waves: T;
  /** tanh of each term's argument, and its derivative. */
  readonly ridges: T;
  readonly slopes: T;
  readonly gradient: T;
  second(): T;
}

export function periodicSurface<T>(
  ops: Ops<T>,
  problem: PeriodicProblem,
  theta: T,
  { y, count }: Points<T>,
): PeriodicSurface<T> {
  const { add, sub, mul, matMul } = ops;
  const { dimension: d, axes, halfWidth } = problem;
  const blocks = splitRidges(ops, problem, theta);
  const { waves, ridges, slopes, gradient, second } = expand(ops, blocks, ops.slice(y, 0, axes));
  const byRow = (x: T): T => ops.reshape(x, [-1, count]);
  const inUserUnits = (derivative: T, order: number): T => {
    const scales = halfWidth.map((half) => half ** -order);
    return mul(ops.reshape(widen(ops, problem, derivative), [-1, d]), ops.constant(scales, [d]));
  };
  return {
    value: () => byRow(matMul(ridges, blocks.c)),
    rate() {
      const u = matMul(ridges, blocks.c);
      // Getters, so that only what F reads is worked out.
      const rate = problem.rate(ops, {
        u: ops.reshape(u, [-1, 1]),
        get x() {
          const x = add(mul(y, ops.constant(halfWidth, [d])), ops.constant(problem.centre, [d]));
          return ops.reshape(add(mul(u, 0), x), [-1, d]);
        },
        get gradient() {
          return inUserUnits(gradient, 1);
        },
        get second() {
          return inUserUnits(second(), 2);
        },
      });
      return mul(byRow(rate), problem.horizon);
    },
    change(velocity) {
      const v = splitRidges(ops, problem, velocity);
      const inner = ops.sum(mul(matMul(slopes, mul(ops.concat([v.a, v.e, v.b]), blocks.c)), waves), 2);
      return byRow(sub(add(inner, matMul(ridges, v.c)), matMul(gradient, ops.transpose(v.beta))));
    },
    jacobian() {
      const steepness = mul(slopes, ops.transpose(blocks.c));
      const inner = Array.from({ length: 2 * axes + 1 }, (_, k) => mul(steepness, ops.slice(waves, k, k + 1)));
      return ops.concat([...inner, ridges]);
    },
  };
}
