// Every number that the soft-min fit was tuned by. Costs are in units of w, and lengths in half-widths of the domain.
// bench/operator/fit/ablation.ts shows what each rule is worth.
import type { FitRequest } from "../../ansatz.js";

export const TUNING = {
  /** Even samples: that must agree with a quadratic, that begin a fit, and before giving up on a flat cost. */
  quadraticChecks: 2048,
  initialSamples: 3072,
  constantChecks: 40_000,
  /** If time runs out before the first term is placed, so many samples are enough for a guess. */
  guessSamples: 256,
  /** Samples that close in on a quadratic's least point, and moves along an axis before it counts as ignored. */
  closeChecks: 96,
  axisChecks: 192,
  /** A descent that gets this far out is taken to have no end. */
  farthest: 100,
  /** Below this range, exp(−w) is a constant and a ripple, and it is the ripple that must be fitted. */
  faintRange: 0.1,
  /** A much steeper cost is scaled down to rise by this, a tenth of the noise's spread from its floor. */
  steepRise: 6,

  /** How often the horizon is halved for each origin in turn. Late in a run the robot is seldom far from its goal. */
  halvings: [0, 1, 0, 2, 1, 0, 1, 3],
  /** The origins that stand for all, in choosing where to descend from and where the fit must be close. */
  referenceOrigins: 32,
  /** Descents in a round, from samples at which the plan is too high by `unexplained`. */
  descents: 8,
  unexplained: 1.5,
  /** A term is narrowed if it is this far below a sample, which counts for at most `wall` above the term's centre. */
  underestimate: 2,
  wall: 4,
  /** It is lifted as well, by what the narrowing adds at this effort. Else a sample by its centre would make a needle. */
  lift: 0.02,
  /** Each term is probed at its least point under these springs, as shares of the noise's precision. */
  probeSprings: [0.03, 0.5],

  /** Draws in a round: for each term of the next plan, for each of their parameters, and at least. */
  drawsPerTerm: 25,
  drawsPerParameter: 1.5,
  leastDraws: 384,
  /** An error that, late in a fit, is due to jumps or fine detail, which get twice the draws and one more round. */
  rough: 0.15,
  /** Two mirrored pairs. Many origins cover the region better than many draws from a few. */
  drawsPerOrigin: 4,
  /** Shares of the draws that look beyond the plan, and how much wider the tempered ones are in one dimension. */
  temperedShare: 0.15,
  idleShare: 0.05,
  widening: 1.2,
  /** The most that one ending is charged above its promise. No Gaussian tail stays out of a forbidden region. */
  worstOvercharge: 20,

  /** The terms are fitted to the draws of so many rounds. */
  keptRounds: 3,
  /** How much worse than a typical ending a point may be and still be fitted closely. Obstacles move the endings. */
  margin: 1.2,
  obstacleMargin: 3,
  /** Weight for each unit that the cost is above the ceiling. It keeps endings out of forbidden regions. */
  strayWeight: 0.2,
  /** Short runs of L-BFGS, since each is preconditioned afresh. One more follows if a term had to be narrowed. */
  runs: 2,
  iterations: { cheap: 16, dear: 10 },
  /** A term is dropped if it is this many times sharper than the noise, since float32 samples cannot resolve it. */
  sharpest: 1e9,
  /** A term is dropped if it answers for fewer samples than this. */
  idleMass: 0.001,

  /** The terms after the first round, at least, and their growth in each later one. */
  firstTerms: 6,
  growth: 3,
  /** A new term is the best of so many on so many samples. Its least share at its centre is this times axes². */
  pursuitTries: 3,
  pursuitSamples: 384,
  leastShare: 0.005,
  /** The precision that it adds to its parent's, over that of the parent's samples, in a plane. */
  narrowing: 2,

  /** The error at which to stop at once, and the most that is "ok". The latter wastes 6 % of the control effort. */
  aim: 0.03,
  tolerance: 0.25,
  /** An excess cost under which twice the tolerance will do. */
  negligibleExcess: 0.15,
  /** The share of origins that may make for the wrong place. Some sit on a ridge, where either way is as good. */
  mostAstray: 0.02,
  /** Terms in pursuit of the aim, and of the tolerance. They are dearer with obstacles, or over more than three axes. */
  usualTerms: { cheap: 28, dear: 16 },
  mostTerms: { cheap: 64, dear: 32 },
  /** Rounds with the usual terms; rounds without a gain, once more terms cannot help; and rounds in all. */
  fullRounds: { cheap: 3, dear: 2 },
  patience: 3,
  mostRounds: 12,
  /** An error that more terms will not mend. */
  hopeless: 1.2,
  /** Two estimates of one plan's error can differ by this factor. */
  noise: 1.25,

  /** The verdict's own origins, and its draws from each, for the plan and for no control. */
  verdictOrigins: 48,
  verdictDraws: 8,
  /** The starts among which the worst is sought, and the rounds that each halve them and double their draws. */
  suspects: 64,
  suspectRounds: 6,
  /** They are spread over a region that is wider by this share, and then moved back to its edge. */
  outlying: 0.5,
  /** A loss to no control that counts as a tie. */
  tie: 0.1,
  /** Slices that the verdict may take after the time budget. */
  graceSlices: 4,
} as const;

/** How hard one numerical fit works, and what it settles for: the table above, as a request changes it. */
export interface Effort {
  readonly aim: number;
  readonly tolerance: number;
  readonly negligibleExcess: number;
  readonly usualTerms: number;
  readonly mostTerms: number;
  readonly fullRounds: number;
  readonly iterations: number;
  readonly margin: number;
  /** A factor on the draws. A tolerance below the usual aim takes more, to reach and to measure. */
  readonly care: number;
}

/** `dimension` counts the axes that the cost depends on. */
export function effortOf({ tolerance, terms }: FitRequest, dimension: number, obstacles: boolean): Effort {
  const price = obstacles || dimension > 3 ? "dear" : "cheap";
  const care = Math.min(4, Math.max(1, TUNING.aim / (tolerance ?? 1)));
  return {
    aim: tolerance ?? TUNING.aim,
    tolerance: tolerance ?? TUNING.tolerance,
    negligibleExcess: tolerance === undefined ? TUNING.negligibleExcess : 0,
    usualTerms: terms ?? TUNING.usualTerms[price],
    mostTerms: terms ?? TUNING.mostTerms[obstacles ? "dear" : "cheap"],
    fullRounds: TUNING.fullRounds[price],
    // In more dimensions the endings from one origin differ more.
    margin: TUNING.margin + dimension ** 2 / 10 + (obstacles ? TUNING.obstacleMargin : 0),
    iterations: Math.ceil(care * TUNING.iterations[price]),
    care,
  };
}
