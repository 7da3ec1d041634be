// Noisy runs under the present correction, and the targets that they give it. With Φ the obstacle-free closed loop,
//
//     δ(y) = E ∫ q + ½|β|² ds    and    ∇δ(y) = E ∫ Φᵀ∇q ds
//
// hold along runs whose extra input is β = −noiseᵀ∇δ just when δ solves the equation. Each integral is summed backwards
// from the end of a run. On the way it is blended with the correction's own answer, as in TD(λ), which leaves the fixed
// point where it is and takes out most of the noise.
import type { Random } from "../../../../../runtime/core/numerics/random.js";
import type { FreeMotion } from "../../../scenarios/free-motion.js";
import type { UnitRunning } from "../../../scenarios/unit-running.js";
import type { Policy } from "./policy.js";
import type { Trial } from "./trials.js";
import { MATCHING } from "./tuning.js";

/** A sample is y, the target for ∇δ, the target for δ, and its weight in the loss. */
export const sampleWidth = (dimension: number): number => 2 * dimension + 2;

export interface Simulator {
  readonly motion: FreeMotion;
  readonly running: UnitRunning;
  readonly policy: Policy;
  readonly random: Random;
}

/** Each is indexed by the steps left, from 0. */
interface Run {
  readonly states: Float64Array;
  /** ∇δ and δ, which are 0 where the run is out of reach. */
  readonly slopes: Float64Array;
  readonly values: Float64Array;
  readonly inReach: Uint8Array;
  /** What the extra input cost over the step. It includes the Girsanov term, which cancels the noise in δ. */
  readonly efforts: Float64Array;
}

/** A run that has gone this far is held there, so that the running cost is asked only about finite states. */
const FARTHEST = 100;

function runForward({ motion, policy, random }: Simulator, z: Float32Array, steps: number, start: Float64Array): Run {
  const [d, dt, controls] = [start.length, 1 / motion.steps, motion.problem.noise[0].length];
  const [y, slope, impulse] = [start.slice(), new Float64Array(d), new Float64Array(controls)];
  const [states, slopes, values, efforts] = [d, d, 1, 1].map((width) => new Float64Array((steps + 1) * width));
  const inReach = new Uint8Array(steps + 1);
  for (let left = steps; left >= 0; left--) {
    let farthest = 0;
    for (let k = 0; k < d; k++) {
      if (!(Math.abs(y[k]) < FARTHEST)) y[k] = y[k] > 0 ? FARTHEST : -FARTHEST;
      states[left * d + k] = y[k];
      farthest = Math.max(farthest, Math.abs(y[k]));
    }
    if (left === 0) break;
    if (farthest < MATCHING.reach) {
      inReach[left] = 1;
      values[left] = policy(z, ((left - 1) * z.length) / steps, y, slope);
      for (let k = 0; k < d; k++) slopes[left * d + k] = slope[k];
    } else slope.fill(0);
    motion.descent(slope, impulse);
    for (let j = 0; j < controls; j++) {
      const noise = Math.sqrt(dt) * random.normal();
      efforts[left] += impulse[j] * ((impulse[j] * dt) / 2 + noise);
      impulse[j] = impulse[j] * dt + noise;
    }
    motion.advance(left, y, impulse);
  }
  return { states, slopes, values, inReach, efforts };
}

/** Writes a sample for each step of the run, `stride` apart. The integrals are by the trapezoid rule. */
function sumBackward({ motion, running, random }: Simulator, run: Run, samples: Float32Array, stride: number): void {
  const { states, slopes, values, inReach, efforts } = run;
  const [d, half] = [motion.problem.dimension, 0.5 / motion.steps];
  const q = running.values(states);
  // A one-sided difference to a random side is a central one on average.
  const tolls = running.slopes(states, q, () => (random.uniform() < 0.5 ? 1 : -1) * MATCHING.difference);
  const positions = tolls.length / q.length;
  const trust = 1 - Math.exp(-1 / (motion.steps * MATCHING.memory));
  const costate = new Float64Array(d);
  for (let left = 1, at = 0, toGo = 0; left < q.length; left++, at += stride) {
    for (let k = 0; k < positions; k++) costate[k] += half * tolls[(left - 1) * positions + k];
    motion.pullBack(left, costate);
    for (let k = 0; k < positions; k++) costate[k] += half * tolls[left * positions + k];
    toGo += half * (q[left - 1] + q[left]) + efforts[left];
    if (!inReach[left]) continue;
    for (let k = 0; k < d; k++) {
      samples[at + k] = states[left * d + k];
      samples[at + d + k] = costate[k];
      costate[k] += trust * (slopes[left * d + k] - costate[k]);
    }
    samples[at + 2 * d] = toGo;
    samples[at + 2 * d + 1] = 1 / (1 + Math.abs(values[left]) / MATCHING.halfWeight);
    toGo += trust * (values[left] - toGo);
  }
}

/** [steps left − 1][run][sample], from the trial's z, [steps left − 1][entry]. A sample out of reach is all zeros. */
export function simulateTrial(simulator: Simulator, { term, steps, starts }: Trial, z: Float32Array): Float32Array {
  const width = sampleWidth(term.r.length);
  const samples = new Float32Array(steps * starts.length * width);
  simulator.motion.setTerm(term, steps);
  starts.forEach((start, run) => {
    const forward = runForward(simulator, z, steps, start);
    sumBackward(simulator, forward, samples.subarray(run * width), starts.length * width);
  });
  return samples;
}
