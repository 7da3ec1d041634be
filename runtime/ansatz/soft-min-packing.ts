// Rearranges a trajectory once, so that each query reads it straight through with SIMD loads.
import { DEGREE, type Trajectory } from "../solvers/trajectory.js";
import type { SoftMinShape } from "./soft-min-plain.js";
import { featureCount, layoutOf } from "./soft-min-row.js";

/** The sizes of a packed plan. A vector is 16 bytes. */
export interface Packing {
  readonly terms: number;
  /** Quadratics go two to a vector. An odd term out is paired with one of infinite cost. */
  readonly pairs: number;
  /** Coefficients in one quadratic: the lower triangle of P by rows, then r, then c. */
  readonly coefficients: number;
  readonly branches: number;
  /** Vectors in one branch of z. */
  readonly branchVectors: number;
  /** Vectors of float64 for all the quadratics, and of float32 for all of z. */
  readonly quadraticVectors: number;
  readonly correctionVectors: number;
}

export function packingOf({ dimension: d, correction }: SoftMinShape, size: number): Packing {
  const terms = size / layoutOf(d, correction).width;
  const [pairs, coefficients] = [Math.ceil(terms / 2), ((d + 1) * (d + 2)) / 2];
  const branches = correction?.branches ?? 0;
  const branchVectors = correction ? Math.ceil((featureCount(correction) + 1) / 4) : 0;
  const [quadraticVectors, correctionVectors] = [pairs * coefficients, terms * branches * branchVectors];
  return { terms, pairs, coefficients, branches, branchVectors, quadraticVectors, correctionVectors };
}

/** For each column of a row that is read: the vector that it goes to within its term or pair, and the lane. */
interface Slot {
  readonly column: number;
  readonly vector: number;
  readonly lane: number;
}

function slotsOf({ dimension: d, correction }: SoftMinShape, packing: Packing): Record<"quadratic" | "z", Slot[]> {
  const { r, c, z, width } = layoutOf(d, correction);
  const columns: number[] = [];
  for (let i = 0; i < d; i++) for (let j = 0; j <= i; j++) columns.push(i * d + j);
  for (let column = r; column <= c; column++) columns.push(column);
  const perBranch = (width - z) / packing.branches;
  return {
    quadratic: columns.map((column, vector) => ({ column, vector, lane: 0 })),
    z: Array.from({ length: width - z }, (_, n) => {
      const [branch, feature] = [Math.floor(n / perBranch), n % perBranch];
      return { column: z + n, vector: branch * packing.branchVectors + (feature >> 2), lane: feature & 3 };
    }),
  };
}

/** Each segment as [vector][power][lane]: the quadratics' vectors, then those of z. */
export function packSegments(shape: SoftMinShape, packing: Packing, { size, segments }: Trajectory): Uint8Array[] {
  const { terms, coefficients, branches, branchVectors, quadraticVectors, correctionVectors } = packing;
  const slots = slotsOf(shape, packing);
  const [width, powers] = [size / terms, DEGREE + 1];
  return segments.map((segment) => {
    const bytes = new Uint8Array(16 * powers * (quadraticVectors + correctionVectors));
    const [f64, f32] = [new Float64Array(bytes.buffer), new Float32Array(bytes.buffer)];
    for (let term = 0; term < terms; term++) {
      const [pair, branchesAt] = [(term >> 1) * coefficients, quadraticVectors + term * branches * branchVectors];
      for (let power = 0, row = term * width; power < powers; power++, row += size) {
        for (const { column, vector } of slots.quadratic) {
          f64[2 * ((pair + vector) * powers + power) + (term & 1)] = segment[row + column];
        }
        for (const { column, vector, lane } of slots.z) {
          f32[4 * ((branchesAt + vector) * powers + power) + lane] = segment[row + column];
        }
      }
    }
    if (terms & 1) f64[2 * (quadraticVectors - 1) * powers + 1] = Infinity;
    return bytes;
  });
}
