// Where an uncontrolled robot would end. From y₀ with time s left that is a Gaussian, N(M·y₀ + m, Σ), and optimal paths
// end with a density proportional to that Gaussian times exp(−w). So these Gaussians say where a fit must be good.
import type { Box, Matrix } from "../../../../formats/bundle.js";
import type { Bowl } from "../../../model/costs/bowl.js";
import { add, apply, identity, inverse, matrix, multiply, scaled, transpose } from "../../../numerics/matrix.js";
import type { Random } from "../../../numerics/random.js";
import type { UnitProblem } from "../../../model/unit-problem.js";
import { evenPoints } from "./even-points.js";

/** The motion over one length of time. */
export interface Leg {
  /** [M | m], which maps [y₀, 1] to the mean. */
  readonly drift: Matrix;
  readonly covariance: Matrix;
  readonly precision: Matrix;
}

/** Times left, as shares of the plan's horizon. */
const TIMES_LEFT = [0.1, 0.25, 0.5, 1];
/** The leg of each origin in turn. Most are long: late in a run the robot is seldom still far from its goal. */
const LEG_CYCLE = [3, 2, 3, 1, 2, 3, 2, 0];
/** Keeps Σ invertible along axes that no noise reaches. */
const LEAST_VARIANCE = 1e-8;

const norm = (a: Matrix): number => Math.max(...a.map((row) => row.reduce((sum, entry) => sum + Math.abs(entry), 0)));

/** The Kalman–Bucy equations for [Σ | M | m], in which the quadratic running cost acts as an observation. */
function rate({ A, b, S, running, dimension }: UnitProblem, state: Matrix): number[][] {
  const covariance = state.map((row) => row.slice(0, dimension));
  const change = multiply(add(A, scaled(multiply(covariance, running.P), -1)), state);
  const [turned, pull] = [multiply(covariance, transpose(A)), apply(covariance, running.r)];
  change.forEach((row, i) => {
    for (let j = 0; j < dimension; j++) row[j] += turned[i][j] + S[i][j];
    row[2 * dimension] += b[i] - pull[i];
  });
  return change;
}

function legOf(drift: Matrix, covariance: Matrix): Leg {
  return { drift, covariance, precision: inverse(covariance) };
}

/** The legs of a plan over `span`, shortest first. They only guide sampling, so a coarse midpoint rule will do. */
export function legsOf(problem: UnitProblem, span: number): Leg[] {
  const { dimension } = problem;
  const speed = norm(problem.A) + Math.sqrt(norm(problem.S) * norm(problem.running.P));
  let state = matrix(dimension, 2 * dimension + 1, (i, j) => Number(j === dimension + i));
  return TIMES_LEFT.map((share, n) => {
    const length = span * (share - (TIMES_LEFT[n - 1] ?? 0));
    const steps = speed === 0 ? 1 : Math.min(2000, 6 + Math.ceil(8 * speed * length));
    for (let step = 0; step < steps; step++) {
      const middle = add(state, scaled(rate(problem, state), length / steps / 2));
      state = add(state, scaled(rate(problem, middle), length / steps));
    }
    // The slight inflation of the diagonal keeps Σ definite whatever the rule's error.
    const floor = identity(dimension).map((row, k) =>
      row.map((entry) => entry * (LEAST_VARIANCE + 1e-3 * state[k][k])),
    );
    return legOf(
      state.map((row) => row.slice(dimension)),
      add(floor, state),
    );
  });
}

/** The same motion, seen along some axes only. */
export const legAlong = ({ drift, covariance }: Leg, axes: readonly number[]): Leg =>
  legOf(
    axes.map((k) => drift[k]),
    matrix(axes.length, axes.length, (i, j) => covariance[axes[i]][axes[j]]),
  );

/** A start and a time left. As a bowl, it is the least control effort that ends at y: ½(y − mean)ᵀΣ⁻¹(y − mean). */
export interface Origin extends Bowl {
  readonly leg: Leg;
}

export const originAt = (mean: readonly number[], leg: Leg): Origin => ({
  P: leg.precision,
  r: mean.map(() => 0),
  c: 0,
  centre: mean,
  leg,
});

/** Origins spread evenly over the region. The first is on the longest leg. */
export function drawOrigins(legs: readonly Leg[], region: Box, count: number, random: Random): Origin[] {
  const starts = legs.map(() => evenPoints(region, random));
  return Array.from({ length: count }, (_, n) => {
    const index = LEG_CYCLE[n % LEG_CYCLE.length];
    return originAt(apply(legs[index].drift, [...starts[index](), 1]), legs[index]);
  });
}
