// Measures a plan on fresh points. Let q be the density of its endings from one origin, and p the optimal one. Then
//
//     KL(q ‖ p) = E ∫ ½|control − optimal control|² dt,    KL(q ‖ no control) = E ∫ ½|control|² dt,
//
// both along the plan's own paths and in units of w. The first is also the plan's excess closed-loop cost. The root of
// their ratio is therefore the relative error of the control, and needs no reference solution: only g, where paths end.
import type { Sliced } from "../../../numerics/slices.js";
import { type Bowl, bowlAt, plus } from "../../../model/costs/bowl.js";
import type { Random } from "../../../numerics/random.js";
import { logSumExp } from "./endings.js";
import { Forecast } from "./forecast.js";
import type { Leg, Origin } from "./reach.js";
import type { Sample, Sampler } from "./survey.js";

export interface Trial {
  readonly terms: readonly Bowl[];
  /** Guesses at low places that the terms may lack. They get a share of the draws, and are no part of the plan. */
  readonly scouts: readonly Bowl[];
  /** The first must be on the longest leg. */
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
  /** The plan's value less the true one: well above zero where the plan misses a better ending. */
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
  /** How far the plan's value is above the true one, on average, over the whole horizon. */
  readonly bias: number;
  readonly outcomes: readonly Outcome[];
  readonly samples: readonly Sample[];
}

/** The most that one ending is charged. No Gaussian tail stays wholly out of a forbidden region. */
const WORST_SHORTFALL = 20;

/** Importance sampling of both divergences. */
function weigh(origin: Origin, forecast: Forecast, samples: readonly Sample[]): Outcome {
  const actions: number[] = [];
  const logWeights: number[] = [];
  const sums = { weight: 0, shortfall: 0, effort: 0, action: 0 };
  for (const { y, value } of samples) {
    const { drawn, planned } = forecast.densities(y);
    const travel = bowlAt(origin, y);
    if (value < Infinity && drawn > 0) {
      actions.push(value + travel);
      logWeights.push(-value - travel - Math.log(drawn) - forecast.logMass);
    }
    if (!(planned > 0)) continue;
    const weight = planned / drawn;
    const promised = -Math.log(planned) - forecast.logMass - travel;
    sums.weight += weight;
    sums.shortfall += weight * Math.min(WORST_SHORTFALL, value - promised);
    sums.effort -= weight * promised;
  }
  const total = logSumExp(logWeights);
  actions.forEach((action, n) => (sums.action += action * Math.exp(logWeights[n] - total)));
  const missed = total - Math.log(sums.weight);
  const excess = Math.max(0, sums.shortfall / sums.weight + missed);
  return {
    origin,
    // Where every ending is charged about the most, the cap has hidden how they differ.
    excess: missed > -WORST_SHORTFALL / 2 && excess < Infinity ? excess : WORST_SHORTFALL,
    effort: sums.effort / sums.weight - forecast.logMass + forecast.idleLogMass || 0,
    missed,
    action: actions.length > 0 ? sums.action : Infinity,
  };
}

export function* check({ terms, scouts, origins, draws, sample, random }: Trial): Sliced<Check> {
  const forecasts = new Map<Leg, Forecast>();
  const outcomes: Outcome[] = [];
  const samples: Sample[] = [];
  const sums = { excess: 0, effort: 0, steering: 0, astray: 0 };
  let utmost = 0;
  for (let origin of origins) {
    const forecast = forecasts.get(origin.leg) ?? new Forecast(terms, scouts, origin.leg);
    forecasts.set(origin.leg, forecast);
    forecast.setOrigin(origin);
    // The effort of moving the mean alone: a lower bound on the whole, and free of sampling noise.
    const end = forecast.mean();
    let steering = bowlAt(origin, end);
    // A last-moment dash would swamp the rest. Where a short leg takes more effort than a whole run can, for the spread
    // of its noise, the robot is put further along its way.
    const spread = Math.exp(forecast.idleLogMass / end.length);
    if (origin.leg === origins[0].leg) utmost = Math.max(utmost, (1.5 * (steering + 3)) / spread);
    else if (steering > utmost * spread) {
      const left = Math.sqrt(random.uniform(0, (utmost * spread) / steering));
      forecast.setOrigin((origin = { ...origin, centre: plus(end, plus(origin.centre, end, -1), left) }));
      steering = bowlAt(origin, forecast.mean());
    }
    for (const y of forecast.draw(draws, random)) samples.push(yield* sample(y));
    const outcome = weigh(origin, forecast, samples.slice(-draws));
    outcomes.push(outcome);
    sums.excess += outcome.excess;
    sums.effort += outcome.effort;
    sums.steering += steering;
    if (outcome.missed > 1.5 && outcome.excess > 1 + 0.1 * outcome.effort) sums.astray++;
  }
  const error = Math.sqrt(sums.excess / Math.max(sums.effort, sums.steering || 0, 1e-12));
  const sound = outcomes.filter(({ origin, missed }) => origin.leg === origins[0].leg && Math.abs(missed) < 1);
  const bias = sound.reduce((sum, { missed }) => sum + missed / sound.length, 0);
  return { error, bias, excess: sums.excess / origins.length, astray: sums.astray / origins.length, outcomes, samples };
}
