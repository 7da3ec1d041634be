import type { Matrix } from "../../formats/bundle.js";
import { identity, matrix } from "../matrix.js";

export interface Eigen {
  readonly values: number[];
  /** Orthonormal, one a row. */
  readonly vectors: number[][];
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
        const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
        const turn = (first: number[], i: number, second: number[], j: number): void => {
          const kept = first[i];
          first[i] = cos * kept + sin * second[j];
          second[j] = cos * second[j] - sin * kept;
        };
        for (const row of a) turn(row, p, row, q);
        for (let k = 0; k < a.length; k++) {
          turn(a[p], k, a[q], k);
          turn(vectors[p], k, vectors[q], k);
        }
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
