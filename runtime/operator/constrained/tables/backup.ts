// The backup regulator: an LQR weighted by Bryson's rule. It is designed in coordinates scaled by their ranges.
import type { Matrix } from "../../../../formats/bundle.js";
import { mapSpectrum } from "../../../core/numerics/eigen.js";
import { add, apply, cholesky, dot, identity, inverse, matrix, multiply } from "../../../core/numerics/matrix.js";
import { normOf, scaled, subtract, transpose } from "../../../core/numerics/matrix.js";
import { congruence } from "../../sampled/discretise.js";
import { discreteLqr, type Lqr } from "../../sampled/lqr.js";
import { freeMove } from "../../sampled/rest-points.js";
import { settings } from "../settings.js";
import { cannotStop, type RestSet, unscaled } from "./rest-set.js";
import type { BackupTables, Response } from "./tables.js";

/** One tick, x ← Φx + Γu. */
export interface Step {
  readonly Phi: Matrix;
  readonly Gamma: Matrix;
}

/** 2³⁰ ticks stand for "for ever". */
const DOUBLINGS = 30;
const DETUNINGS = 4;
/** A coupling this weak is what rounding leaves between parts of a system that are independent. */
const ROUNDING_ERROR = 1e-10;

/** The projection of the state onto the directions in which the robot can rest anywhere. */
function placeProjection({ directions }: RestSet, d: number): Matrix {
  const sum = matrix(d, d, (i, j) => directions.reduce((total, row) => total + row[i] * row[j], 0));
  return mapSpectrum(sum, (value) => Number(value > 1e-12));
}

/** A tick cancels at most the share 1/n of an error once R ≥ (n − 1)ΓᵀPΓ. P depends on R, so this is repeated. */
function detunedLqr({ Phi, Gamma }: Step, Q: Matrix): Lqr {
  const [d, m] = [Phi.length, Gamma[0].length];
  const solve = (R: Matrix): Lqr => discreteLqr({ Phi, Gamma, Q, R, cross: matrix(m, d, () => 0) }, 2 ** DOUBLINGS);
  let lqr = solve(identity(m));
  for (let n = 0; n < DETUNINGS; n++) {
    lqr = solve(add(identity(m), scaled(congruence(lqr.P, Gamma), settings.fewestTicks - 1)));
  }
  return lqr;
}

/** The form of Σ eᵀ·weight·e along the closed loop. */
function summedCost(closed: Matrix, weight: Matrix): Matrix {
  for (let n = 0; n < DOUBLINGS && normOf(closed) > 1e-8; n++) {
    weight = add(weight, congruence(weight, closed));
    closed = multiply(closed, closed);
  }
  return weight;
}

/** From a state to the rest point that leaves the least of a form. */
function stopMap(form: Matrix, { directions, conserved }: RestSet): Matrix {
  const d = form.length;
  const move = freeMove(form, { point: conserved.map(() => 0), directions });
  return add(conserved, multiply(move, subtract(identity(d), conserved.slice(0, d))));
}

interface Tabulated {
  readonly rows: Matrix;
  readonly envelope: readonly number[];
}

/** `outputs` are rows on e. Each envelope is its row's dual norm, which never rises, since the closed loop contracts. */
function tabulate(closed: Matrix, P: Matrix, outputs: Matrix): Tabulated[] {
  const [covariance, backward] = [inverse(P), transpose(closed)];
  const dualNorm = (row: readonly number[]): number => Math.sqrt(dot(row, apply(covariance, row)));
  const tables = outputs.map((row) => ({ rows: [[...row]], envelope: [dualNorm(row)] }));
  const most = Math.min(settings.mostTicks, settings.mostEntries / (outputs.length * closed.length));
  for (let tick = 0; tick < most; tick++) {
    if (tick > 0 && tables.every(({ envelope }) => envelope[tick] <= settings.decay * envelope[0])) break;
    for (const { rows, envelope } of tables) {
      rows.push(apply(backward, rows[tick]));
      envelope.push(dualNorm(rows[tick + 1]));
    }
  }
  return tables.map(({ rows, envelope }) => ({ rows: rows.slice(0, -1), envelope }));
}

function responseOf(entry: number, { rows, envelope }: Tabulated, range: Float64Array, reserve: number): Response {
  const matters = (k: number): boolean => rows.some((row) => Math.abs(row[k]) > ROUNDING_ERROR);
  const axes = [...rows[0].keys()].filter(matters);
  const scaleAt = (tick: number): number => range[entry] * (1 + reserve * Math.min(tick / settings.reserve.ticks, 1));
  return {
    entry,
    axes: Int32Array.from(axes),
    rows: Float64Array.from(rows.flatMap((row, tick) => axes.map((k) => (scaleAt(tick) * row[k]) / range[k]))),
    envelope: Float64Array.from(envelope, (size) => scaleAt(Infinity) * size),
  };
}

/** The first `positions` axes get a response even where they are unbounded. */
export function backupOf(step: Step, rest: RestSet, positions: number): BackupTables {
  const { low, high, range } = rest.tables;
  const d = step.Phi.length;
  // An error has no share of what is conserved, so those modes may as well vanish in one tick.
  const Phi = subtract(step.Phi, rest.conserved.slice(0, d));
  const place = placeProjection(rest, d);
  const { P, K } = detunedLqr({ ...step, Phi }, add(identity(d), scaled(place, settings.stiffness ** 2 - 1)));
  const closed = subtract(Phi, multiply(step.Gamma, K));
  const root = cholesky(P);
  // The guarantee rests on this: every tick lowers eᵀPe. A sound LQR lowers it by at least eᵀe.
  if (!root || !cholesky(subtract(subtract(P, congruence(P, closed)), scaled(identity(d), 0.5)))) {
    throw cannotStop("it has a mode that does not decay, and that no control reaches at this period");
  }

  const outputs = [...identity(d), ...scaled(K, -1)];
  const isBounded = (i: number): boolean => low[i] > -Infinity || high[i] < Infinity;
  const entries = outputs.map((_, i) => i).filter((i) => i < positions || i >= d || isBounded(i));
  const tabulated = tabulate(
    closed,
    P,
    entries.map((i) => outputs[i]),
  );
  // What kept a bound with a reserve still does as the reserve shrinks. That is not so for a path round obstacles.
  const responses = entries.map((i, n) =>
    responseOf(i, tabulated[n], range, i < positions ? 0 : settings.reserve.share),
  );
  const { envelope } = responses[0];
  // A gentle stop pays for motion and control alone. A little of P settles the directions that cost neither.
  const effort = summedCost(closed, add(subtract(identity(d), place), multiply(transpose(K), K)));
  return {
    gain: unscaled(outputs.slice(d), range.subarray(d), range),
    root: unscaled(
      transpose(root),
      P.map(() => 1),
      range,
    ),
    gentleStop: unscaled(stopMap(add(effort, scaled(P, 1e-6)), rest), range, range),
    firmStop: unscaled(stopMap(identity(d), rest), range, range),
    ticks: envelope.length - 1,
    responses,
    positionEnvelope: envelope.map((_, k) =>
      Math.hypot(...responses.slice(0, positions).map((one) => one.envelope[k])),
    ),
  };
}
