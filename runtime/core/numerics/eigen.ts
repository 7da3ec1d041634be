import type { Matrix } from "../../../formats/bundle.js";
import { gram } from "./dense.js";
import { matrix } from "./matrix.js";

export interface Eigen {
  readonly values: number[];
  /** Orthonormal, one a row. */
  readonly vectors: number[][];
}

/**
 * Diagonalises a flat symmetric matrix in place, by Jacobi rotations, and returns its eigenvectors as columns. An entry
 * is left once it is below `tolerance` times its two diagonal ones.
 */
export function diagonalise(a: Float64Array, size: number, tolerance = 1e-15): Float64Array {
  const vectors = new Float64Array(size * size);
  for (let k = 0; k < size; k++) vectors[k * size + k] = 1;
  for (let sweep = 0, turned = true; turned && sweep < 30; sweep++) {
    turned = false;
    for (let p = 0; p < size; p++) {
      for (let q = 0; q < p; q++) {
        const first = a[p * size + p];
        const second = a[q * size + q];
        if (!(Math.abs(a[p * size + q]) > tolerance * (Math.abs(first) + Math.abs(second)))) continue;
        turned = true;
        const angle = Math.atan((2 * a[p * size + q]) / (first - second)) / 2;
        const cos = Math.cos(angle);
        const sin = Math.sin(angle);
        rotate(a, p, q, size, size, cos, sin);
        rotate(a, p * size, q * size, 1, size, cos, sin);
        rotate(vectors, p, q, size, size, cos, sin);
      }
    }
  }
  return vectors;
}

/** Rotates two rows or columns, which begin at p and q. */
function rotate(a: Float64Array, p: number, q: number, stride: number, size: number, cos: number, sin: number): void {
  for (let k = 0; k < size; k++, p += stride, q += stride) {
    const kept = a[p];
    a[p] = cos * kept + sin * a[q];
    a[q] = cos * a[q] - sin * kept;
  }
}

export function eigen(symmetric: Matrix): Eigen {
  const [size, a] = [symmetric.length, Float64Array.from(symmetric.flat())];
  const columns = diagonalise(a, size);
  return {
    values: symmetric.map((_, k) => a[k * size + k]),
    vectors: matrix(size, size, (i, j) => columns[j * size + i]),
  };
}

/** The matrix with the same eigenvectors, and `change` applied to each eigenvalue. */
export function mapSpectrum(symmetric: Matrix, change: (value: number) => number): number[][] {
  const { values, vectors } = eigen(symmetric);
  const changed = values.map((value) => change(value));
  return matrix(values.length, values.length, (i, j) =>
    changed.reduce((sum, value, k) => sum + value * (vectors[k][i] * vectors[k][j]), 0),
  );
}

/** A flat symmetric matrix with its negative eigenvalues raised to zero. */
export function semidefinite(symmetric: Float64Array, size: number): Float64Array {
  const a = symmetric.slice();
  const root = diagonalise(a, size);
  for (let n = 0; n < root.length; n++) root[n] *= Math.sqrt(Math.max(a[(n % size) * (size + 1)], 0));
  gram(a, root, size);
  return a;
}
