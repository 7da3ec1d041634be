// Coordinates for one term in which the loss is about round, so that L-BFGS needs tens of steps and not thousands.
//
// With z = F(y − centre), where F whitens the samples that the term answers for and diagonalises its curvature,
//
//     w = ½|Uz|² − ½tr(UᵀU) + bᵀz + level,    U symmetric.
//
// The three parts are then uncorrelated over those samples, and the term is convex wherever the optimiser goes.
import type { Matrix } from "../../../../formats/bundle.js";
import { type Bowl, plus, recentred } from "../../../model/costs/bowl.js";
import { apply, cholesky, identity, inverse, matrix, multiply, transpose } from "../../../numerics/matrix.js";
import { eigen } from "../../../numerics/eigen.js";

/** The samples that a term answers for, each counted by the square of its share. */
export interface Support {
  readonly mass: number;
  readonly mean: readonly number[];
  readonly covariance: Matrix;
}

/** These keep the steps bounded for a term with hardly any samples, and along a direction with hardly any curvature. */
const [LEAST_MASS, LEAST_ROOT] = [5, 0.3];

/** out = a·b, or a·bᵀ, for flat square matrices. */
function product(out: Float64Array, a: Float64Array, b: Float64Array, size: number, transposed = false): void {
  const down = transposed ? 1 : size;
  const across = transposed ? size : 1;
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) {
      let sum = 0;
      for (let k = 0; k < size; k++) sum += a[i * size + k] * b[k * down + j * across];
      out[i * size + j] = sum;
    }
  }
}

/** Parameters are in the order of the moments (level, b₀, U₀₀, b₁, U₁₀, U₁₁, …), each times a scale of its own. */
export class Chart {
  readonly start: number[] = [];
  private readonly scales: number[] = [];
  private readonly size: number;
  private readonly centre: readonly number[];
  /** Fᵀ, and scratch: U, FᵀU, and two more. */
  private readonly frame: Float64Array;
  private readonly root: Float64Array;
  private readonly factor: Float64Array;
  private readonly full: Float64Array;
  private readonly half: Float64Array;
  private readonly slope: Float64Array;

  constructor(term: Bowl, { mass, mean, covariance }: Support) {
    const size = (this.size = mean.length);
    const { P, r, c } = recentred(term, (this.centre = mean));
    const spread = cholesky(covariance) ?? identity(size);
    const { values, vectors } = eigen(multiply(transpose(spread), multiply(P, spread)));
    // Rows are the directions in y of the axes of z.
    const axes = multiply(vectors, transpose(spread));
    const slopes = apply(axes, r);
    // U = 0 is a stationary point, which a flat direction could never leave.
    const roots = values.map((value) => Math.sqrt(Math.max(value, 1e-4)));
    const push = (value: number, sensitivity: number): void => {
      const scale = 1 / (sensitivity * Math.sqrt(mass + LEAST_MASS));
      this.scales.push(scale);
      this.start.push(value / scale);
    };
    push(
      roots.reduce((sum, root) => sum + root ** 2 / 2, c),
      1,
    );
    roots.forEach((root, i) => {
      push(slopes[i], 1);
      for (let j = 0; j < i; j++) push(0, root + roots[j] + LEAST_ROOT);
      push(root, (2 * root + LEAST_ROOT) * Math.SQRT1_2);
    });
    this.frame = Float64Array.from(inverse(axes).flat());
    [this.root, this.factor, this.full, this.half] = [0, 0, 0, 0].map(() => new Float64Array(size * size));
    this.slope = new Float64Array(size);
  }

  /** Writes the term at these parameters in the kernel's layout. */
  pack(parameters: Float64Array, packed: Float64Array): void {
    const { size, scales, frame, root, factor, full, slope } = this;
    for (let i = 0, n = 1; i < size; i++) {
      slope[i] = scales[n] * parameters[n++];
      for (let j = 0; j <= i; j++) root[i * size + j] = root[j * size + i] = scales[n] * parameters[n++];
    }
    product(factor, frame, root, size);
    product(full, factor, factor, size, true);
    let level = scales[0] * parameters[0];
    for (let k = 0; k < root.length; k++) level -= 0.5 * root[k] * root[k];
    packed[size] = level;
    for (let i = 0, n = size + 1; i < size; i++) {
      packed[i] = this.centre[i];
      let r = 0;
      for (let k = 0; k < size; k++) r += frame[i * size + k] * slope[k];
      packed[n++] = r;
      for (let j = 0; j <= i; j++) packed[n++] = full[i * size + j] * (i === j ? 0.5 : 1);
    }
  }

  /** Turns the kernel's gradient at the last `pack` into that of the parameters. */
  pullBack(moments: Float64Array, gradient: Float64Array): void {
    const { size, scales, frame, root, factor, full, half, slope } = this;
    for (let i = 0, n = 1; i < size; i++) {
      slope[i] = moments[n++];
      for (let j = 0; j <= i; j++) full[i * size + j] = full[j * size + i] = moments[n++];
    }
    product(half, full, factor, size);
    gradient[0] = scales[0] * moments[0];
    for (let i = 0, n = 1; i < size; i++) {
      let sum = 0;
      for (let k = 0; k < size; k++) sum += frame[k * size + i] * slope[k];
      gradient[n] = scales[n++] * sum;
      for (let j = 0; j <= i; j++) {
        sum = -2 * moments[0] * root[i * size + j];
        for (let k = 0; k < size; k++) {
          sum += frame[k * size + i] * half[k * size + j] + frame[k * size + j] * half[k * size + i];
        }
        gradient[n] = scales[n++] * sum * (i === j ? 0.5 : 1);
      }
    }
  }
}

/** Reads numbers laid out as the moments are. */
export function unpackMoments(
  moments: Float64Array,
  size: number,
): { zeroth: number; first: number[]; second: number[][] } {
  const rowAt = (i: number): number => 1 + (i * (i + 3)) / 2;
  const second = matrix(size, size, (i, j) => moments[rowAt(Math.max(i, j)) + 1 + Math.min(i, j)]);
  return { zeroth: moments[0], first: second.map((_, i) => moments[rowAt(i)]), second };
}

export function unpackTerm(packed: Float64Array, size: number): Bowl {
  const { zeroth, first, second } = unpackMoments(packed.subarray(size), size);
  second.forEach((row, k) => (row[k] *= 2));
  return { P: second, r: first, c: zeroth, centre: Array.from(packed.subarray(0, size)) };
}

/** `prior` is the covariance to assume where samples are few. */
export function supportOf(moments: Float64Array, centre: readonly number[], prior: Matrix): Support {
  const size = centre.length;
  const { zeroth: mass, first, second } = unpackMoments(moments, size);
  const shift = first.map((entry) => entry / (mass + 1e-3));
  const covariance = matrix(
    size,
    size,
    (i, j) => (second[i][j] * (i === j ? 1.001 : 1) - mass * shift[i] * shift[j] + size * prior[i][j]) / (mass + size),
  );
  return { mass, mean: plus(centre, shift), covariance };
}
