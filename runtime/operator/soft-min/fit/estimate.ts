// Estimates a plan's error on fresh points. Let q be the density of its endings from one origin, and p the optimal one:
//
//     KL(q ‖ p) = E ∫ ½|control − optimal control|² dt,    KL(q ‖ no control) = E ∫ ½|control|² dt,
//
// both along the plan's own paths and in units of w. The first is also the plan's excess closed-loop cost. The root of
// their ratio is therefore the relative error of the control, and needs no reference solution: only g, where paths end.
import { added } from "../../../core/numerics/dense.js";
import type { Random } from "../../../core/numerics/random.js";
import { pacer, type Sliced } from "../../../core/numerics/slices.js";
import { batchOf, levelsIn, type MisfitKernel } from "./misfit.js";
import type { TrainedRange } from "./range.js";
import { indices, type Samples } from "./samples.js";
import { flatTerm, type Term, termOver } from "./term.js";
import { type Selection, softMax, TerminalDistribution } from "./terminal.js";
import type { Origin, Origins } from "./transition.js";
import { type Effort, TUNING } from "./tuning.js";

/** What every stage of a numerical fit works with. */
export interface Context {
  readonly samples: Samples;
  readonly origins: Origins;
  readonly kernel: MisfitKernel;
  readonly random: Random;
  readonly effort: Effort;
  /** Only with obstacles. */
  readonly range?: TrainedRange;
}

export interface Estimate {
  /** The relative error of the control, not squared. */
  readonly error: number;
  /** The mean excess cost, in units of w. */
  readonly excess: number;
  /** The share of origins from which the plan makes for the wrong place. */
  readonly astray: number;
  /** How far the plan's value is above the true one, on average, over the whole horizon. */
  readonly bias: number;
  /** The first origins, each lowered by the cost plus effort of its typical optimal ending. */
  readonly references: readonly Term[];
}

/** One origin's draws: at each, the cost, the plan's stand-in for it, the effort, and the log density of the proposal. */
type Draws = Record<"cost" | "plan" | "effort" | "drawn" | "planned" | "optimal" | "idle", Float64Array>;

interface Divergences {
  readonly excess: number;
  /** Two estimates. The first suits a large effort, and the second one too small to show through the sampling noise. */
  readonly effort: number;
  readonly gentleEffort: number;
  /** The plan's value less the true one: well above zero where the plan misses a better ending. */
  readonly missed: number;
  readonly typicalAction: number;
}

/** Self-normalised importance sampling, from an origin where the plan's value is `value`. */
function divergences({ cost, plan, effort, drawn, planned, optimal, idle }: Draws, value: number): Divergences {
  const worst = TUNING.worstOvercharge;
  for (let n = 0; n < cost.length; n++) {
    idle[n] = -effort[n] - drawn[n];
    planned[n] = idle[n] - plan[n];
    optimal[n] = idle[n] - cost[n];
  }
  const plannedMass = softMax(planned);
  const missed = softMax(optimal) - plannedMass;
  let overcharge = 0, promised = 0, typicalAction = 0; // prettier-ignore
  for (let n = 0; n < cost.length; n++) {
    overcharge += planned[n] * Math.min(worst, cost[n] - plan[n]);
    promised += planned[n] * plan[n];
    if (optimal[n] > 0) typicalAction += optimal[n] * (cost[n] + effort[n]);
  }
  // Where every ending is charged about the most, the plan chases a false promise, and its effort is no yardstick.
  const sound = missed > -worst / 2 && missed < Infinity;
  return {
    excess: sound ? Math.max(0, overcharge + missed) : worst,
    effort: sound ? value - promised : 0,
    gentleEffort: sound ? softMax(idle) - plannedMass - promised : 0,
    missed,
    typicalAction: missed > -Infinity ? typicalAction : Infinity,
  };
}

/** One part of the proposal, and the terms whose soft minimum gives its density. */
interface Component extends Selection {
  readonly share: number;
  readonly terms: readonly Term[];
}

/** The plan itself; a tempered mixture, which is wider and includes the candidates; and the flat term that ends `all`. */
function proposalFor(all: readonly Term[], planned: number, narrowing: Float64Array): Component[] {
  const { temperedShare, idleShare, widening } = TUNING;
  // Less widening in more dimensions keeps the importance weights alike.
  const [beta, last] = [(1 + widening / Math.sqrt(all[0].r.length)) ** -2, all.length - 1];
  // These raise each term's share of the endings to the power beta too, so that a narrow well keeps its draws.
  const lifts = narrowing.map((entry) => (beta - 1) * entry);
  const tempered = all.slice(0, last).map(({ centre, P, r, c }, k) => ({
    centre,
    P: added(P, P, beta - 1),
    r: added(r, r, beta - 1),
    c: beta * c + lifts[k],
  }));
  return [
    {
      share: 1 - temperedShare - idleShare,
      terms: all.slice(0, planned),
      from: 0,
      to: planned,
      beta: 1,
      lifts: undefined,
    },
    { share: temperedShare, terms: tempered, from: 0, to: last, beta, lifts },
    { share: idleShare, terms: [all[last]], from: last, to: all.length, beta: 1, lifts: undefined },
  ];
}

/** Adds stratified draws from one origin to the samples, and writes each component's value from `values[at]` on. */
function drawFrom(
  distribution: TerminalDistribution,
  proposal: readonly Component[],
  values: Float64Array,
  at: number,
  { samples, random }: Context,
): void {
  const [step, before] = [2 / TUNING.drawsPerOrigin, samples.count];
  let phase = step * random.uniform();
  for (let k = 0; k < proposal.length; phase -= proposal[k++].share) {
    const next = phase + (step * (samples.count - before)) / 2;
    values[at + k] = distribution.draw(
      proposal[k],
      next / proposal[k].share,
      step / proposal[k].share,
      samples,
      random,
    );
  }
}

/** Draws about `count` endings, which join the samples. `candidates` are terms at minima that the plan may lack. */
export function* estimateError(
  terms: readonly Term[],
  candidates: readonly Term[],
  count: number,
  context: Context,
): Sliced<Estimate> {
  const { samples, kernel } = context;
  const [each, first] = [TUNING.drawsPerOrigin, samples.count];
  const all = [...terms, ...candidates, flatTerm(samples.dimension)];
  const distributions = context.origins.precisions.map((precision) => new TerminalDistribution(all, precision));
  const proposal = proposalFor(all, terms.length, distributions[0].narrowing);
  const origins = context.origins.draw(Math.ceil(count / each));
  const [values, due] = [new Float64Array(origins.length * proposal.length), pacer()];
  for (let o = 0; o < origins.length; o++) {
    const distribution = distributions[origins[o].halvings];
    distribution.moveTo(origins[o].centre);
    drawFrom(distribution, proposal, values, o * proposal.length, context);
    if (due()) yield;
  }
  yield* samples.evaluate();
  const [batch, levels] = [batchOf(samples, indices([first, samples.count])), [] as Float64Array[]];
  for (const component of proposal) levels.push(yield* levelsIn(kernel, component.terms, batch));

  const [cost, plan, effort, drawn, planned, optimal, idle] = Array.from({ length: 7 }, () => new Float64Array(each));
  const [draws, parts] = [{ cost, plan, effort, drawn, planned, optimal, idle }, new Float64Array(proposal.length)];
  const logShares = proposal.map(({ share }) => Math.log(share));
  yield;
  const results = origins.map((origin, o) => {
    termOver(origin, samples.points, effort, first + o * each);
    for (let i = 0, n = o * each; i < each; i++, n++) {
      cost[i] = samples.values[first + n];
      plan[i] = levels[0][n];
      for (let k = 0; k < parts.length; k++)
        parts[k] = logShares[k] + values[o * parts.length + k] - levels[k][n] - proposal[k].beta * effort[i];
      drawn[i] = softMax(parts);
    }
    const result = divergences(draws, values[o * parts.length]);
    for (let i = 0; i < each && result.typicalAction < Infinity; i++)
      samples.typical[first + o * each + i] = result.typicalAction - effort[i];
    return result;
  });
  return summarise(origins, results);
}

function summarise(origins: readonly Origin[], results: readonly Divergences[]): Estimate {
  const whole = results.filter((_, o) => origins[o].halvings === 0);
  // A last-moment dash would swamp the rest, so no origin counts for more effort than a whole run can take.
  const utmost = Math.max(1, ...whole.map(({ effort }) => effort));
  const mean = (part: (result: Divergences) => number): number =>
    results.reduce((sum, result) => sum + part(result) * (result.effort > utmost ? utmost / result.effort : 1), 0) /
    results.length;
  const excess = mean((result) => result.excess);
  const effort = Math.max(
    mean((result) => result.effort),
    mean((result) => result.gentleEffort),
    1e-12,
  );
  const sound = whole.filter(({ missed }) => Math.abs(missed) < 1);
  return {
    excess,
    error: excess / effort < Infinity ? Math.sqrt(excess / effort) : Infinity,
    astray: mean((result) => Number(result.missed > 1.5 && result.excess > 1 + 0.1 * result.effort)),
    bias: sound.reduce((sum, { missed }) => sum + missed / sound.length, 0),
    references: origins
      .slice(0, TUNING.referenceOrigins)
      .map(({ centre, P, r }, o) => ({ centre, P, r, c: -results[o].typicalAction }))
      .filter(({ c }) => Number.isFinite(c)),
  };
}
