import type { Matrix } from "../../formats/bundle.js";
import { identity, matrix } from "./matrix.js";

export interface Eigen {
  readonly values: number[];
  /** Orthonormal, one a row. */
  readonly vectors: number[][];
}

function turn(first: number[], second: number[], cos: number, sin: number): void {
  for (let k = 0; k < first.length; k++) {
    const kept = first[k];
    first[k] = cos * kept + sin * second[k];
    second[k] = cos * second[k] - sin * kept;
  }
}

/** Diagonalises a symmetric matrix by Jacobi rotations. */
export function eigen(symmetric: Matrix): Eigen {
  const a = symmetric.map((row) => [...row]);
  const vectors = identity(a.length);
  for (let sweep = 0, turned = true; turned && sweep < 30; sweep++) {
    turned = false;
    for (let p = 0; p < a.length; p++) {
      for (let q = 0; q < p; q++) {
        if (!(Math.abs(a[p][q]) > 1e-15 * (Math.abs(a[p][p]) + Math.abs(a[q][q])))) continue;
        turned = true;
        const angle = Math.atan((2 * a[p][q]) / (a[p][p] - a[q][q])) / 2;
        const cos = Math.cos(angle);
        const sin = Math.sin(angle);
        for (const row of a) {
          const kept = row[p];
          row[p] = cos * kept + sin * row[q];
          row[q] = cos * row[q] - sin * kept;
        }
        turn(a[p], a[q], cos, sin);
        turn(vectors[p], vectors[q], cos, sin);
      }
    }
  }
  return { values: a.map((row, k) => row[k]), vectors };
}

/** The matrix with the same eigenvectors, and `change` applied to each eigenvalue. */
export function mapSpectrum(symmetric: Matrix, change: (value: number) => number): number[][] {
  const { values, vectors } = eigen(symmetric);
  const changed = values.map((value) => change(value));
  return matrix(values.length, values.length, (i, j) =>
    changed.reduce((sum, value, k) => sum + value * (vectors[k][i] * vectors[k][j]), 0),
  );
}
