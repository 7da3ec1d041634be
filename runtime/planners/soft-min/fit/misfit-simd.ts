import { binary } from "../binaries/misfit.js";
import { loadKernel } from "../../../numerics/wasm.js";
import { type Batch, KNEE, type MisfitKernel, momentCount, type Sums, TILE } from "./misfit.js";

interface Exports {
  /** Addresses are in bytes. runtime/wasm/assembly/soft-min-misfit.ts names the arguments. */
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
