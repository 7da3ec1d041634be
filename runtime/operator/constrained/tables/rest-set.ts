// The rest points of a system, [x, u] with Ax + Bu = 0, and the scale of each of their entries.
import type { ControlEquation, Matrix } from "../../../../formats/bundle.js";
import { ThetaflowError } from "../../../../formats/errors.js";
import { apply, diagonal, dot, inverse, matrix, multiply, transpose } from "../../../core/numerics/matrix.js";
import { frameOf } from "../../linear/unit-problem.js";
import { solutionsOf } from "../../sampled/rest-points.js";
import { settings } from "../settings.js";
import type { RestTables } from "./tables.js";

/** Matrices here are in scaled coordinates: each entry over its range. */
export interface RestSet {
  readonly tables: RestTables;
  /** Orthonormal rows: the moves among rest points that control can make. */
  readonly directions: Matrix;
  /** [entry][axis], as in the tables. */
  readonly conserved: Matrix;
  /** `moves` where what is conserved may change too, in the user's units. */
  readonly allMoves: Float64Array;
}

/** An entry whose share of every direction is below this is the same at all rest points. */
const NEGLIGIBLE = 1e-7;
/** Moves are measured on the state. The control counts this little, to settle ties among redundant actuators. */
const CONTROL_WEIGHT = 0.1;

export const cannotStop = (cause: string): ThetaflowError =>
  new ThetaflowError("bad-option", `the constraints cannot be kept, since the system cannot be stopped: ${cause}`);

/** A matrix on scaled coordinates, as a flat one on the user's. */
export const unscaled = (rows: Matrix, output: ArrayLike<number>, input: ArrayLike<number>): Float64Array =>
  Float64Array.from(rows.flatMap((row, i) => row.map((entry, j) => (output[i] * entry) / input[j])));

const nullSpace = (rows: Matrix): Matrix => solutionsOf(rows.map((row) => [...row, 0])).directions;

const driftOf = ({ A, B }: ControlEquation, scale: readonly number[]): Matrix =>
  A.map((row, i) => [...row, ...B[i]].map((entry, j) => (entry * scale[j]) / scale[i]));

const varies = (directions: Matrix, entry: number): boolean =>
  directions.some((direction) => Math.abs(direction[entry]) > NEGLIGIBLE);

/** The half-widths of the domain, then the range that each control has if it is unbounded. */
function naturalScale({ domain, B, horizon }: ControlEquation): number[] {
  const { halfWidth } = frameOf(domain);
  const rates = transpose(B).map((column) => Math.max(...column.map((entry, k) => Math.abs(entry) / halfWidth[k])));
  return [...halfWidth, ...rates.map((rate) => 1 / (rate * settings.unboundedControlTime * horizon || 1))];
}

function rangesOf(equation: ControlEquation, low: readonly number[], high: readonly number[]): number[] {
  const [d, natural] = [equation.A.length, naturalScale(equation)];
  const directions = nullSpace(driftOf(equation, natural));
  return natural.map((scale, i) => {
    const half = (high[i] - low[i]) / 2;
    const room = varies(directions, i) ? half : Math.min(-low[i], high[i]);
    if (room > 0 && i < d) return Math.min(scale, half, settings.mostAsymmetry * room);
    if (room > 0) return room < settings.widestControl * scale ? room : scale;
    const name = i < d ? `state[${i}]` : `control[${i - d}]`;
    throw cannotStop(`at rest ${name} is 0, which is not strictly between its bounds, ${low[i]} and ${high[i]}`);
  });
}

/** Nᵀ(NGNᵀ)⁻¹N, for directions N and a diagonal metric G. */
function leastMoves(directions: Matrix, metric: readonly number[]): Matrix {
  if (directions.length === 0) return matrix(metric.length, metric.length, () => 0);
  const columns = transpose(directions).map((column, i) => (varies(directions, i) ? column : column.map(() => 0)));
  const rows = transpose(columns);
  return multiply(columns, multiply(inverse(multiply(rows, multiply(diagonal(metric), columns))), rows));
}

export function restSetOf(equation: ControlEquation): RestSet {
  const { constraints = {}, domain } = equation;
  const [d, m] = [equation.A.length, equation.R.length];
  const side = (name: "low" | "high", none: number): number[] => [
    ...(constraints.state?.[name] ?? new Array<number>(d).fill(none)),
    ...(constraints.control?.[name] ?? new Array<number>(m).fill(none)),
  ];
  const [low, high] = [side("low", -Infinity), side("high", Infinity)];
  const range = rangesOf(equation, low, high);
  const drift = driftOf(equation, range);

  // A quantity wᵀx with wᵀ[A B] = 0, such as gravity written as a state, is the same at the robot's rest point as now.
  const quantities = nullSpace(transpose(drift));
  const padded = quantities.map((row) => range.map((_, i) => row[i] ?? 0));
  const [all, directions] = [nullSpace(drift), nullSpace([...drift, ...padded])];
  if (all.length - directions.length < quantities.length)
    throw cannotStop("it can drift in a way that no control opposes");

  const axes = equation.A.map((_, k) => k).filter((k) => varies(directions, k));
  const least = Math.min(...(axes.length > 0 ? axes.map((k) => range[k]) : range.slice(0, d)));
  const metric = range.map((scale, i) => (i < d ? scale / least : CONTROL_WEIGHT) ** 2);
  const allMoves = leastMoves(all, metric);
  let conserved = matrix(d + m, d, () => 0);
  if (quantities.length > 0) {
    const pulls = multiply(allMoves, transpose(padded));
    conserved = multiply(pulls, multiply(inverse(multiply(padded, pulls)), quantities));
  }

  const middle = frameOf(domain).centre;
  const wanted = range.map((scale, i) => Math.min(Math.max(middle[i] ?? 0, low[i] + scale), high[i] - scale) / scale);
  const pull = apply(diagonal(metric), wanted);
  const inverted = range.map((scale) => 1 / scale);
  const tables = {
    low: Float64Array.from(low),
    high: Float64Array.from(high),
    range: Float64Array.from(range),
    centre: Float64Array.from(allMoves, (row, i) => range[i] * dot(row, pull)),
    axes: Int32Array.from(axes),
    moves: unscaled(leastMoves(directions, metric), range, inverted),
    conserved: unscaled(quantities.length > 0 ? conserved : [], range, range),
  };
  return { tables, directions, conserved, allMoves: unscaled(allMoves, range, inverted) };
}
