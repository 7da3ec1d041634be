// Rearranges a trajectory once, so that each query reads it straight through with SIMD loads.
import { DEGREE, type Trajectory } from "../../../core/numerics/ode/trajectory.js";
import { featureCount, layoutOf } from "../row.js";
import type { SoftMinShape } from "./plain.js";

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

const POWERS = DEGREE + 1;

/** Pairs of indices: an entry of θ, and the place of its constant power in a packed segment. */
type Moves = Int32Array;

/** The quadratics' places count float64, and those of z count float32. */
function movesOf({ dimension: d, correction }: SoftMinShape, packing: Packing): Record<"quadratics" | "z", Moves> {
  const { terms, coefficients, branches, branchVectors, quadraticVectors } = packing;
  const { r, c, z, width } = layoutOf(d, correction);
  const columns: number[] = [];
  for (let i = 0; i < d; i++) for (let j = 0; j <= i; j++) columns.push(i * d + j);
  for (let column = r; column <= c; column++) columns.push(column);
  const perBranch = (width - z) / branches;
  const moves = { quadratics: new Int32Array(2 * terms * coefficients), z: new Int32Array(2 * terms * (width - z)) };
  for (let term = 0, inQuadratics = 0, inZ = 0; term < terms; term++) {
    for (let n = 0; n < coefficients; n++) {
      moves.quadratics[inQuadratics++] = term * width + columns[n];
      moves.quadratics[inQuadratics++] = 2 * POWERS * ((term >> 1) * coefficients + n) + (term & 1);
    }
    for (let n = 0; n < width - z; n++) {
      const feature = n % perBranch;
      const vector = quadraticVectors + (term * branches + (n - feature) / perBranch) * branchVectors + (feature >> 2);
      moves.z[inZ++] = term * width + z + n;
      moves.z[inZ++] = 4 * POWERS * vector + (feature & 3);
    }
  }
  return moves;
}

function scatter(segment: Float64Array, moves: Moves, packed: Float32Array | Float64Array): void {
  const [size, lanes] = [segment.length / POWERS, 16 / packed.BYTES_PER_ELEMENT];
  for (let n = 0; n < moves.length; n += 2) {
    for (let from = moves[n], to = moves[n + 1]; from < segment.length; from += size, to += lanes) {
      packed[to] = segment[from];
    }
  }
}

/** Each segment as [vector][power][lane]: the quadratics' vectors, then those of z. */
export function packSegments(shape: SoftMinShape, packing: Packing, { segments }: Trajectory): Uint8Array[] {
  const { terms, quadraticVectors, correctionVectors } = packing;
  const moves = movesOf(shape, packing);
  return segments.map((segment) => {
    const bytes = new Uint8Array(16 * POWERS * (quadraticVectors + correctionVectors));
    const f64 = new Float64Array(bytes.buffer);
    scatter(segment, moves.quadratics, f64);
    scatter(segment, moves.z, new Float32Array(bytes.buffer));
    if (terms & 1) f64[2 * (quadraticVectors - 1) * POWERS + 1] = Infinity;
    return bytes;
  });
}
