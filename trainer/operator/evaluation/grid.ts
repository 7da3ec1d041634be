// The optimal value of a 2-D single integrator on a grid. ψ = exp(−u/2ε) obeys a heat equation with decay, which is
// stepped by Strang splitting. The grid holds w = −log ψ, since ψ itself underflows wherever the cost is high.
import type { ControlEquation } from "../../../formats/bundle.js";
import { ThetaflowError } from "../../../formats/errors.js";
import type { Cost } from "../../../runtime/core/costs/cost.js";
import { apply, multiply } from "../../../runtime/core/numerics/matrix.js";
import { halfForm } from "../../../runtime/operator/linear/dynamics.js";
import { controlGain } from "../../../runtime/operator/linear/unit-problem.js";
import { nodesOf, pointwise, type BatchCost, type Lattice } from "../problem/tabulate.js";
import { runningOf } from "../scenarios/suite.js";

export interface GridOptions {
  /** q at each of some states. By default, the equation's obstacles. */
  readonly running?: BatchCost;
  /** The most steps in time, 80 by default. The nodes of an axis grow as its square root. */
  readonly slices?: number;
}

export interface GridSolution {
  readonly nodes: number;
  readonly slices: number;
  value(x: ArrayLike<number>, t: number): number;
  control(x: ArrayLike<number>, t: number, out?: Float64Array): Float64Array;
}

/** A sampled Gaussian of this many cells' deviation has the right variance to 10⁻¹⁰. */
const CELLS_PER_DEVIATION = 1.2;
/** Room round the domain, in deviations of the noise over the horizon. Paths that leave it are lost. */
const MARGIN = 3.5;
const MOST_NODES = 400;
const FEWEST_SLICES = 20;
/** Stands for an infinite cost, in units of w, so that differences stay finite. */
const FORBIDDEN = 1e7;

/** The deviation that noise alone gives each axis over the horizon. */
function spreadOf(equation: ControlEquation): number[] {
  const { B, epsilon, horizon } = equation;
  return multiply(B, controlGain(equation)).map((row, k) => Math.sqrt(2 * epsilon * horizon * row[k]));
}

/** The most slices whose blur a grid of MOST_NODES a side can resolve. */
function affordableSlices(equation: ControlEquation): number {
  const { low, high } = equation.domain;
  const deviations = spreadOf(equation).map((spread, k) => (high[k] - low[k]) / spread + 2 * MARGIN);
  return Math.floor((MOST_NODES / CELLS_PER_DEVIATION / Math.max(...deviations)) ** 2);
}

/** Whether the state is a point in a plane, with no drift, and with noise that is independent by axis and not tiny. */
export function suitsGrid(equation: ControlEquation): boolean {
  const { A, B } = equation;
  if (A.length !== 2 || A.flat().some((entry) => entry !== 0)) return false;
  return multiply(B, controlGain(equation))[0][1] === 0 && affordableSlices(equation) >= FEWEST_SLICES;
}

/** −log Σⱼ exp(−lineⱼ − penalty of j − i), for a node too far above its line's least for the plain sum. */
function blurInLogs(line: Float64Array, i: number, penalties: Float64Array): number {
  const [first, last] = [Math.max(0, i - penalties.length + 1), Math.min(line.length, i + penalties.length) - 1];
  let [least, sum] = [Infinity, 0];
  for (let j = first; j <= last; j++) least = Math.min(least, line[j] + penalties[Math.abs(j - i)]);
  for (let j = first; j <= last; j++) {
    const excess = line[j] + penalties[Math.abs(j - i)] - least;
    if (excess < 30) sum += Math.exp(-excess);
  }
  return least - Math.log(sum);
}

/** Blurs ψ along each line of `length` nodes, and transposes, so that a second call does the other axis. */
function blurAndTranspose(w: Float64Array, length: number, penalties: Float64Array): Float64Array {
  const [lines, taps] = [w.length / length, penalties.length];
  const kernel = penalties.map((penalty) => Math.exp(-penalty));
  const [result, psi] = [new Float64Array(w.length), new Float64Array(length + 2 * taps)];
  for (let row = 0; row < lines; row++) {
    const line = w.subarray(row * length, (row + 1) * length);
    const least = line.reduce((a, b) => Math.min(a, b));
    for (let i = 0; i < length; i++) psi[taps + i] = Math.exp(least - line[i]);
    for (let i = 0; i < length; i++) {
      let sum = kernel[0] * psi[taps + i];
      for (let j = 1; j < taps; j++) sum += kernel[j] * (psi[taps + i - j] + psi[taps + i + j]);
      result[i * lines + row] = sum > 1e-280 ? least - Math.log(sum) : blurInLogs(line, i, penalties);
    }
  }
  return result;
}

/** −log of one step's Gaussian, by distance in cells. It reaches far enough to cross the grid in a tenth of the steps. */
function blurPenalties(length: number, slices: number): Float64Array {
  const taps = Math.ceil(Math.max(8 * CELLS_PER_DEVIATION, (10 * length) / slices));
  const normaliser = Math.log(CELLS_PER_DEVIATION * Math.sqrt(2 * Math.PI));
  return new Float64Array(taps).map((_, j) => normaliser + (j / CELLS_PER_DEVIATION) ** 2 / 2);
}

function latticeFor(equation: ControlEquation, slices: number): Lattice {
  const spreads = spreadOf(equation);
  const cells = spreads.map((spread) => spread / Math.sqrt(slices) / CELLS_PER_DEVIATION);
  const low = equation.domain.low.map((edge, k) => edge - MARGIN * spreads[k]);
  const shape = equation.domain.high.map((edge, k) => Math.ceil((edge + MARGIN * spreads[k] - low[k]) / cells[k]) + 1);
  return { low, high: low.map((edge, k) => edge + (shape[k] - 1) * cells[k]), shape };
}

/** Reads u, or its central difference along an axis, linearly between nodes and slices. */
function reader(
  { low, high, shape }: Lattice,
  history: readonly Float64Array[],
  equation: ControlEquation,
): GridSolution {
  const [slices, unit, gain] = [history.length - 1, 2 * equation.epsilon, controlGain(equation)];
  const cells = shape.map((length, k) => (high[k] - low[k]) / (length - 1));
  const clamp = (value: number, least: number, most: number): number => Math.min(Math.max(value, least), most);
  const read = (x: ArrayLike<number>, t: number, shift: number): number => {
    const across = clamp((x[0] - low[0]) / cells[0], 1, shape[0] - 2.001);
    const up = clamp((x[1] - low[1]) / cells[1], 1, shape[1] - 2.001);
    const time = clamp(1 - t / equation.horizon, 0, 1 - 1e-12) * slices;
    const node = Math.floor(across) * shape[1] + Math.floor(up) + shift;
    const line = (w: Float64Array, n: number): number => w[n] + (up % 1) * (w[n + 1] - w[n]);
    const plane = (w: Float64Array): number =>
      (1 - (across % 1)) * line(w, node) + (across % 1) * line(w, node + shape[1]);
    return (
      unit * ((1 - (time % 1)) * plane(history[Math.floor(time)]) + (time % 1) * plane(history[Math.floor(time) + 1]))
    );
  };
  return {
    nodes: shape[0] * shape[1],
    slices,
    value: (x, t) => read(x, t, 0),
    control(x, t, out = new Float64Array(gain.length)) {
      const descent = [shape[1], 1].map((stride, k) => (read(x, t, -stride) - read(x, t, stride)) / (2 * cells[k]));
      out.set(apply(gain, descent));
      return out;
    },
  };
}

/** Solves for one terminal cost, which may be Infinity where a state is forbidden. */
export function solveOnGrid(equation: ControlEquation, cost: Cost, options: GridOptions = {}): GridSolution {
  if (!suitsGrid(equation)) {
    throw new ThetaflowError(
      "bad-input",
      "the grid solver needs a 2-D single integrator with a diagonal R and enough noise",
    );
  }
  const slices = Math.min(options.slices ?? 80, affordableSlices(equation));
  const lattice = latticeFor(equation, slices);
  const [nodes, unit] = [nodesOf(lattice), 2 * equation.epsilon];
  const quadratic = pointwise(2, (x) => halfForm(equation.Q, x))(nodes);
  const halfStep = runningOf(
    equation,
    options.running,
  )(nodes).map((q, n) => ((q + quadratic[n]) * equation.horizon) / (2 * slices * unit));
  const pay = (w: Float64Array): Float64Array => w.map((value, n) => value + halfStep[n]);
  const blur = (w: Float64Array, length: number): Float64Array =>
    blurAndTranspose(w, length, blurPenalties(length, slices));

  const terminal = pointwise(2, cost)(nodes).map((g) => g / unit);
  const ceiling = terminal.reduce((a, b) => Math.min(a, b)) + FORBIDDEN;
  const history: Float64Array[] = [terminal.map((w) => Math.min(w, ceiling))];
  for (let n = 0; n < slices; n++) history.push(pay(blur(blur(pay(history[n]), lattice.shape[1]), lattice.shape[0])));
  return reader(lattice, history, equation);
}
