import { interpolate, type Trajectory } from "../../core/numerics/ode/trajectory.js";
import { seededRandom } from "../../core/numerics/random.js";
import type { Sliced } from "../../core/numerics/slices.js";
import type { Start } from "../ansatz.js";
import type { Kernel } from "./kernel.js";

const PATHS = 48;
const STEPS = 8;
/** The step of the finite differences, in unit scales. */
const DIFFERENCE = 1e-4;
/** The control's relative error tends to be between half and one and a half times this check's figure. */
const LIMIT = 0.25;
/** In units of 2ε. Against less effort than this, the noise decides where a path goes. */
const LEAST_EFFORT = 0.1;

/** One closed-loop run of the plan, in unit scales. */
interface Run {
  readonly y: Float64Array;
  /** ∫ (∂u/∂s − F[u]) ds along it: how far the plan's value is from what the run really pays. */
  miss: number;
}

/** F[u] at y, and the effort ½∇uᵀS∇u that is part of it. It leaves ∇u in `gradient`. */
function rateAt(
  kernel: Kernel,
  S: readonly number[],
  y: Float64Array,
  gradient: Float64Array,
): { rate: number; effort: number } {
  const slopes = (at: Float64Array): Float64Array => {
    kernel.y.set(at);
    kernel.evaluate();
    kernel.differentiate();
    return kernel.gradient;
  };
  gradient.set(slopes(y));
  let [diffusion, effort] = [0, 0];
  S.forEach((variance, k) => {
    diffusion += (variance * (slopes(y.with(k, y[k] + DIFFERENCE))[k] - gradient[k])) / (2 * DIFFERENCE);
    effort += (variance * gradient[k] ** 2) / 2;
  });
  return { rate: diffusion - effort, effort };
}

/**
 * A cost can fit well, with every term in range, and still be unlike any that the field has learned, as one deep and
 * narrow well is. That shows in the residual along the plan's own paths. What all paths share only shifts the value, so
 * the figure is its spread over the paths, against the effort that the plan spends.
 */
export function* checkResidual(
  kernel: Kernel,
  S: readonly number[],
  start: Start,
  trajectory: Trajectory,
): Sliced<Start> {
  if (start.status !== "ok") return start;
  const random = seededRandom(0);
  const [theta, gradient] = [new Float64Array(trajectory.size), new Float64Array(S.length)];
  const runs = Array.from({ length: PATHS }, (): Run => ({ y: gradient.map(() => random.uniform(-1, 1)), miss: 0 }));
  const ds = trajectory.times[trajectory.times.length - 1] / STEPS;
  const load = (s: number): void => {
    interpolate(trajectory, { s }, theta);
    kernel.load(theta);
  };
  let effort = 0;
  for (let step = STEPS - 1; step >= 0; step--) {
    for (const side of [1, -1]) {
      load((step + 0.5 + side * DIFFERENCE) * ds);
      for (const run of runs) {
        kernel.y.set(run.y);
        kernel.evaluate();
        run.miss += (side * kernel.value) / (2 * DIFFERENCE);
      }
    }
    load((step + 0.5) * ds);
    for (const run of runs) {
      const here = rateAt(kernel, S, run.y, gradient);
      run.miss -= here.rate * ds;
      effort += (here.effort * ds) / PATHS;
      S.forEach(
        (variance, k) => (run.y[k] += Math.sqrt(variance * ds) * random.normal() - variance * gradient[k] * ds),
      );
    }
    yield;
  }
  const mean = runs.reduce((sum, { miss }) => sum + miss / PATHS, 0);
  const figure =
    Math.sqrt(runs.reduce((sum, { miss }) => sum + (miss - mean) ** 2 / PATHS, 0)) / (effort + LEAST_EFFORT);
  if (figure <= LIMIT) return start;
  const cause = `the field cannot follow this cost: its residual along paths is ${figure.toPrecision(2)} of the effort`;
  return { ...start, status: "out-of-range", message: `${cause}: use wider wells, or a soft-min bundle` };
}
