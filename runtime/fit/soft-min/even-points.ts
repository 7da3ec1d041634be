import type { Box } from "../../../formats/bundle.js";
import type { Random } from "../../random.js";

/** Their square roots are independent over the rationals. The first two make the best-spread pair. */
function strides(count: number): number[] {
  const found = [0.7548776662466927, 0.5698402909980532];
  for (let n = 2; found.length < count; n++) {
    let prime = true;
    for (let factor = 2; factor * factor <= n; factor++) prime &&= n % factor !== 0;
    if (prime) found.push(Math.sqrt(n) % 1);
  }
  return found;
}

/**
 * An endless Kronecker sequence over a box, from a random start. However many points are taken they leave no large
 * gap, in the box or in its leading axes, as random ones would.
 */
export function evenPoints({ low, high }: Box, random: Random): () => number[] {
  const stride = strides(low.length);
  const phase = low.map(() => random.uniform());
  return () => {
    const point = phase.slice();
    for (let k = 0; k < phase.length; k++) {
      point[k] = low[k] + (high[k] - low[k]) * phase[k];
      phase[k] += stride[k];
      if (phase[k] >= 1) phase[k]--;
    }
    return point;
  };
}
