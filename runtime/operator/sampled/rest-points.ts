// Where a robot should end up: the local minima of the terminal cost among the equilibria of the dynamics.
import type { Matrix } from "../../../formats/bundle.js";
import { plus } from "../../core/costs/bowl.js";
import type { Quadratic } from "../../core/costs/quadratic-form.js";
import { eigen, mapSpectrum } from "../../core/numerics/eigen.js";
import { apply, dot, matrix, multiply, normOf, transpose } from "../../core/numerics/matrix.js";
import { pacer, type Sliced } from "../../core/numerics/slices.js";
import { halfForm } from "../linear/dynamics.js";
import type { UnitProblem } from "../linear/unit-problem.js";

/** An affine set of states with the controls that hold them, each as [y, v]. */
export interface Equilibria {
  readonly point: readonly number[];
  /** Orthonormal, one a row. */
  readonly directions: Matrix;
}

/** Its `directions` are those in which neither g nor Q has a minimum, so that a robot may stop anywhere along them. */
export interface RestPoint extends Equilibria {
  /** The terminal cost there, in units of w, and the curvature of the terms that hold it. */
  readonly level: number;
  readonly curvature: Matrix;
}

/** The z with row·[z, 1] = 0 for every row, by Gram–Schmidt, which the rows' scales do not upset. */
export function solutionsOf(equations: Matrix): Equilibria {
  const size = equations[0].length - 1;
  const inner = (p: readonly number[], q: readonly number[]): number => dot(p.slice(0, size), q);
  const rows: number[][] = [];
  equations.forEach((given) => {
    const row = [...rows, ...rows].reduce((rest, other) => plus(rest, other, -inner(rest, other)), [...given]);
    const length = Math.sqrt(inner(row, row));
    if (length > 1e-9 * Math.sqrt(inner(given, given))) rows.push(row.map((entry) => entry / length));
  });
  const sum = (i: number, j: number): number => rows.reduce((total, row) => total + row[i] * row[j], 0);
  const { values, vectors } = eigen(matrix(size, size, sum));
  return { point: values.map((_, k) => -sum(k, size)), directions: vectors.filter((_, k) => values[k] < 0.5) };
}

/** The solutions of Ay + noise·v + b = 0. */
const equilibriaOf = ({ A, noise, b }: UnitProblem): Equilibria =>
  solutionsOf(A.map((drift, k) => [...drift, ...noise[k], b[k]]));

/** The part of a set on which a quadratic is least. A minimum over 1,000 half-widths away counts as none. */
function minimise({ point, directions }: Equilibria, { P, r }: Quadratic): Equilibria {
  if (directions.length === 0) return { point, directions };
  const gradient = plus(apply(P, point), r);
  const { values, vectors } = eigen(directions.map((direction) => apply(P, direction)).map(along(directions)));
  const flat = multiply(vectors, directions).filter((direction, k) => {
    const slope = dot(gradient, direction);
    if (!(values[k] > 1e-3 * Math.abs(slope) + 1e-13 * normOf(P) + 1e-9)) return true;
    point = plus(point, direction, -slope / values[k]);
    return false;
  });
  return { point, directions: flat };
}

/** A vector on y, as its components along directions on [y, v]. */
const along =
  (directions: Matrix) =>
  (vector: readonly number[]): number[] =>
    directions.map((direction) => dot(vector, direction));

/** [y, v][y]: from an error in y to the move along a rest point's free directions that leaves the least of the form. */
export function freeMove(form: Matrix, { point, directions }: Equilibria): Matrix {
  if (directions.length === 0) return matrix(point.length, form.length, () => 0);
  const pulls = directions.map((direction) => apply(form, direction));
  const inverted = mapSpectrum(pulls.map(along(directions)), (value) => (value > 1e-14 * normOf(form) ? 1 / value : 0));
  return multiply(transpose(directions), multiply(inverted, pulls));
}

/** The soft minimum at a point, as `c`, and the weighted terms' P and r. That quadratic bounds it from above. */
function majorant(terms: readonly Quadratic[], point: readonly number[]): Quadratic {
  const levels = terms.map(({ P, r, c }) => halfForm(P, point) + dot(r, point) + c);
  const least = levels.reduce((a, b) => Math.min(a, b));
  const weights = levels.map((level) => Math.exp(least - level));
  const total = weights.reduce((a, b) => a + b);
  const mean = (entry: (term: Quadratic) => number): number =>
    terms.reduce((sum, term, i) => sum + weights[i] * entry(term), 0) / total;
  const d = terms[0].r.length;
  const P = matrix(d, d, (i, j) => mean((term) => term.P[i][j]));
  return { P, r: P.map((_, k) => mean((term) => term.r[k])), c: least - Math.log(total) };
}

export interface RestSearch {
  readonly problem: UnitProblem;
  readonly terms: readonly Quadratic[];
  /** The form whose half is the cost of travelling between two rest points. */
  readonly travel: Matrix;
  /** Whether the terms can be believed at a point. */
  trusted(point: readonly number[]): boolean;
}

/** Those that a robot would not leave for a lower one, lowest first. This drops repeats, and the ripples of a fit. */
function undominated(points: readonly RestPoint[], travel: Matrix): RestPoint[] {
  const sorted = points.toSorted((a, b) => a.level - b.level);
  const gain = (from: RestPoint, to: RestPoint): number =>
    from.level - to.level - halfForm(travel, plus(from.point, to.point, -1));
  return sorted.filter((from, n) => sorted.slice(0, n).every((to) => gain(from, to) < -1e-3));
}

/** Descends from each term's own minimum by majorisation. Q decides where g is flat. There is always one point. */
export function* findRestPoints({ problem, terms, travel, trusted }: RestSearch): Sliced<RestPoint[]> {
  const [all, due] = [equilibriaOf(problem), pacer()];
  const restAt = (found: Equilibria): RestPoint & { next: Quadratic } => {
    const next = majorant(terms, found.point);
    return { ...found, level: next.c, curvature: next.P, next };
  };
  const descend = (point: readonly number[], term: Quadratic): Equilibria =>
    minimise(minimise({ ...all, point }, term), problem.running);

  const seeds: RestPoint[] = [];
  for (const term of terms) {
    const found = descend(all.point, term);
    if (trusted(found.point)) seeds.push(restAt(found));
    if (due()) yield;
  }
  const points: RestPoint[] = [];
  for (const seed of undominated(seeds, travel)) {
    let rest = restAt(seed);
    for (let step = 0, last = Infinity; step < 100 && rest.level < last - 1e-7; step++) {
      const found = descend(rest.point, rest.next);
      last = rest.level;
      if (trusted(found.point)) rest = restAt(found);
      if (due()) yield;
    }
    points.push(rest);
  }
  return points.length > 0 ? undominated(points, travel) : [restAt(minimise(all, problem.running))];
}
