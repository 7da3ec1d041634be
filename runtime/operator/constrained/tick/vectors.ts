// Operations on flat arrays that allocate nothing.

/** out += matrix·x. The matrix has a row for each entry of `out`, and reads as much of x as it has columns. */
export function addProduct(out: Float64Array, matrix: Float64Array, x: Float64Array): void {
  const columns = (matrix.length / out.length) | 0;
  for (let i = 0, at = 0; i < out.length; i++) {
    let sum = out[i];
    for (let k = 0; k < columns; k++) sum += matrix[at++] * x[k];
    out[i] = sum;
  }
}

/** out = a − b, on as many leading entries as `out` has. */
export function setDifference(out: Float64Array, a: Float64Array, b: Float64Array): Float64Array {
  for (let k = 0; k < out.length; k++) out[k] = a[k] - b[k];
  return out;
}

/** Whether a and b agree on every entry that has a tolerance. */
export function isNear(a: Float64Array, b: Float64Array, tolerance: Float64Array): boolean {
  for (let k = 0; k < tolerance.length; k++) if (!(Math.abs(a[k] - b[k]) <= tolerance[k])) return false;
  return true;
}

/** How far along the line from one value to another it stays below `bound`, or at least gets no worse. */
export const shareBelow = (from: number, to: number, bound: number): number =>
  to <= bound || to <= from ? 1 : Math.max((bound - from) / (to - from), 0);
