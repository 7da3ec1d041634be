// A linear MPC that works as TinyMPC does. ADMM alternates between an LQR problem, whose matrices are those of an
// infinite horizon and are computed once, and a projection onto the constraints. Each near obstacle is a half-space.
import type { Box, ControlEquation, Matrix } from "../../../formats/bundle.js";
import { add, diagonal, identity, inverse, matrix, multiply, scaled } from "../../../runtime/core/numerics/matrix.js";
import { subtract, transpose } from "../../../runtime/core/numerics/matrix.js";
import { addProduct } from "../../../runtime/operator/constrained/tick/vectors.js";
import { zeroOrderHold } from "../../../runtime/operator/linear/dynamics.js";
import { congruence } from "../../../runtime/operator/sampled/discretise.js";
import { discreteLqr } from "../../../runtime/operator/sampled/lqr.js";
import { separation } from "./trips.js";

export interface AdmmSettings {
  readonly knots: number;
  /** It tracks the straight line to the goal, from rest to rest in this many seconds, as a cubic in time. */
  readonly duration: number;
  /** The weight on each axis of the state's error from the reference. That on the control is the problem's R. */
  readonly weights: readonly number[];
  /** The penalty ρ on each axis of the state, and on the control. */
  readonly statePenalty: readonly number[];
  readonly controlPenalty: number;
  readonly mostIterations: number;
  /** On the largest primal residual, and the largest change in a slack. */
  readonly tolerance: number;
  /** The half-spaces stand this far beyond the problem's margin, since the iterations end before they are met. */
  readonly padding: number;
}

/** An obstacle further than this from a knot gives it no half-space. */
const NEAR = 1;

const flat = (rows: Matrix): Float64Array => Float64Array.from(rows.flat());
const series = (count: number, length: number): Float64Array[] =>
  Array.from({ length: count }, () => new Float64Array(length));

/** A trajectory, its copy within the constraints, and the scaled multipliers that bring the two together. */
type Split = Record<"primal" | "slack" | "dual", Float64Array[]>;
const splitOf = (count: number, length: number): Split => ({
  primal: series(count, length),
  slack: series(count, length),
  dual: series(count, length),
});

type Cache = Record<
  "Phi" | "Gamma" | "GammaT" | "gain" | "gainT" | "closedT" | "inverted" | "terminalCost" | "terminalPenalty",
  Float64Array
>;

function cacheOf(
  equation: ControlEquation,
  period: number,
  { weights, statePenalty, controlPenalty }: AdmmSettings,
): Cache {
  const [d, m, hold] = [equation.A.length, equation.R.length, zeroOrderHold(equation, period)];
  const [Phi, Gamma] = [hold.map((row) => row.slice(0, d)), hold.map((row) => row.slice(d))];
  const lqrOf = (Q: Matrix, R: Matrix): { P: Matrix; K: Matrix } =>
    discreteLqr({ Phi, Gamma, Q, R, cross: matrix(m, d, () => 0) }, 1e9);
  const R = add(equation.R, scaled(identity(m), controlPenalty));
  const { P, K } = lqrOf(add(diagonal(weights), diagonal(statePenalty)), R);
  const terminalCost = lqrOf(diagonal(weights), equation.R).P;
  return {
    Phi: flat(Phi),
    Gamma: flat(Gamma),
    GammaT: flat(transpose(Gamma)),
    gain: flat(scaled(K, -1)),
    gainT: flat(transpose(scaled(K, -1))),
    closedT: flat(transpose(subtract(Phi, multiply(Gamma, K)))),
    inverted: flat(scaled(inverse(add(R, congruence(P, Gamma))), -1)),
    terminalCost: flat(scaled(terminalCost, -1)),
    /** What the penalties add to the last knot's cost. It is centred on that knot's slack, so it leaves no bias. */
    terminalPenalty: flat(subtract(P, terminalCost)),
  };
}

/** For one goal, which must be a rest point with no control. States are kept as errors from it. */
export class AdmmController {
  readonly #cache: Cache;
  readonly #states: Split;
  readonly #controls: Split;
  readonly #feedforward: Float64Array[];
  readonly #bounds: { readonly state: Box; readonly control: Box };
  /** For each knot: normal·position ≥ level. */
  readonly #planes: { readonly normal: number[]; readonly level: number }[][] = [];
  readonly #scratch: Float64Array[];
  readonly #reference: Float64Array[];
  #start?: Float64Array;

  constructor(
    private readonly equation: ControlEquation,
    private readonly period: number,
    private readonly settings: AdmmSettings,
    private readonly goal: readonly number[],
  ) {
    const [d, m, { state, control }] = [goal.length, equation.R.length, equation.constraints ?? {}];
    if (!state || !control) throw new Error("The problem must bound its state and its control");
    const shifted = (side: readonly number[]): number[] => side.map((edge, k) => edge - goal[k]);
    this.#bounds = { control, state: { low: shifted(state.low), high: shifted(state.high) } };
    this.#cache = cacheOf(equation, period, settings);
    [this.#states, this.#controls] = [splitOf(settings.knots + 1, d), splitOf(settings.knots, m)];
    this.#feedforward = series(settings.knots, m);
    this.#reference = series(settings.knots + 1, d);
    this.#scratch = [...series(3, d), ...series(2, m)];
  }

  control(x: ArrayLike<number>, t: number): Float64Array {
    const first = this.#states.primal[0];
    for (let k = 0; k < first.length; k++) first[k] = x[k] - this.goal[k];
    if (!this.#start) for (const slack of this.#states.slack) slack.set(first);
    this.#placeReference((this.#start ??= first.slice()), t);
    this.#placePlanes();
    for (
      let iteration = 0, residual = Infinity;
      iteration < this.settings.mostIterations && residual > this.settings.tolerance;
      iteration++
    ) {
      this.#backwardPass();
      this.#forwardPass();
      residual = Math.max(
        this.#project(this.#states, this.#bounds.state, 1),
        this.#project(this.#controls, this.#bounds.control, 0),
      );
    }
    return this.#controls.slack[0];
  }

  #placeReference(start: Float64Array, t: number): void {
    const [{ duration }, { positions }] = [this.settings, this.equation];
    this.#reference.forEach((reference, knot) => {
      const s = Math.min((t + knot * this.period) / duration, 1);
      for (let k = 0; k < positions; k++) {
        reference[k] = start[k] * (1 - s * s * (3 - 2 * s));
        reference[k + start.length / 2] = (start[k] * 6 * s * (s - 1)) / duration;
      }
    });
  }

  /** Each obstacle is linearised about the last solution's slack, which is already outside it. */
  #placePlanes(): void {
    const { obstacles, constraints, positions } = this.equation;
    const margin = (constraints?.margin ?? 0) + this.settings.padding;
    this.#states.slack.forEach((slack, knot) => {
      const position = this.goal.slice(0, positions).map((entry, k) => entry + slack[k]);
      const near = obstacles
        .map((obstacle) => separation(obstacle, position))
        .filter(({ distance }) => distance < NEAR);
      this.#planes[knot] = near.map(({ distance, normal }) => ({
        normal,
        level: normal.reduce((sum, entry, k) => sum + entry * slack[k], margin - distance),
      }));
    });
  }

  /** Only the linear terms of the Riccati recursion change. */
  #backwardPass(): void {
    const { knots, weights, statePenalty, controlPenalty } = this.settings;
    const { GammaT, gainT, closedT, inverted, terminalCost, terminalPenalty } = this.#cache;
    const [states, controls] = [this.#states, this.#controls];
    const [costate, earlier, pull, linear, total] = this.#scratch;
    for (let k = 0; k < pull.length; k++) pull[k] = states.dual[knots][k] - states.slack[knots][k];
    addProduct(costate.fill(0), terminalPenalty, pull);
    addProduct(costate, terminalCost, this.#reference[knots]);
    for (let n = knots - 1; n >= 0; n--) {
      for (let j = 0; j < linear.length; j++)
        total[j] = linear[j] = controlPenalty * (controls.dual[n][j] - controls.slack[n][j]);
      addProduct(total, GammaT, costate);
      addProduct(this.#feedforward[n].fill(0), inverted, total);
      for (let k = 0; k < earlier.length; k++) earlier[k] = statePenalty[k] * (states.dual[n][k] - states.slack[n][k]);
      for (let k = 0; k < earlier.length; k++) earlier[k] -= weights[k] * this.#reference[n][k];
      addProduct(earlier, closedT, costate);
      addProduct(earlier, gainT, linear);
      costate.set(earlier);
    }
  }

  #forwardPass(): void {
    const { Phi, Gamma, gain } = this.#cache;
    const [x, u] = [this.#states.primal, this.#controls.primal];
    for (let n = 0; n < u.length; n++) {
      u[n].set(this.#feedforward[n]);
      addProduct(u[n], gain, x[n]);
      addProduct(x[n + 1].fill(0), Phi, x[n]);
      addProduct(x[n + 1], Gamma, u[n]);
    }
  }

  /** Updates the slacks and the multipliers from knot `from` on, and returns the largest residual. */
  #project(split: Split, { low, high }: Box, from: number): number {
    const point = this.#scratch[2];
    let residual = 0;
    for (let n = from; n < split.primal.length; n++) {
      const primal = split.primal[n];
      const slack = split.slack[n];
      const dual = split.dual[n];
      for (let k = 0; k < primal.length; k++) point[k] = primal[k] + dual[k];
      if (split === this.#states) this.#leaveObstacles(point, n);
      for (let k = 0; k < primal.length; k++) {
        const projected = Math.min(Math.max(point[k], low[k]), high[k]);
        residual = Math.max(residual, Math.abs(primal[k] - projected), Math.abs(slack[k] - projected));
        dual[k] += primal[k] - projected;
        slack[k] = projected;
      }
    }
    return residual;
  }

  #leaveObstacles(point: Float64Array, knot: number): void {
    for (const { normal, level } of this.#planes[knot]) {
      let depth = level;
      for (let k = 0; k < normal.length; k++) depth -= normal[k] * point[k];
      for (let k = 0; k < normal.length && depth > 0; k++) point[k] += depth * normal[k];
    }
  }
}
