// Where an uncontrolled robot would end. From y₀ with time s left that is a Gaussian, N(M·y₀ + m, Σ), and optimal paths
// end with a density proportional to that Gaussian times exp(−w). So these Gaussians say where a fit must be good.
import type { Box, Matrix } from "../../../../formats/bundle.js";
import { inverseDefinite } from "../../../core/numerics/dense.js";
import {
  add,
  exponential,
  identity,
  inverse,
  matrix,
  multiply,
  normOf,
  scaled,
  transpose,
} from "../../../core/numerics/matrix.js";
import type { Random } from "../../../core/numerics/random.js";
import type { UnitProblem } from "../../linear/unit-problem.js";
import { evenPoints } from "./samples.js";
import type { Term } from "./term.js";
import { TUNING } from "./tuning.js";

/** The transition kernel over one length of time. */
export interface Transition {
  /** [M | m], which maps [y₀, 1] to the mean. */
  readonly drift: Matrix;
  readonly covariance: Matrix;
}

/** A transition with the information that the running cost gives about its start. All three are over [y, 1]. */
interface Interval extends Transition {
  readonly information: Matrix;
}

/** The Kalman–Bucy equations, in which the quadratic running cost acts as an observation, as a linear system. */
function hamiltonian({ A, b, S, running: { P, r }, dimension: d }: UnitProblem): Matrix {
  const drift = (i: number, j: number): number => (i === d ? 0 : j === d ? b[i] : A[i][j]);
  const cost = (i: number, j: number): number => P[i]?.[j] ?? r[Math.min(i, j)] ?? 0;
  return matrix(2 * d + 2, 2 * d + 2, (row, column) => {
    const [i, j] = [row % (d + 1), column % (d + 1)];
    if (row <= d) return column <= d ? -drift(j, i) : cost(i, j);
    return column <= d ? (S[i]?.[j] ?? 0) : drift(i, j);
  });
}

/** The interval followed by itself. Unlike the exponential of a long time, this stays accurate on stiff dynamics. */
function doubled({ drift, covariance, information }: Interval): Interval {
  const gain = inverse(add(identity(drift.length), multiply(covariance, information)));
  const [onward, back] = [multiply(drift, gain), transpose(drift)];
  return {
    drift: multiply(onward, drift),
    covariance: add(covariance, multiply(onward, multiply(covariance, back))),
    information: add(information, multiply(multiply(back, information), multiply(gain, drift))),
  };
}

/** The transitions over `span`, and over its half, its quarter and so on. Unstable dynamics can overflow them. */
export function transitionsOf(problem: UnitProblem, span: number): Transition[] {
  const [H, size] = [hamiltonian(problem), problem.dimension + 1];
  const doublings = Math.max(...TUNING.halvings, Math.min(200, Math.ceil(Math.log2(span * normOf(H)))));
  const flow = exponential(scaled(H, span / 2 ** doublings));
  const block = (row: number, column: number): Matrix => matrix(size, size, (i, j) => flow[row + i][column + j]);
  const back = inverse(block(0, 0));
  const intervals: Interval[] = [
    { drift: transpose(back), covariance: multiply(block(size, 0), back), information: multiply(back, block(0, size)) },
  ];
  while (intervals.length <= doublings) intervals.unshift(doubled(intervals[0]));
  return intervals.slice(0, Math.max(...TUNING.halvings) + 1);
}

/** A start and a time left. As a term, it is the least control effort that ends at y: ½(y − mean)ᵀΣ⁻¹(y − mean). */
export interface Origin extends Term {
  /** How many times the horizon is halved to give the time left. */
  readonly halvings: number;
}

/** An endless supply of origins, spread evenly over a region and seen along some axes. */
export interface Origins {
  /** Σ⁻¹ of each transition. */
  readonly precisions: readonly Float64Array[];
  /** The first has the whole horizon left. */
  draw(count: number): Origin[];
  /** Origins with the whole horizon left. Many lie on the region's faces and corners, where a fit is least sure. */
  drawOutlying(count: number): Origin[];
}

export function originsIn(
  region: Box,
  transitions: readonly Transition[],
  axes: readonly number[],
  random: Random,
): Origins {
  const [size, { low, high }] = [axes.length, region];
  const precisions = transitions.map(({ covariance }) => {
    // The diagonal is raised a little, for axes that no noise reaches and for those that move as one.
    const seen = axes.flatMap((i) => axes.map((j) => (i === j ? 1e-8 + 1.001 * covariance[i][i] : covariance[i][j])));
    return inverseDefinite(Float64Array.from(seen), size);
  });
  const drifts = transitions.map(({ drift }) => Float64Array.from(axes.flatMap((k) => drift[k])));
  const sequences = transitions.map(() => evenPoints(region, random));
  const [start, r] = [new Float64Array(region.low.length + 1).fill(1), new Float64Array(size)];
  const next = (halvings: number, stretch: number): Origin => {
    const [drift, centre] = [drifts[halvings], new Float64Array(size)];
    sequences[halvings](start, 0);
    for (let k = 0; stretch > 0 && k < low.length; k++) {
      start[k] = Math.min(Math.max(start[k] + stretch * (start[k] - (low[k] + high[k]) / 2), low[k]), high[k]);
    }
    for (let i = 0, k = 0; i < size; i++) for (let j = 0; j < start.length; j++) centre[i] += drift[k++] * start[j];
    return { centre, P: precisions[halvings], r, c: 0, halvings };
  };
  return {
    precisions,
    draw: (count) => Array.from({ length: count }, (_, n) => next(TUNING.halvings[n % TUNING.halvings.length], 0)),
    drawOutlying: (count) => Array.from({ length: count }, () => next(0, TUNING.outlying)),
  };
}
