// Small square matrices as flat arrays, [row][column], for inner loops. matrix.ts is the handier form for set-up code.

/** out = a·b. */
export function product(out: Float64Array, a: Float64Array, b: Float64Array, size: number): void {
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) {
      let sum = 0;
      for (let k = 0; k < size; k++) sum += a[i * size + k] * b[k * size + j];
      out[i * size + j] = sum;
    }
  }
}

/** out = a·aᵀ, in half the work of a product. */
export function gram(out: Float64Array, a: Float64Array, size: number): void {
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let sum = 0;
      for (let k = 0; k < size; k++) sum += a[i * size + k] * a[j * size + k];
      out[i * size + j] = out[j * size + i] = sum;
    }
  }
}

export function transposed(a: Float64Array, size: number): Float64Array {
  const out = new Float64Array(a.length);
  for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) out[i * size + j] = a[j * size + i];
  return out;
}

/** a·x, as a new vector. */
export function times(a: Float64Array, x: Float64Array): Float64Array {
  const out = new Float64Array(x.length);
  for (let i = 0; i < x.length; i++) for (let j = 0; j < x.length; j++) out[i] += a[i * x.length + j] * x[j];
  return out;
}

/** a + factor·b, entry by entry, as a new array. */
export function added(a: Float64Array, b: Float64Array, factor = 1): Float64Array {
  const out = new Float64Array(a.length);
  for (let k = 0; k < a.length; k++) out[k] = a[k] + factor * b[k];
  return out;
}

/** The lower triangle L with LLᵀ = a. A pivot that rounding has lost is raised to the size of that rounding. `root` may be a. */
export function lowerRoot(
  a: Float64Array,
  size: number,
  root: Float64Array = new Float64Array(size * size),
): Float64Array {
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = a[i * size + j];
      for (let k = 0; k < j; k++) rest -= root[i * size + k] * root[j * size + k];
      root[i * size + j] = i > j ? rest / root[j * size + j] : Math.sqrt(Math.max(rest, 1e-15 * a[i * size + i]));
    }
  }
  return root;
}

/** x ← L⁻¹x. */
export function solveLower(root: Float64Array, x: Float64Array): Float64Array {
  for (let i = 0, size = x.length; i < size; i++) {
    let rest = x[i];
    for (let j = 0; j < i; j++) rest -= root[i * size + j] * x[j];
    x[i] = rest / root[i * size + i];
  }
  return x;
}

/** x ← L⁻ᵀx. */
export function solveUpper(root: Float64Array, x: Float64Array): Float64Array {
  for (let size = x.length, i = size - 1; i >= 0; i--) {
    let rest = x[i];
    for (let j = i + 1; j < size; j++) rest -= root[j * size + i] * x[j];
    x[i] = rest / root[i * size + i];
  }
  return x;
}

/** a⁻¹b for a positive definite a, as a new vector. */
export function solveDefinite(a: Float64Array, b: Float64Array): Float64Array {
  const root = lowerRoot(a, b.length);
  return solveUpper(root, solveLower(root, b.slice()));
}

/** The inverse of a positive definite matrix. */
export function inverseDefinite(a: Float64Array, size: number): Float64Array {
  const [root, out, column] = [lowerRoot(a, size), new Float64Array(size * size), new Float64Array(size)];
  for (let i = 0; i < size; i++) {
    column.fill(0)[i] = 1;
    out.set(solveUpper(root, solveLower(root, column)), i * size);
  }
  return out;
}
