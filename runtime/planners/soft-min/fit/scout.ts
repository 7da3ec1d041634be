// Local search for good endings. It finds what sampling steps over: the bottom of a narrow well, or a far goal.
import type { Sliced } from "../../../numerics/slices.js";
import { type Bowl, bowlAt, plus } from "../../../model/costs/bowl.js";
import { apply, diagonal } from "../../../numerics/matrix.js";
import type { Outcome } from "./check.js";
import { type Leg, type Origin, originAt } from "./reach.js";
import type { Sample, Sampler } from "./survey.js";

/** A point to search from, and the origin whose action is lowered. */
export interface Lead {
  readonly from: Sample;
  readonly origin: Origin;
}

/** A search that is still going down this far out, in half-widths of the domain, is taken to have no end. */
export const FARTHEST = 100;
const MOST_SWEEPS = 120;
/** The finest step against a wall, as a share of the noise's spread. Down a slope it is the square of this. */
const FINEST = 1e-4;

export const actionOf = (origin: Origin, { y, value }: Sample): number => value + bowlAt(origin, y);

/** The spread of the noise along each axis, the others held fixed. */
export const spreadsOf = ({ P }: Origin): number[] => P.map((row, k) => row[k] ** -0.5);

/** Compass search with a step for each axis. It needs no gradient, so kinks, jumps and Infinity do not trouble it. */
export function* descend({ from, origin }: Lead, sample: Sampler): Sliced<Sample> {
  const spreads = spreadsOf(origin);
  // Small at first, so as not to step out of a narrow well.
  const steps = spreads.map((spread) => spread / 8);
  const calm = spreads.map(() => 0);
  let [best, least] = [from, actionOf(origin, from)];
  for (let sweep = 0; sweep < MOST_SWEEPS && calm.some((failures) => failures < 2); sweep++) {
    for (let k = 0; k < steps.length; k++) {
      const trial = yield* sample(best.y.with(k, best.y[k] + steps[k]));
      if (Math.abs(trial.y[k]) > FARTHEST && actionOf(origin, trial) < least) return trial;
      const rise = actionOf(origin, trial) - least;
      const settled =
        Math.abs(rise) < 0.1 || Math.abs(steps[k]) < (rise < Infinity ? FINEST ** 2 : FINEST) * spreads[k];
      if (rise < 0) [best, least] = [trial, least + rise];
      calm[k] = settled ? calm[k] + Number(rise >= 0) : 0;
      steps[k] *= rise < 0 ? 2 : settled ? -1 : -0.5;
    }
  }
  return best;
}

/** How far along an axis the action rises by 1. */
function* extent({ from, origin }: Lead, axis: number, longest: number, sample: Sampler): Sliced<number> {
  for (let step = longest; ; step /= 3) {
    const rise = actionOf(origin, yield* sample(from.y.with(axis, from.y[axis] + step))) - actionOf(origin, from);
    if (rise < 4) return Math.abs(step) / Math.sqrt(Math.max(rise, 0.4));
    if (step / longest < FINEST) return 0;
  }
}

/** A term whose endings, from the lead's origin, cover the hollow that the search ends in. */
export function* scout(lead: Lead, sample: Sampler): Sliced<Bowl> {
  const { origin } = lead;
  const from = yield* descend(lead, sample);
  const [centre, curvatures]: number[][] = [[], []];
  for (const [k, spread] of spreadsOf(origin).entries()) {
    const ahead = yield* extent({ from, origin }, k, spread, sample);
    const behind = yield* extent({ from, origin }, k, -spread, sample);
    centre.push(from.y[k] + (ahead - behind) / 2);
    curvatures.push(
      Math.max(8 / Math.max(ahead + behind, FINEST * spread) ** 2 - origin.P[k][k], 0.05 * origin.P[k][k]),
    );
  }
  const r = apply(origin.P, plus(origin.centre, centre, -1));
  return { P: diagonal(curvatures), r, c: actionOf(origin, from) - bowlAt(origin, centre), centre };
}

/** The action of a good ending from an origin: Infinity, until a check has shown one. */
export type Standard = Pick<Outcome, "origin" | "action">;

/** The sample of least action, if that is below `limit`. The samples must be in order of value. */
export function bestFor(origin: Origin, sorted: readonly Sample[], limit: number): Sample | undefined {
  let best: Sample | undefined;
  for (let n = 0, least = limit; n < sorted.length && sorted[n].value < least; n++) {
    const action = actionOf(origin, sorted[n]);
    if (action < least) [best, least] = [sorted[n], action];
  }
  return best;
}

/** The samples that are not forbidden, lowest first. */
export const byValue = (samples: readonly Sample[]): Sample[] =>
  samples.filter(({ value }) => value < Infinity).sort((a, b) => a.value - b.value);

/** For each origin, the candidate of least action if it is about as good as the origin's endings; the best first. */
export function* leadsAmong(candidates: readonly Sample[], standards: readonly Standard[]): Sliced<Lead[]> {
  const sorted = byValue(candidates);
  const leads = new Map<Sample, Lead & { readonly gain: number }>();
  for (const { origin, action } of standards) {
    const from = bestFor(origin, sorted, action + 1);
    if (from && !leads.has(from)) leads.set(from, { from, origin, gain: action - actionOf(origin, from) });
    yield;
  }
  return [...leads.values()].sort((a, b) => b.gain - a.gain || 0);
}

/** A search for the bottom of the hollow that a point lies in, held near the point by the effort over one leg. */
export const leadFrom = (from: Sample, leg: Leg): Lead => ({ from, origin: originAt(from.y, leg) });
