// Solutions that owe nothing to a field, an ansatz kernel or a solver. They take `start`'s blocks, in the user's units.
import type { ControlEquation, EvolutionEquation } from "../../../formats/bundle.js";
import { apply, multiply } from "../../../runtime/core/numerics/matrix.js";
import type { Random } from "../../../runtime/core/numerics/random.js";
import type { Parameters } from "../../../runtime/operator/ansatz.js";
import { controlGain, frameOf } from "../../../runtime/operator/linear/unit-problem.js";

/** g at x. It also writes ∇g to `gradient`. */
export type SmoothCost = (x: Float64Array, gradient: Float64Array) => number;

/** Σᵢ wᵢ exp(−½|aᵢ ⊙ (x − bᵢ)|²). */
export const gaussianSum =
  ({ w, a, b }: Parameters): SmoothCost =>
  (x, gradient) => {
    const d = x.length;
    let sum = 0;
    gradient.fill(0);
    for (let i = 0, at = 0; i < w.length; i++, at += d) {
      let distance = 0;
      for (let k = 0; k < d; k++) distance += (a[at + k] * (x[k] - b[at + k])) ** 2;
      const height = w[i] * Math.exp(-distance / 2);
      sum += height;
      for (let k = 0; k < d; k++) gradient[k] -= height * a[at + k] * a[at + k] * (x[k] - b[at + k]);
    }
    return sum;
  };

export interface ColeHopfQuery {
  readonly x: Float64Array;
  readonly timeLeft: number;
  /** How many mirrored pairs of ends the estimate rests on. */
  readonly pairs: number;
  readonly random: Random;
}

/**
 * The value and the control of a free single integrator with independent axes: u = −2ε log E exp(−g(end) / 2ε), over
 * the ends of uncontrolled paths, and ∇u is the mean of ∇g(end) under the same weights. The ends are drawn about
 * where the controlled paths lead, which a few small rounds find first.
 */
export function coleHopf(
  equation: ControlEquation,
  g: SmoothCost,
  query: ColeHopfQuery,
): { value: number; control: number[] } {
  const { x, timeLeft, pairs, random } = query;
  const gain = controlGain(equation);
  const unit = 2 * equation.epsilon;
  const spread = multiply(equation.B, gain).map((row, k) => Math.sqrt(unit * timeLeft * row[k]));
  const [end, gradient] = [x.slice(), x.slice()];
  const estimate = (shift: Float64Array, count: number): { value: number; slope: Float64Array; mean: Float64Array } => {
    const [slope, mean, noise] = [x.map(() => 0), x.map(() => 0), x.slice()];
    let [total, level] = [0, NaN];
    for (let n = 0; n < 2 * count; n++) {
      let exponent = 0;
      for (let k = 0; k < x.length; k++) {
        noise[k] = n % 2 ? -noise[k] : random.normal();
        end[k] = x[k] + spread[k] * (shift[k] + noise[k]);
        exponent -= shift[k] * (noise[k] + shift[k] / 2);
      }
      exponent -= g(end, gradient) / unit;
      if (n === 0) level = exponent;
      const weight = Math.exp(exponent - level);
      total += weight;
      for (let k = 0; k < x.length; k++) {
        slope[k] += weight * gradient[k];
        mean[k] += weight * (shift[k] + noise[k]);
      }
    }
    const value = -unit * (level + Math.log(total / (2 * count)));
    return { value, slope: slope.map((entry) => entry / total), mean: mean.map((entry) => entry / total) };
  };
  let shift: Float64Array = x.map(() => 0);
  for (let round = 0; round < 3; round++) shift = estimate(shift, 64).mean;
  const { value, slope } = estimate(shift, pairs);
  return { value, control: apply(gain, slope).map((entry) => -entry) };
}

/** u(·, t) for an initial value of the periodic ansatz. */
export type PeriodicReference = (
  equation: EvolutionEquation,
  start: Parameters,
  t: number,
) => (x: Float64Array) => number;

/** Σᵢ cᵢ tanh(aᵢ·sin φ + eᵢ·cos φ − bᵢ), with φ = π(x − β) / halfWidth. */
export function ridgeSum({ domain }: EvolutionEquation, { beta, a, e, b, c }: Parameters): (x: Float64Array) => number {
  const { halfWidth } = frameOf(domain);
  return (x) => {
    const phases = x.map((entry, k) => (Math.PI * (entry - beta[k])) / halfWidth[k]);
    const [sin, cos] = [phases.map(Math.sin), phases.map(Math.cos)];
    let sum = 0;
    for (let i = 0, at = 0; i < c.length; i++) {
      let inner = -b[i];
      for (let k = 0; k < x.length; k++, at++) inner += a[at] * sin[k] + (e?.[at] ?? 0) * cos[k];
      sum += c[i] * Math.tanh(inner);
    }
    return sum;
  };
}

/** u is constant along lines on which every coordinate falls at speed 2 sech²u. This holds until two lines meet. */
export const characteristics: PeriodicReference = (equation, start, t) => {
  const g = ridgeSum(equation, start);
  return (x) => {
    const carried = (speed: number): number => g(x.map((entry) => entry + speed * t));
    // Bisects for the speed, in [0, 2], that agrees with the value it would bring to x.
    let speed = 1;
    for (let step = 1 / 2; step > 1e-6; step /= 2)
      speed += speed < 2 - 2 * Math.tanh(carried(speed)) ** 2 ? step : -step;
    return carried(speed);
  };
};
