import type { Box, ControlEquation } from "../../formats/bundle.js";
import { callable, count, integer, isList, numberRule } from "../../formats/rules.js";
import { boxRule, checkOptions } from "../core/guards.js";
import { apply, dot, multiply } from "../core/numerics/matrix.js";
import { pace } from "../core/numerics/pacing.js";
import { seededRandom } from "../core/numerics/random.js";
import type { Evaluator, Probe } from "./ansatz.js";
import type { Session } from "./engines/engine.js";
import { halfForm } from "./linear/dynamics.js";
import { obstacleCost, type RunningCost } from "./linear/obstacles.js";
import { controlGain, frameOf } from "./linear/unit-problem.js";
import type { LoadedBundle } from "./loaded-bundle.js";
import type { SetPoint } from "./set-point.js";

export interface ResidualOptions {
  /** By default the middles of five equal parts of the plan. */
  readonly times?: ArrayLike<number>;
  /** How many states are drawn, uniformly from `region`; 256 by default. */
  readonly points?: number;
  /** The bundle's domain by default. */
  readonly region?: Box;
  readonly seed?: number;
  /** A control problem's running cost q, in place of the bundle's obstacles. */
  readonly running?: RunningCost;
}

/** The size of ∂u/∂τ − F[u] at one time. Neither figure is squared. */
export interface Residual {
  readonly time: number;
  /** Its root mean square, in units of u per unit of time. */
  readonly rms: number;
  /** `rms` over the root mean square of F[u]. A solution that never moved would score 1. */
  readonly relative: number;
}

interface Subject {
  readonly loaded: LoadedBundle;
  readonly evaluator: Evaluator;
  readonly horizon: number;
  readonly setPoint?: SetPoint;
}

/** u and its derivatives at one point, in the user's units. */
interface Derivatives {
  readonly x: Float64Array;
  readonly value: number;
  readonly gradient: Float64Array;
  readonly hessian: readonly Float64Array[];
  /** ∂u/∂τ. */
  readonly change: number;
}

/** The step of the central differences, as a share of each scale. Evaluators in float32 would drown a finer one. */
const STEP = 1e-3;

function derivativesAt({ loaded, evaluator, horizon }: Subject, x: Float64Array, tau: number): Derivatives {
  const { equation } = loaded.bundle;
  const read = (state: Float64Array, time: number): Probe => {
    const probe = { x: state, s: time / equation.horizon, value: NaN, gradient: new Float64Array(x.length) };
    evaluator.evaluate(probe);
    return probe;
  };
  const dt = STEP * horizon;
  const middle = Math.min(Math.max(tau, dt), horizon - dt);
  const hessian = frameOf(equation.domain).halfWidth.map((half, k) => {
    const [ahead, behind] = [1, -1].map((side) => read(x.with(k, x[k] + side * STEP * half), middle).gradient);
    return ahead.map((entry, j) => (entry - behind[j]) / (2 * STEP * half));
  });
  const { value, gradient } = read(x, middle);
  return { x, value, gradient, hessian, change: (read(x, middle + dt).value - read(x, middle - dt).value) / (2 * dt) };
}

/** F = Ax·∇u − ½∇uᵀS∇u + ε·tr(S∇²u) + ½xᵀQx + q, with S = BR⁻¹Bᵀ. A set point moves Q, and adds Bα* to Ax. */
function bellmanRates(
  equation: ControlEquation,
  samples: readonly Derivatives[],
  running?: RunningCost,
  setPoint?: SetPoint,
): number[] {
  const { A, B, Q, epsilon } = equation;
  const S = multiply(B, controlGain(equation));
  const q = running ?? obstacleCost(equation.obstacles);
  return samples.map(({ x, gradient, hessian }) => {
    const diffusion = S.reduce((sum, row, k) => sum + epsilon * dot(row, hessian[k]), 0);
    const drift = dot(apply(A, x), gradient) + (setPoint ? dot(apply(B, setPoint.control), gradient) : 0);
    const offset = x.map((entry, k) => entry - (setPoint?.state[k] ?? 0));
    return drift - halfForm(S, gradient) + diffusion + halfForm(Q, offset) + q(x);
  });
}

async function recordedRates(rate: Session, samples: readonly Derivatives[]): Promise<Float64Array> {
  const rows = samples.flatMap((sample) => [
    ...sample.x,
    sample.value,
    ...sample.gradient,
    ...sample.hessian.map((row, k) => row[k]),
  ]);
  const rates = new Float64Array(samples.length);
  await rate.run(Float64Array.from(rows), rates);
  return rates;
}

/** Measures by finite differences of the evaluator, so it works for every ansatz and does not involve the field. */
export async function measureResidual(subject: Subject, options: ResidualOptions): Promise<Residual[]> {
  const { loaded, horizon } = subject;
  const { equation } = loaded.bundle;
  const within = numberRule(`a list of times in [0, ${horizon}]`, (time) => time >= 0 && time <= horizon);
  checkOptions("residual", options, {
    times: { ...within, holds: (value) => isList(value) && Array.from(value).every(within.holds) },
    points: count,
    region: boxRule(equation.domain.low.length),
    seed: integer,
    running: callable,
  });
  const { points = 256, region = equation.domain, times = [1, 3, 5, 7, 9].map((n) => (n * horizon) / 10) } = options;
  const random = seededRandom(options.seed ?? 0);
  const draw = (): Float64Array => Float64Array.from(region.low, (low, k) => random.uniform(low, region.high[k]));
  const states = Array.from({ length: points }, draw);

  const residuals: Residual[] = [];
  for (const time of Array.from(times)) {
    const samples: Derivatives[] = [];
    for (const x of states) {
      await pace();
      samples.push(derivativesAt(subject, x, equation.kind === "control" ? horizon - time : time));
    }
    const rates =
      equation.kind === "control"
        ? bellmanRates(equation, samples, options.running, subject.setPoint)
        : await recordedRates(loaded.rate as Session, samples);
    const misses = samples.map((sample, n) => sample.change - rates[n]);
    const squares = dot(misses, misses);
    residuals.push({
      time,
      rms: Math.sqrt(squares / points),
      relative: squares && Math.sqrt(squares / dot(rates, rates)),
    });
  }
  return residuals;
}
