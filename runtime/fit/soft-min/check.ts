// Measures a plan on fresh points. Let q be the density of its endings from one origin, and p the optimal one. Then
//
//     KL(q ‖ p) = E ∫ ½|control − optimal control|² dt,    KL(q ‖ no control) = E ∫ ½|control|² dt,
//
// both along the plan's own paths and in units of w. The first is also the plan's excess closed-loop cost. The root of
// their ratio is therefore the relative error of the control, and needs no reference solution: only g, where paths end.
import type { Sliced } from "../../ansatz/ansatz.js";
import { type Bowl, bowlAt } from "../../costs/bowl.js";
import { scaled } from "../../matrix.js";
import type { Random } from "../../random.js";
import { Ending, logSumExp } from "./endings.js";
import type { Leg, Origin } from "./reach.js";
import type { Sample, Sampler } from "./survey.js";
import { T } from "./tune.js";

export interface Trial {
  readonly terms: readonly Bowl[];
  /** Guesses at low places that the terms may lack. They get a share of the draws, and are no part of the plan. */
  readonly scouts: readonly Bowl[];
  readonly origins: readonly Origin[];
  /** For each origin. Even, since draws come in mirrored pairs. */
  readonly draws: number;
  readonly sample: Sampler;
  readonly random: Random;
}

/** What the draws from one origin showed. */
export interface Outcome {
  readonly origin: Origin;
  readonly excess: number;
  readonly effort: number;
  /** log(true mass / the plan's mass): well above zero where the plan misses a better ending. */
  readonly missed: number;
  /** The typical action of an optimal ending. */
  readonly action: number;
}

export interface Check {
  /** The relative error of the control, not squared. */
  readonly error: number;
  /** The mean excess cost, in units of w. */
  readonly excess: number;
  /** The share of origins from which the plan makes for the wrong place. */
  readonly astray: number;
  readonly outcomes: readonly Outcome[];
  readonly samples: readonly Sample[];
}

/** The most that one ending is charged. No Gaussian tail stays wholly out of a forbidden region. */
const WORST_SHORTFALL = 30;
/** Shares of the draws: for the scouts at most, for no control, and for spreading wider than the plan does. */
const [SCOUT_SHARE, IDLE_SHARE, WIDE_SHARE] = [0.3, 0.04, T.wide ?? 0.3];

/** One Gaussian of the density that draws come from. */
interface Source {
  readonly ending: Ending;
  /** Its share of the draws, and of the plan's endings. */
  readonly share: number;
  readonly planned: number;
}

/** `endings` are the terms', then the scouts', then that of no control. */
function sourcesOf(endings: readonly Ending[], terms: number, logMass: number): Source[] {
  const ratios = endings.map((ending) => Math.exp(Math.min(50, ending.logMass - logMass)));
  const scouted = ratios.slice(terms, -1).reduce((sum, ratio) => sum + ratio, 0);
  const perScout = SCOUT_SHARE / Math.max(1, scouted);
  const perTerm = 1 - IDLE_SHARE - perScout * scouted;
  const sources: Source[] = [];
  endings.forEach((ending, k) => {
    const share = k === endings.length - 1 ? IDLE_SHARE : ratios[k] * (k < terms ? perTerm : perScout);
    if (share > 1e-7) sources.push({ ending, share, planned: k < terms ? ratios[k] : 0 });
  });
  return sources;
}

/** Mirrored pairs, stratified over the sources. */
function drawPoints(sources: readonly Source[], count: number, width: number, random: Random): number[][] {
  const points: number[][] = [];
  const z = new Float64Array(sources[0].ending.mode.length);
  const phase = random.uniform();
  for (let k = 0, passed = 0; points.length < count;) {
    const position = (points.length + 2 * phase) / count;
    while (k < sources.length - 1 && passed + sources[k].share < position) passed += sources[k++].share;
    const { ending } = sources[k];
    const spread = random.uniform() < WIDE_SHARE ? width : 1;
    for (let i = 0; i < z.length; i++) z[i] = spread * random.normal();
    ending.unwhiten(z);
    const [ahead, behind]: number[][] = [[], []];
    for (let i = 0; i < z.length; i++) {
      ahead.push(ending.mode[i] + z[i]);
      behind.push(ending.mode[i] - z[i]);
    }
    points.push(ahead, behind);
  }
  return points;
}

/** Importance sampling of both divergences. */
function weighDraws(
  origin: Origin,
  sources: readonly Source[],
  logMass: number,
  samples: readonly Sample[],
  width: number,
): Outcome {
  const dimension = origin.centre.length;
  const [logTrue, actions]: number[][] = [[], []];
  const wideShare = WIDE_SHARE / width ** dimension;
  const peaks = sources.map(({ ending }) => Math.exp(ending.logRoot));
  let [planMass, shortfall, effort] = [0, 0, 0];
  for (const { y, value } of samples) {
    let [drawn, planned] = [0, 0];
    for (let k = 0; k < sources.length; k++) {
      const rise = sources[k].ending.rise(y);
      if (rise > 200) continue;
      const near = peaks[k] * Math.exp(-rise);
      drawn += sources[k].share * ((1 - WIDE_SHARE) * near + wideShare * peaks[k] * Math.exp(-rise / (width * width)));
      planned += sources[k].planned * near;
    }
    const travel = bowlAt(origin, y);
    actions.push(value + travel);
    logTrue.push(-value - travel - Math.log(drawn) - logMass);
    if (!(planned > 0)) continue;
    const [weight, action] = [planned / drawn, -Math.log(planned) - logMass];
    planMass += weight;
    shortfall += weight * Math.min(WORST_SHORTFALL, value + travel - action);
    effort += weight * (travel - action);
  }
  const total = logSumExp(logTrue);
  const missed = total - Math.log(planMass);
  const excess = shortfall / planMass + missed;
  const trueAction = actions.reduce(
    (sum, action, n) => (action < Infinity ? sum + action * Math.exp(logTrue[n] - total) : sum),
    0,
  );
  return {
    origin,
    // Where nearly every ending is charged the most, the estimate of the true mass means nothing.
    excess: missed > -WORST_SHORTFALL / 2 ? Math.min(1e6, Math.max(0, excess)) : WORST_SHORTFALL,
    effort: effort / planMass - logMass - sources[sources.length - 1].ending.logRoot || 0,
    missed,
    action: total > -Infinity ? trueAction : Infinity,
  };
}

/** The least effort that moves the mean ending as far as the plan does. It is free of sampling noise. */
function steeringEffort(origin: Origin, sources: readonly Source[]): number {
  const mean = origin.centre.map((_, i) =>
    sources.reduce((sum, { ending, planned }) => sum + planned * ending.mode[i], 0),
  );
  return bowlAt(origin, mean);
}

export function* check({ terms, scouts, origins, draws, sample, random }: Trial): Sliced<Check> {
  const idle = { ...origins[0], P: scaled(origins[0].P, 0) };
  const endingsByLeg = new Map<Leg, Ending[]>();
  // Wider by what keeps the importance weights of a like spread in any dimension.
  const width = 1 + (T.width ?? 1.2) / Math.sqrt(idle.r.length);
  const outcomes: Outcome[] = [];
  const samples: Sample[] = [];
  let [excess, effort, steering, astray] = [0, 0, 0, 0];
  for (const origin of origins) {
    const endings =
      endingsByLeg.get(origin.leg) ?? [...terms, ...scouts, idle].map((term) => new Ending(term, origin.leg));
    endingsByLeg.set(origin.leg, endings);
    for (const ending of endings) ending.setOrigin(origin);
    const logMass = logSumExp(terms.map((_, k) => endings[k].logMass));
    const sources = sourcesOf(endings, terms.length, logMass);
    for (const y of drawPoints(sources, draws, width, random)) samples.push(yield* sample(y));
    const outcome = weighDraws(origin, sources, logMass, samples.slice(-draws), width);
    outcomes.push(outcome);
    excess += outcome.excess;
    effort += outcome.effort;
    steering += steeringEffort(origin, sources);
    if (outcome.missed > 1.5 && outcome.excess > 1 + 0.1 * outcome.effort) astray++;
  }
  const error = Math.sqrt(excess / Math.max(effort, steering, 1e-12));
  return { error, excess: excess / origins.length, astray: astray / origins.length, outcomes, samples };
}
