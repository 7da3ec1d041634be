// Every number that adjoint matching was tuned by. Times are shares of the horizon, lengths are in half-widths of the
// domain, and costs are in units of 2ε.
import { FADE_WIDTH } from "../../../../../runtime/operator/soft-min/soft-min.js";

export const MATCHING = {
  /** Steps of a run over the whole horizon. The obstacle-free motion is exact, so they need only resolve obstacles. */
  steps: 64,
  /** Steps of the optimiser between rounds of new runs, and the rounds kept: older runs are of another controller. */
  stepsPerRound: 20,
  keptRounds: 4,
  /** New terms for each row of a batch. A term gives about 50 rows, so most rows are used once or not at all. */
  termsPerRow: 1 / 40,

  /** The share of terms that are what `goal` makes. The rest cover all that a fit may return. */
  roundGoals: 0.4,
  /** The share of runs that have the whole horizon. The rest start later, as after a push or for a shorter plan. */
  wholeRuns: 0.6,
  /** The share of starts and goals that are the clearer of two places. The rest teach the way out of an obstacle. */
  clearPlaces: 0.7,
  /** The widest standard deviation of a start along an axis that is no position. */
  spread: 0.4,
  /** Past this, the runtime has faded the correction out. */
  reach: 1 + FADE_WIDTH,
  /** The width of the differences that give ∇q. It is wide enough to feel an obstacle that has no rim. */
  difference: 0.01,

  /** The time over which a target passes from the run itself to the correction's own answer. Longer is noisier. */
  memory: 0.1,
  /** The time over which S is averaged in the loss: about the period of a controller. */
  window: 0.01,
  /** The weight of δ's squared error. δ steers only by choosing between terms, so it need not be as exact as ∇δ. */
  valueWeight: 0.25,
  /** The δ at which a sample counts half. Else the few states that cannot avoid an obstacle would fill the loss. */
  halfWeight: 10,

  /** The first features' wave number is at least this, where noise is so strong that it would make them too smooth. */
  leastWaveNumber: 1.5,
  /** How far ahead a first feature looks, at most. */
  lookAhead: 0.25,
  /** An axis that the position barely depends on still learns at this share of the rate. */
  leastAxisScale: 0.05,
  /** The field's default width. With twelve states, the weights then take 250 KB, which a microcontroller can hold. */
  width: 96,
} as const;
