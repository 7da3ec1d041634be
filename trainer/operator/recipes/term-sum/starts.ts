import * as tf from "@tensorflow/tfjs";
import type { Box } from "../../../../formats/bundle.js";
import { pace } from "../../../../runtime/core/numerics/pacing.js";
import type { Random } from "../../../../runtime/core/numerics/random.js";
import type { Family } from "./family.js";

/** Draws θ(0) for `rows` trajectories, as [rows, width]. */
export type DrawStarts = (rows: number, random: Random) => tf.Tensor;

/** The shares of the starts that are fitted and varied. The rest are typical. */
const FITTED = 0.25;
const VARIED = 0.25;

/**
 * A fit's work grows as the square of the number of times it calls the cost. This much for each step of training keeps
 * the fits to about a fifth of a run, without a clock, which would make two runs differ.
 */
const WORK_PER_STEP = 2e4;
const STEPS_PER_FIT = 100;

/** What the runtime's fit makes of some costs. It finds other θ than a sampler does, and users' plans begin there. */
export async function fittedStarts(
  family: Family,
  region: Box,
  steps: number,
  random: Random,
): Promise<Float64Array[]> {
  const fitted: Float64Array[] = [];
  for (let n = 1, spent = 0; n * STEPS_PER_FIT < steps && spent < WORK_PER_STEP * steps; n++) {
    const work = family.ansatz.fit(family.cost(random), { random, region, span: 1, outOfTime: () => false });
    let slice = work.next();
    for (; !slice.done; slice = work.next()) await pace();
    spent += slice.value.evaluations ** 2;
    if (slice.value.status === "ok") fitted.push(slice.value.theta);
  }
  return fitted;
}

export function startSampler(family: Family, fitted: readonly Float64Array[]): DrawStarts {
  const { width } = family.ansatz;
  // A handful of fits must not make up a quarter of all that the field sees.
  const share = FITTED * Math.min(1, fitted.length / 16);
  const one = (random: Random): Float64Array => {
    const kind = random.uniform();
    if (kind < VARIED) return family.varied(random);
    if (kind >= VARIED + share) return family.typical(random);
    // Fits are too slow to make afresh, so a little noise keeps the field from learning the few by heart.
    return fitted[random.index(fitted.length)].map((entry) => entry * random.uniform(0.9, 1.1));
  };
  return (rows, random) => {
    const values = new Float32Array(rows * width);
    for (let row = 0; row < rows; row++) values.set(one(random), row * width);
    return tf.tensor(values, [rows, width]);
  };
}
