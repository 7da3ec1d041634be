// After the horizon: a discrete LQR brings the robot to rest. A saturated LQR overshoots, and can diverge, so there is a
// series of them with falling gains, and a tick takes the stiffest whose level set through the state suits the limits.
import type { Matrix } from "../../../formats/bundle.js";
import { mapSpectrum } from "../../core/numerics/eigen.js";
import { add, apply, diagonal, dot, inverse, multiply, normOf } from "../../core/numerics/matrix.js";
import { subtract } from "../../core/numerics/matrix.js";
import type { Sliced } from "../../core/numerics/slices.js";
import type { Probe } from "../ansatz.js";
import type { Feedback } from "../feedback.js";
import type { Limiter } from "../linear/limiter.js";
import { discretise, type Sampling } from "./discretise.js";
import { type Lqr, solveLqr } from "./lqr.js";
import { freeMove, type RestPoint } from "./rest-points.js";

/** Each regulator weighs the state this many times less than the one before, down to `SOFTEST` of the base weight. */
const RATIO = 8;
const SOFTEST = 1e-8;
/** An LQR stays stable at half its gain, so its demand may be this many times the limit. */
const GAIN_MARGIN = 2;

/** The weight on every axis that settles a robot in about one horizon, however flat the cost. */
const baseWeight = ({ problem }: Sampling): number[][] => diagonal(problem.b.map(() => 1 / (normOf(problem.S) || 1)));

export const baseRegulator = (sampling: Sampling): Lqr =>
  solveLqr(sampling, discretise(sampling, { P: baseWeight(sampling), r: [] }), 1);

/** Stiffest first. That one pays Q, and the terminal cost's `curvature` once in each horizon. */
export function* regulatorSeries(sampling: Sampling, curvature: Matrix): Sliced<Lqr[]> {
  const base = baseWeight(sampling);
  const convex = (P: Matrix): Matrix => mapSpectrum(P, (value) => Math.max(value, 0));
  const P = add(base, add(convex(curvature), convex(sampling.problem.running.P)));
  const discretised = discretise(sampling, { P, r: [] });
  const series: Lqr[] = [];
  for (let weight = 1; weight * normOf(P) > SOFTEST * normOf(base) && weight > 1e-30; weight /= RATIO) {
    series.push(solveLqr(sampling, discretised, weight));
    yield;
  }
  return series;
}

/** `map`, applied to the error that is left after a free move. */
const afterMove = (map: Matrix, move: Matrix): number[][] => subtract(map, multiply(map, move.slice(0, map[0].length)));

/** The form of the distance to a rest point, which may be reached anywhere along its free directions. */
export const distanceForm = (form: Matrix, rest: RestPoint): number[][] => afterMove(form, freeMove(form, rest));

/** One regulator about one rest point, in the user's units of control. e is y less the rest point. */
interface Stage {
  /** [axis][axis]. */
  readonly form: Float64Array;
  /** [control][axis]. */
  readonly gain: Float64Array;
  /** For each control, its greatest square on the ellipsoid eᵀ·form·e = 1. */
  readonly demand: Float64Array;
}

interface Target {
  readonly y: Float64Array;
  readonly control: Float64Array;
  readonly level: number;
  /** [axis][axis]: the form of the cost of getting there. */
  readonly form: Float64Array;
  readonly stages: readonly Stage[];
}

export interface RegulatorParts {
  readonly points: readonly RestPoint[];
  readonly series: readonly Lqr[];
  readonly travel: Matrix;
  readonly limiter: Limiter;
  /** The set point's control, which uses up some of the limits. */
  readonly offset?: readonly number[];
}

const flat = (rows: Matrix): Float64Array => Float64Array.from(rows.flat());

function targetOf({ problem, controlScale }: Sampling, { series, travel }: RegulatorParts, rest: RestPoint): Target {
  const d = problem.dimension;
  const stages = series.map(({ P, K }) => {
    const [move, covariance] = [freeMove(P, rest), inverse(P)];
    return {
      form: flat(afterMove(P, move)),
      gain: flat(multiply(controlScale, subtract(move.slice(d), afterMove(K, move)))),
      demand: Float64Array.from(multiply(controlScale, K), (row) => dot(row, apply(covariance, row))),
    };
  });
  const [y, control] = [rest.point.slice(0, d), apply(controlScale, rest.point.slice(d))].map((row) => flat([row]));
  return { y, control, level: rest.level, form: flat(distanceForm(travel, rest)), stages };
}

export class Regulator implements Feedback {
  readonly #targets: readonly Target[];
  readonly #limiter: Limiter;
  readonly #offset: Float64Array;
  readonly #centre: Float64Array;
  readonly #halfWidth: Float64Array;
  /** e, and after it eᵀ·form·e, which V8 would box as a result. */
  readonly #error: Float64Array;

  constructor(sampling: Sampling, parts: RegulatorParts) {
    const { centre, halfWidth } = sampling.problem;
    this.#targets = parts.points.map((rest) => targetOf(sampling, parts, rest));
    this.#limiter = parts.limiter;
    this.#offset = Float64Array.from(sampling.controlScale, (_, j) => parts.offset?.[j] ?? 0);
    this.#centre = Float64Array.from(centre);
    this.#halfWidth = Float64Array.from(halfWidth);
    this.#error = new Float64Array(centre.length + 1);
  }

  control({ x }: Probe, out: Float64Array): void {
    const target = this.#nearest(x);
    let n = 0;
    while (!this.#suitsLimits(x, target, target.stages[n]) && n < target.stages.length - 1) n++;
    const { gain } = target.stages[n];
    for (let j = 0; j < out.length; j++) {
      out[j] = target.control[j];
      for (let k = 0; k < x.length; k++) out[j] += gain[j * x.length + k] * this.#error[k];
    }
  }

  #nearest(x: Float64Array): Target {
    let best = 0;
    for (let n = 0, least = Infinity; n < this.#targets.length; n++) {
      const target = this.#targets[n];
      this.#measure(x, target, target.form);
      const total = target.level + this.#error[x.length] / 2;
      if (total < least) best = n;
      least = Math.min(least, total);
    }
    return this.#targets[best];
  }

  /** A control whose limit leaves it no room is ignored, since no gain would help. */
  #suitsLimits(x: Float64Array, target: Target, { form, demand }: Stage): boolean {
    this.#measure(x, target, form);
    const { bounds } = this.#limiter;
    for (let j = 0; j < demand.length; j++) {
      const room = GAIN_MARGIN * (bounds[j] - Math.abs(target.control[j] + this.#offset[j]));
      if (room > 0 && demand[j] * this.#error[x.length] > room * room) return false;
    }
    return true;
  }

  #measure(x: Float64Array, { y }: Target, form: Float64Array): void {
    const error = this.#error;
    const d = x.length;
    for (let k = 0; k < d; k++) error[k] = (x[k] - this.#centre[k]) / this.#halfWidth[k] - y[k];
    let sum = 0;
    for (let k = 0; k < d; k++) for (let j = 0; j < d; j++) sum += error[k] * form[k * d + j] * error[j];
    error[d] = sum;
  }
}
