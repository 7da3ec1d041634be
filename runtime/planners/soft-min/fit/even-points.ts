import type { Box } from "../../../../formats/bundle.js";
import type { Random } from "../../../numerics/random.js";

/** The reciprocals of the plastic number and its square: the pair of strides that spreads best over a plane. */
const STRIDES = [0.7548776662466927, 0.5698402909980532];

/**
 * An endless sequence of points in a box. In the first two axes it is a Kronecker sequence, which leaves no large gap
 * however many points are taken. The rest are random: with more strides, a short run would lie close to a subspace.
 */
export function evenPoints({ low, high }: Box, random: Random): () => number[] {
  const phase = STRIDES.map(() => random.uniform());
  return () => {
    const point = new Array<number>(low.length);
    for (let k = 0; k < low.length; k++) {
      if (k < 2 && (phase[k] += STRIDES[k]) >= 1) phase[k]--;
      point[k] = low[k] + (high[k] - low[k]) * (k < 2 ? phase[k] : random.uniform());
    }
    return point;
  };
}
