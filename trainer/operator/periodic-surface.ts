// In unit coordinates u = Σᵢ cᵢ tanh(aᵢ·sin φ + eᵢ·cos φ − bᵢ), with φ = π(y − β).
import type { Tensor } from "@tensorflow/tfjs";
import type { Ops } from "../../formats/ops.js";
import type { Frame } from "../../runtime/unit-problem.js";
import type { Rate } from "../equations.js";
import { tensorOps } from "../tensors/ops.js";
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

/** u_θ at points y, [1, points, dimension]. Derivatives in y are by hand, and only those that F reads are worked out. */
export function periodicSurface(problem: PeriodicProblem, theta: Tensor, y: Tensor): Surface {
  const ops = tensorOps;
  const { add, sub, mul, matMul } = ops;
  const { dimension: d, axes, halfWidth } = problem;
  const [rows, count] = [theta.shape[0], y.shape[1] as number];
  const { beta, a, e, b, c } = splitRidges(ops, problem, theta);
  const phase = mul(sub(ops.slice(y, 0, axes), beta), Math.PI);
  const [sin, cos] = [ops.sin(phase), ops.cos(phase)];
  const waves = ops.concat([sin, cos, sub(mul(ops.slice(sin, 0, 1), 0), 1)]);
  // [rows, points, terms]
  const ridges = ops.tanh(matMul(waves, ops.transpose(ops.concat([a, e, b]))));
  const slopes = add(mul(mul(ridges, ridges), -1), 1);
  // [rows, points, axes]
  const [ca, ce] = [mul(a, c), mul(e, c)];
  const [slopeA, slopeE] = [matMul(slopes, ca), matMul(slopes, ce)];
  const gradient = mul(sub(mul(slopeA, cos), mul(slopeE, sin)), Math.PI);
  const second = (): Tensor => {
    const bends = mul(ridges, slopes);
    const bend = (weights: Tensor, wave: Tensor): Tensor => mul(matMul(bends, weights), wave);
    const pure = add(bend(mul(ca, a), mul(cos, cos)), bend(mul(ce, e), mul(sin, sin)));
    const outer = sub(mul(pure, 2), mul(bend(mul(ca, e), mul(sin, cos)), 4));
    return mul(add(outer, add(mul(slopeA, sin), mul(slopeE, cos))), -(Math.PI ** 2));
  };
  const byRow = (x: Tensor): Tensor => ops.reshape(x, [rows, count]);
  const inUserUnits = (derivative: Tensor, order: number): Tensor => {
    const scales = halfWidth.map((half) => half ** -order);
    return mul(ops.reshape(widen(ops, problem, derivative), [-1, d]), ops.constant(scales, [d]));
  };
  return {
    value: () => byRow(matMul(ridges, c)),
    rate() {
      const rate = problem.rate(ops, {
        u: ops.reshape(matMul(ridges, c), [-1, 1]),
        get x() {
          const x = add(mul(y, ops.constant(halfWidth, [d])), ops.constant(problem.centre, [d]));
          return ops.reshape(x.tile([rows, 1, 1]), [-1, d]);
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
      const inner = ops.sum(mul(matMul(slopes, mul(ops.concat([v.a, v.e, v.b]), c)), waves), 2);
      return byRow(sub(add(inner, matMul(ridges, v.c)), matMul(gradient, ops.transpose(v.beta))));
    },
  };
}
