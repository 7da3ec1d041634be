// The runs that steps draw their batches from. Every few steps a round of new runs replaces the oldest. A round follows
// from its number and the weights that it began with, so a checkpoint holds those weights and not the runs.
import * as tf from "@tensorflow/tfjs";
import { ThetaflowError } from "../../../../../formats/errors.js";
import { type Random, seededRandom } from "../../../../../runtime/core/numerics/random.js";
import { rowLayout } from "../../../../../runtime/operator/soft-min/row.js";
import type { Named } from "../../../../core/nn/layers.js";
import { tensorOps } from "../../../../core/nn/ops.js";
import { packingOf } from "../../../../core/nn/packing.js";
import { readWeights } from "../../../../core/nn/weights.js";
import type { Settings } from "../../../../core/training/settings.js";
import { correctionValue } from "../../../fields/corrected.js";
import { FreeMotion } from "../../../scenarios/free-motion.js";
import { unitRunning } from "../../../scenarios/unit-running.js";
import type { Correction } from "../correction.js";
import { featureLayers } from "../features.js";
import type { Batch } from "./loss.js";
import { loadPolicies } from "./policy.js";
import { sampleWidth, simulateTrial } from "./runs.js";
import { drawTrial, type Trial } from "./trials.js";
import { MATCHING } from "./tuning.js";

/** One term at one time, with a sample from each of its runs. */
interface Row {
  readonly descriptor: readonly number[];
  readonly s: number;
  readonly samples: Float32Array;
}

export interface Pool {
  readonly state: Named<tf.Variable>;
  prepare(step: number): Promise<void>;
  draw(random: Random): Batch;
}

/** The trial's term at each of its times. */
const timesOf = ({ descriptor, steps }: Trial): Omit<Row, "samples">[] =>
  Array.from({ length: steps }, (_, n) => ({ descriptor, s: (n + 1) / MATCHING.steps }));

function uploadTerms(rows: readonly Omit<Row, "samples">[]): Pick<Batch, "descriptor" | "s"> {
  const width = rows[0].descriptor.length;
  const descriptors = new Float32Array(rows.length * width);
  rows.forEach(({ descriptor }, n) => descriptors.set(descriptor, n * width));
  const times = Float32Array.from(rows, ({ s }) => s);
  return { descriptor: tf.tensor(descriptors, [rows.length, width]), s: tf.tensor(times, [rows.length, 1]) };
}

/** 256 MB. */
const MOST_IN_A_ROUND = 2 ** 26;

function checkRoundSize(numbers: number): void {
  if (numbers <= MOST_IN_A_ROUND) return;
  const rule = `A round of runs must hold at most ${MOST_IN_A_ROUND} numbers, not ${numbers}`;
  throw new ThetaflowError("over-limit", `${rule}. Lower \`batch\` or \`points\``);
}

/** `current` gives the weights as a bundle would hold them, which have the shapes of `variables`. */
export async function createPool(
  setup: Correction,
  settings: Settings,
  variables: Named<tf.Tensor>,
  current: () => Named<tf.Tensor>,
): Promise<Pool> {
  const { problem, family, shape } = setup;
  const { stepsPerRound, keptRounds } = MATCHING;
  const runs = Math.ceil(settings.points / settings.batch);
  const terms = Math.ceil(stepsPerRound * settings.batch * MATCHING.termsPerRow);
  checkRoundSize(
    terms * MATCHING.steps * (runs * sampleWidth(problem.dimension) + rowLayout(problem.dimension, shape).width),
  );
  const [motion, running] = [new FreeMotion(problem, MATCHING.steps), unitRunning(setup.equation, setup.running)];
  const policyOf = await loadPolicies();
  const { size, join, split } = packingOf(variables);
  const frozen = tf.tidy(() => Array.from({ length: keptRounds }, () => tf.variable(tf.zeros([size]), false)));
  const kept: { round: number; rows: Row[] }[] = [];
  let rows: Row[] = [];

  async function simulateRound(round: number): Promise<Row[]> {
    // Negative streams, which the loop does not use. −1 is left out, since the generator would take it for 0.
    const random = seededRandom(settings.seed, -2 - round);
    const trials = Array.from({ length: terms }, () => drawTrial(setup, running, runs, random));
    const times = trials.flatMap(timesOf);
    const tensors = tf.tidy(() => {
      const weights = split(frozen[round % keptRounds]);
      return { ...weights, z: correctionValue(tensorOps, weights, shape.depth, uploadTerms(times)) };
    });
    const { z, ...weights } = await readWeights(tensors).finally(() => tf.dispose(tensors));
    const policy = policyOf({
      branches: shape.branches,
      features: featureLayers(weights),
      reference: family.reference,
    });
    const [zWidth, rowWidth] = [z.shape[1], runs * sampleWidth(problem.dimension)];
    let done = 0;
    return trials.flatMap((trial) => {
      const own = z.values.subarray(done * zWidth, (done += trial.steps) * zWidth);
      const samples = simulateTrial({ motion, running, policy, random }, trial, own);
      return timesOf(trial).map((row, n) => ({ ...row, samples: samples.subarray(n * rowWidth, (n + 1) * rowWidth) }));
    });
  }

  return {
    state: Object.fromEntries(frozen.map((weights, slot) => [`round.${slot}`, weights])),
    async prepare(step) {
      const latest = Math.floor(step / stepsPerRound);
      const begins = step % stepsPerRound === 0;
      if (begins) tf.tidy(() => frozen[latest % keptRounds].assign(join(current())));
      for (let round = Math.max(0, latest - keptRounds + 1); round <= latest; round++) {
        if (kept[round % keptRounds]?.round === round && !(begins && round === latest)) continue;
        kept[round % keptRounds] = { round, rows: await simulateRound(round) };
        rows = kept.flatMap((entry) => entry.rows);
      }
    },
    draw(random) {
      const picked = Array.from({ length: settings.batch }, () => rows[random.index(rows.length)]);
      const d = problem.dimension;
      const joined = new Float32Array(settings.batch * runs * sampleWidth(d));
      picked.forEach(({ samples }, n) => joined.set(samples, n * samples.length));
      const samples = tf.tensor(joined, [settings.batch * runs, sampleWidth(d)]);
      const [y, costate, toGo, weight] = tf.split(samples, [d, d, 1, 1], 1);
      return { ...uploadTerms(picked), y, costate, toGo, weight };
    },
  };
}
