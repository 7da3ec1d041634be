// How far a soft minimum of quadratics is from its targets: the inner loop of the fit.
//
//     loss = Σ weight·huber(softMin(w₁(y), …, wₙ(y), ceiling) − target)
//
// The ceiling is one more term, private to each sample. Where both the cost and the model are well above it no path
// ends, and their difference costs nothing; a model that dips below it there pays in full.
import type { Sliced } from "../../../core/numerics/slices.js";
import { loadKernel } from "../../../core/numerics/wasm.js";
import { binary } from "../binaries/misfit.js";
import type { Samples } from "./samples.js";
import type { Term } from "./term.js";

/** The error, in units of w, at which the loss turns from square to linear. */
export const KNEE = 1;
/** Samples in a tile. */
export const TILE = 16;
/** A ceiling that no term reaches. */
const NO_CEILING = 1e30;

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

/** Where a sample's first column is. Each further column is TILE later. */
export const placeOf = (sample: number, dimension: number): number =>
  (sample - (sample % TILE)) * (dimension + 4) + (sample % TILE);

/** Some of the samples, with no ceiling and no weight. The last tile is filled up with more of no weight. */
export function batchOf({ points, dimension }: Samples, chosen: Int32Array): Batch {
  const tiles = new Float32Array(Math.ceil(chosen.length / TILE) * TILE * (dimension + 4));
  for (let i = 0; i < chosen.length; i++) {
    let at = placeOf(i, dimension);
    for (let k = 0; k < dimension; k++, at += TILE) tiles[at] = points[chosen[i] * dimension + k];
    tiles[at + TILE] = NO_CEILING;
  }
  return { dimension, count: chosen.length, tiles };
}

/** The samples of both. The first one's filling stays, with no weight. */
export function joinBatches(first: Batch, second: Batch): Batch {
  const tiles = new Float32Array(first.tiles.length + second.tiles.length);
  tiles.set(first.tiles);
  tiles.set(second.tiles, first.tiles.length);
  return { dimension: first.dimension, count: Math.ceil(first.count / TILE) * TILE + second.count, tiles };
}

export function column({ dimension, count, tiles }: Batch, index: number): Float64Array {
  const entries = new Float64Array(count);
  for (let n = 0; n < count; n++) entries[n] = tiles[placeOf(n, dimension) + index * TILE];
  return entries;
}

/** Writes a term in the kernel's layout. */
export function packTerm({ centre, P, r, c }: Term, packed: Float64Array, at: number): void {
  const size = centre.length;
  for (let i = 0; i < size; i++) packed[at++] = centre[i];
  packed[at++] = c;
  for (let i = 0; i < size; i++) {
    packed[at++] = r[i];
    for (let j = 0; j <= i; j++) packed[at++] = P[i * size + j] * (i === j ? 0.5 : 1);
  }
}

export function packTerms(terms: readonly Term[], dimension: number): Float64Array {
  const size = dimension + momentCount(dimension);
  const packed = new Float64Array(terms.length * size);
  terms.forEach((term, k) => packTerm(term, packed, k * size));
  return packed;
}

/** A whole pass, in slices. */
export function* runPass(kernel: MisfitKernel, pass: Pass): Sliced<number> {
  const tiles = Math.ceil(pass.batch.count / TILE);
  const slice = Math.ceil(kernel.pace / (TILE * (pass.terms.length + 1)));
  let loss = 0;
  for (let from = 0; from < tiles; from += slice) {
    if (from > 0) yield;
    loss += kernel.run(pass, from, Math.min(tiles, from + slice));
  }
  return loss;
}

/** The soft minimum of the terms and the ceiling at each point, to float32 precision. */
export function* levelsIn(kernel: MisfitKernel, terms: readonly Term[], batch: Batch): Sliced<Float64Array> {
  yield* runPass(kernel, { batch, terms: packTerms(terms, batch.dimension), sums: "none", out: new Float64Array(0) });
  return column(batch, batch.dimension + 3);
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

interface Exports {
  /** Addresses are in bytes. ../assembly/misfit.ts names the arguments. */
  pass(...layout: number[]): number;
}

const MODES: Record<Sums, number> = { none: 0, gradient: 1, shares: 2 };

/** Undefined where WebAssembly SIMD cannot run. */
export async function loadSimdMisfit(): Promise<MisfitKernel | undefined> {
  const kernel = await loadKernel<Exports>(binary);
  if (!kernel) return undefined;
  // Fits that overlap share this memory. Only the batch outlives a call, and it is loaded again if another came between.
  let loaded: Batch | undefined;
  return {
    pace: 1_500_000,
    run({ batch, terms, sums, out }, from, to) {
      const { dimension, tiles } = batch;
      const count = terms.length / (dimension + momentCount(dimension));
      // Offsets in floats: the tiles, each term's scratch columns, four lanes for each sum, the terms.
      const tile = TILE * (dimension + 4);
      const sumsAt = tiles.length + count * TILE * (dimension + 1);
      const termsAt = sumsAt + 4 * out.length;
      const memory = new Float32Array(kernel.reserve(4 * (termsAt + terms.length)));
      if (loaded !== batch) memory.set(tiles);
      loaded = batch;
      memory.fill(0, sumsAt, termsAt).set(terms, termsAt);
      const [first, end] = [from * tile, to * tile];
      const loss = kernel.exports.pass(
        4 * first,
        4 * end,
        dimension,
        4 * termsAt,
        count,
        4 * tiles.length,
        4 * sumsAt,
        KNEE,
        MODES[sums],
      );
      if (sums === "none") tiles.set(memory.subarray(first, end), first);
      for (let k = 0, at = sumsAt; k < out.length; k++, at += 4) {
        out[k] += memory[at] + memory[at + 1] + memory[at + 2] + memory[at + 3];
      }
      return loss;
    },
  };
}
