import * as tf from "@tensorflow/tfjs";
import type { Box } from "../../formats/bundle.js";
import { pace } from "../../runtime/pacing.js";
import type { Random } from "../../runtime/random.js";
import type { Family } from "./family.js";

/** Draws θ(0) for `rows` trajectories, as [rows, width]. */
export type DrawStarts = (rows: number, random: Random) => tf.Tensor;

/** The shares of the starts that are fitted and varied. The rest are typical. */
const FITTED = 0.3;
const VARIED = 0.3;

/** What the runtime's fit makes of some costs. It finds other θ than a sampler does, and users' plans begin there. */
export async function fittedStarts(
  family: Family,
  region: Box,
  count: number,
  random: Random,
): Promise<Float64Array[]> {
  const fitted: Float64Array[] = [];
  for (let n = 0; n < count; n++) {
    const work = family.ansatz.fit(family.cost(random), { random, region, span: 1, outOfTime: () => false });
    let slice = work.next();
    for (; !slice.done; slice = work.next()) await pace();
    if (slice.value.status === "ok") fitted.push(slice.value.theta);
  }
  return fitted;
}

export function startSampler(family: Family, fitted: readonly Float64Array[]): DrawStarts {
  const { width } = family.ansatz;
  const one = (random: Random): Float64Array => {
    const kind = random.uniform();
    if (kind < VARIED) return family.varied(random);
    if (kind > VARIED + FITTED || fitted.length === 0) return family.typical(random);
    // Fits are too slow to make afresh, so a little noise keeps the field from learning the few by heart.
    return fitted[random.index(fitted.length)].map((entry) => entry * random.uniform(0.9, 1.1));
  };
  return (rows, random) => {
    const values = new Float32Array(rows * width);
    for (let row = 0; row < rows; row++) values.set(one(random), row * width);
    return tf.tensor(values, [rows, width]);
  };
}
