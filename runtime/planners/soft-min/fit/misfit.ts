// How far a soft minimum of quadratics is from its targets: the inner loop of the fit.
//
//     loss = Σ weight·huber(softMin(w₁(y), …, wₙ(y), ceiling) − target)
//
// The ceiling is one more term, private to each sample. Where both the cost and the model are well above it no path
// ends, and their difference costs nothing; a model that dips below it there pays in full.
import type { Sliced } from "../../../numerics/slices.js";
import type { Bowl } from "../../../model/costs/bowl.js";

/** The error, in units of w, at which the loss turns from square to linear. */
export const KNEE = 1;
/** Samples in a tile. */
export const TILE = 16;
/** A ceiling that no term reaches. */
const NO_CEILING = 1e30;

export interface Target {
  readonly y: readonly number[];
  readonly target: number;
  readonly ceiling: number;
  readonly weight: number;
}

export interface Batch {
  readonly dimension: number;
  readonly count: number;
  /** [tile][column][sample]. The columns are y, the target, the ceiling, the weight, and the last pass's soft minimum. */
  readonly tiles: Float32Array;
}

/**
 * What a pass adds up for each term, as the moments [1, z₀, z₀z₀, z₁, z₁z₀, z₁z₁, …] of z = y − centre under a factor:
 * nothing; ∂loss/∂wₖ, which makes them the gradient; or the loss's curvature in wₖ, which is the weight
 * times the square of the term's share, and less beyond the knee.
 */
export type Sums = "none" | "gradient" | "shares";

export interface Pass {
  readonly batch: Batch;
  /** [term][centre, then a coefficient for each moment]. */
  readonly terms: Float64Array;
  readonly sums: Sums;
  /** Added to: [term][moment]. */
  readonly out: Float64Array;
}

export interface MisfitKernel {
  /** About how many products it forms in a millisecond. */
  readonly pace: number;
  /** The loss over a range of tiles. Without sums, it leaves each soft minimum in the batch. */
  run(pass: Pass, from: number, to: number): number;
}

export const momentCount = (dimension: number): number => ((dimension + 1) * (dimension + 2)) / 2;

/** Where a sample's first column is. */
const placeOf = (sample: number, dimension: number): number =>
  (sample - (sample % TILE)) * (dimension + 4) + (sample % TILE);

/** Points with no ceiling and no weight. The last tile is filled up with more of no weight. */
function batchAt(points: readonly Pick<Target, "y">[]): Batch {
  const dimension = points[0].y.length;
  const tiles = new Float32Array(Math.ceil(points.length / TILE) * TILE * (dimension + 4));
  for (let sample = 0; sample < points.length; sample++) {
    const { y } = points[sample];
    let at = placeOf(sample, dimension);
    for (let k = 0; k < dimension; k++, at += TILE) tiles[at] = y[k];
    tiles[at + TILE] = NO_CEILING;
  }
  return { dimension, count: points.length, tiles };
}

export function batchOf(targets: readonly Target[]): Batch {
  const batch = batchAt(targets);
  const { dimension, tiles } = batch;
  targets.forEach(({ target, ceiling, weight }, sample) => {
    const at = placeOf(sample, dimension) + dimension * TILE;
    tiles[at] = target;
    tiles[at + TILE] = ceiling;
    tiles[at + 2 * TILE] = weight;
  });
  return batch;
}

export function packTerms(terms: readonly Bowl[]): Float64Array {
  const packed: number[] = [];
  for (const { P, r, c, centre } of terms) {
    packed.push(...centre, c);
    r.forEach((slope, i) => packed.push(slope, ...P[i].slice(0, i), P[i][i] / 2));
  }
  return Float64Array.from(packed);
}

/** A whole pass, in slices. */
export function* runPass(kernel: MisfitKernel, pass: Pass): Sliced<number> {
  const tiles = Math.ceil(pass.batch.count / TILE);
  const slice = Math.ceil(kernel.pace / (TILE * pass.terms.length));
  let loss = 0;
  for (let from = 0; from < tiles; from += slice) {
    if (from > 0) yield;
    loss += kernel.run(pass, from, Math.min(tiles, from + slice));
  }
  return loss;
}

/** The soft minimum of the terms at each point, to float32 precision. */
export function* softMinAt(
  kernel: MisfitKernel,
  terms: readonly Bowl[],
  points: readonly Pick<Target, "y">[],
): Sliced<Float64Array> {
  const batch = batchAt(points);
  yield;
  yield* runPass(kernel, { batch, terms: packTerms(terms), sums: "none", out: new Float64Array(0) });
  const { dimension, tiles } = batch;
  const values = new Float64Array(points.length);
  for (let n = 0; n < values.length; n++) values[n] = tiles[placeOf(n, dimension) + (dimension + 3) * TILE];
  return values;
}

function runPlain({ batch: { dimension, tiles }, terms, sums, out }: Pass, from: number, to: number): number {
  const moments = momentCount(dimension);
  const count = terms.length / (dimension + moments);
  const [z, values] = [new Float64Array(count * dimension), new Float64Array(count)];
  let loss = 0;
  for (let sample = from * TILE; sample < to * TILE; sample++) {
    const at = placeOf(sample, dimension);
    const rest = at + dimension * TILE;
    let least = tiles[rest + TILE];
    for (let k = 0, next = 0; k < count; k++) {
      const own = k * dimension;
      for (let i = 0; i < dimension; i++) z[own + i] = tiles[at + i * TILE] - terms[next++];
      let value = terms[next++];
      for (let i = 0; i < dimension; i++) {
        let slope = terms[next++];
        for (let j = 0; j <= i; j++) slope += terms[next++] * z[own + j];
        value += slope * z[own + i];
      }
      values[k] = value;
      if (value < least) least = value;
    }
    let total = Math.exp(least - tiles[rest + TILE]);
    // A share below e⁻³⁶ is lost in the sum.
    for (let k = 0; k < count; k++) total += values[k] = values[k] - least > 36 ? 0 : Math.exp(least - values[k]);
    const softMin = least - Math.log(total);
    const error = softMin - tiles[rest];
    const weight = tiles[rest + 2 * TILE];
    const root = Math.sqrt(1 + (error / KNEE) ** 2);
    loss += (weight * error * error) / (1 + root);
    if (sums === "none") tiles[rest + 3 * TILE] = softMin;
    for (let k = 0; sums !== "none" && k < count; k++) {
      const share = values[k] / total;
      const factor = (weight * share * (sums === "shares" ? share : error)) / root;
      if (factor === 0) continue;
      let next = k * moments;
      out[next++] += factor;
      for (let i = 0; i < dimension; i++) {
        const first = factor * z[k * dimension + i];
        out[next++] += first;
        for (let j = 0; j <= i; j++) out[next++] += first * z[k * dimension + j];
      }
    }
  }
  return loss;
}

export const plainMisfit: MisfitKernel = { pace: 150_000, run: runPlain };
