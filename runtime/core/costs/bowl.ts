import { add, apply, dot, matrix, scaled } from "../numerics/matrix.js";
import type { Quadratic } from "./quadratic-form.js";

/** ½zᵀPz + rᵀz + c with z = x − centre: a quadratic written about a nearby point, so that nothing cancels. */
export interface Bowl extends Quadratic {
  readonly centre: readonly number[];
}

/** Reads only as many leading coordinates of x as the bowl has. P must be symmetric. */
export function bowlAt({ P, r, c, centre }: Bowl, x: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < centre.length; i++) {
    const row = P[i];
    const z = x[i] - centre[i];
    let slope = r[i] + 0.5 * row[i] * z;
    for (let j = 0; j < i; j++) slope += row[j] * (x[j] - centre[j]);
    sum += slope * z;
  }
  return sum + c;
}

export const plus = (a: readonly number[], b: ArrayLike<number>, factor = 1): number[] =>
  a.map((entry, k) => entry + factor * b[k]);

/** The same function, written about another point. */
export function recentred(bowl: Bowl, centre: readonly number[]): Bowl {
  const shift = plus(centre, bowl.centre, -1);
  const bend = apply(bowl.P, shift);
  return { P: bowl.P, r: plus(bowl.r, bend), c: bowl.c + dot(plus(bowl.r, bend, 0.5), shift), centre };
}

/** The same function as ½xᵀPx + rᵀx + c. */
export const aboutZero = (bowl: Bowl): Bowl => recentred(bowl, new Array<number>(bowl.r.length).fill(0));

/** The bowl over `size` axes, where `axes` says which of them each of its own becomes. It is flat along the rest. */
export function embedded({ P, r, c, centre }: Bowl, size: number, axes = centre.map((_, k) => k)): Bowl {
  const source = Array.from({ length: size }, (_, k) => axes.indexOf(k));
  return {
    P: matrix(size, size, (i, j) => P[source[i]]?.[source[j]] ?? 0),
    r: source.map((k) => r[k] ?? 0),
    c,
    centre: source.map((k) => centre[k] ?? 0),
  };
}

/** A constant. */
export const flatBowl = (size: number, c = 0): Bowl => embedded({ P: [], r: [], c, centre: [] }, size);

export function addBowls(first: Bowl, second: Bowl): Bowl {
  const [long, short] = first.centre.length >= second.centre.length ? [first, second] : [second, first];
  const other = recentred(embedded(short, long.centre.length), long.centre);
  return { P: add(long.P, other.P), r: plus(long.r, other.r), c: long.c + other.c, centre: long.centre };
}

export const scaleBowl = ({ P, r, c, centre }: Bowl, factor: number): Bowl => ({
  P: scaled(P, factor),
  r: r.map((entry) => factor * entry),
  c: factor * c,
  centre,
});
