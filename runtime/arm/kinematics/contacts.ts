// The gaps between an arm's spheres and its cell, and among the spheres themselves.
import type { ArmSpec } from "../../../formats/arm.js";
import { Chain, type ChainSpec } from "./chain.js";
import { Solids } from "./solids.js";

export type ContactSpec = ChainSpec & Pick<ArmSpec, "cell" | "cellPairs" | "selfPairs">;

/** Measures every pair that is kept apart: the cell's pairs first, and then the arm's own. It allocates nothing. */
export class Contacts {
  readonly chain: Chain;
  /** For each pair, the distance between its surfaces. Negative where they overlap. */
  readonly gaps: Float64Array;
  /** The least of the gaps. */
  clearance = NaN;

  readonly #solids: Solids;
  readonly #cellPairs: number;
  /** [pair][2]. */
  readonly #pairs: Int32Array;
  /** For each pair, the sum of its spheres' radii. */
  readonly #radii: Float64Array;

  constructor(spec: ContactSpec) {
    const { spheres, cellPairs, selfPairs } = spec;
    this.chain = new Chain(spec);
    this.gaps = new Float64Array(cellPairs.length + selfPairs.length);
    this.#solids = new Solids(spec.cell);
    this.#cellPairs = cellPairs.length;
    this.#pairs = Int32Array.from([...cellPairs, ...selfPairs].flat());
    this.#radii = Float64Array.from([
      ...cellPairs.map(([sphere]) => spheres[sphere].radius),
      ...selfPairs.map(([first, second]) => spheres[first].radius + spheres[second].radius),
    ]);
  }

  /** Places the chain, and writes `gaps` and `clearance`. */
  measure(angles: Float64Array): void {
    const { chain, gaps } = this;
    const { centres } = chain;
    const pairs = this.#pairs;
    const radii = this.#radii;
    const solids = this.#solids;
    chain.place(angles);
    chain.placeSpheres();
    let least = Infinity;
    for (let n = 0; n < this.#cellPairs; n++) {
      solids.measure(pairs[2 * n + 1], centres, pairs[2 * n]);
      gaps[n] = solids.distance - radii[n];
      if (gaps[n] < least) least = gaps[n];
    }
    for (let n = this.#cellPairs; n < gaps.length; n++) {
      const a = 3 * pairs[2 * n];
      const b = 3 * pairs[2 * n + 1];
      const x = centres[b] - centres[a];
      const y = centres[b + 1] - centres[a + 1];
      const z = centres[b + 2] - centres[a + 2];
      gaps[n] = Math.sqrt(x * x + y * y + z * z) - radii[n];
      if (gaps[n] < least) least = gaps[n];
    }
    this.clearance = least;
  }

  /** The same, for set-up code. */
  clearanceAt(angles: Float64Array): number {
    this.measure(angles);
    return this.clearance;
  }

  /** Writes a gap's gradient in the angles into `out` from index `at`, after `measure` and the chain's `placeTwists`. */
  gradient(pair: number, out: Float64Array, at: number): void {
    const { centres, twists, links } = this.chain;
    const { normal } = this.#solids;
    const onCell = pair < this.#cellPairs;
    const other = this.#pairs[onCell ? 2 * pair + 1 : 2 * pair];
    const sphere = this.#pairs[onCell ? 2 * pair : 2 * pair + 1];
    if (onCell) {
      this.#solids.measure(other, centres, sphere);
      this.#solids.orient(other);
    } else {
      const apart = this.gaps[pair] + this.#radii[pair];
      for (let k = 0; k < 3; k++)
        normal[k] = apart > 0 ? (centres[3 * sphere + k] - centres[3 * other + k]) / apart : 0;
    }
    // The moment of the normal, p × n, since n·(ω × p) = ω·(p × n).
    const x = centres[3 * sphere + 1] * normal[2] - centres[3 * sphere + 2] * normal[1];
    const y = centres[3 * sphere + 2] * normal[0] - centres[3 * sphere] * normal[2];
    const z = centres[3 * sphere] * normal[1] - centres[3 * sphere + 1] * normal[0];
    // A joint that moves both spheres of a pair leaves their gap as it is.
    const first = onCell ? 0 : links[other];
    for (let j = 0, n = 0; n < twists.length; j++, n += 6) {
      const sliding = twists[n + 3] * normal[0] + twists[n + 4] * normal[1] + twists[n + 5] * normal[2];
      out[at + j] =
        j >= first && j < links[sphere] ? twists[n] * x + twists[n + 1] * y + twists[n + 2] * z + sliding : 0;
    }
  }
}
