// Small dense matrices for set-up code. Kernels keep flat arrays and never come here.
import type { Matrix } from "../../../formats/bundle.js";

export function matrix(rows: number, columns: number, entry: (i: number, j: number) => number): number[][] {
  const result: number[][] = [];
  for (let i = 0; i < rows; i++) {
    const row: number[] = [];
    for (let j = 0; j < columns; j++) row.push(entry(i, j));
    result.push(row);
  }
  return result;
}

export const diagonal = (entries: ArrayLike<number>): number[][] =>
  matrix(entries.length, entries.length, (i, j) => (i === j ? entries[i] : 0));

export const identity = (size: number): number[][] => matrix(size, size, (i, j) => (i === j ? 1 : 0));

export const transpose = (a: Matrix): number[][] => matrix(a[0].length, a.length, (i, j) => a[j][i]);

export const scaled = (a: Matrix, factor: number): number[][] => a.map((row) => row.map((entry) => factor * entry));

export const add = (a: Matrix, b: Matrix): number[][] => a.map((row, i) => row.map((entry, j) => entry + b[i][j]));

export const subtract = (a: Matrix, b: Matrix): number[][] => add(a, scaled(b, -1));

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += a[k] * b[k];
  return sum;
}

export const mean = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0) / values.length;

export const apply = (a: Matrix, x: ArrayLike<number>): number[] => a.map((row) => dot(row, x));

export function multiply(a: Matrix, b: Matrix): number[][] {
  const columns = transpose(b);
  return a.map((row) => apply(columns, row));
}

/** The lower triangle L with LLᵀ = a, or undefined unless a is positive definite. */
export function cholesky(a: Matrix): number[][] | undefined {
  const lower = matrix(a.length, a.length, () => 0);
  for (let i = 0; i < a.length; i++) {
    for (let j = 0; j <= i; j++) {
      const rest = a[i][j] - dot(lower[i], lower[j]);
      if (i === j && !(rest > 0)) return undefined;
      lower[i][j] = i === j ? Math.sqrt(rest) : rest / lower[j][j];
    }
  }
  return lower;
}

/** Solves aX = b by elimination with row pivoting. A singular a gives non-finite entries. */
export function solve(a: Matrix, b: Matrix): number[][] {
  const size = a.length;
  const rows = a.map((row, i) => [...row, ...b[i]]);
  for (let k = 0; k < size; k++) {
    let best = k;
    for (let i = k + 1; i < size; i++) if (Math.abs(rows[i][k]) > Math.abs(rows[best][k])) best = i;
    [rows[k], rows[best]] = [rows[best], rows[k]];
    const pivot = rows[k];
    for (let j = pivot.length - 1; j >= k; j--) pivot[j] /= pivot[k];
    for (const row of rows) {
      if (row !== pivot) for (let j = row.length - 1; j >= k; j--) row[j] -= row[k] * pivot[j];
    }
  }
  return rows.map((row) => row.slice(size));
}

export const inverse = (a: Matrix): number[][] => solve(a, identity(a.length));

/** The largest sum of magnitudes along a row. */
export const normOf = (a: Matrix): number =>
  Math.max(...a.map((row) => row.reduce((sum, entry) => sum + Math.abs(entry), 0)));

/** By scaling and squaring. At a norm of ½, fourteen terms of the series reach rounding error. */
export function exponential(a: Matrix): number[][] {
  const halvings = Math.min(Math.max(Math.ceil(Math.log2(2 * normOf(a))), 0), 1024);
  const one = identity(a.length);
  let result = one;
  for (let order = 14; order > 0; order--) result = add(one, multiply(scaled(a, 2 ** -halvings / order), result));
  for (let n = 0; n < halvings; n++) result = multiply(result, result);
  return result;
}
