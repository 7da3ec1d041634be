// All that a numerical fit has learnt about its cost, and the two ways of learning more: searching, and checking a plan.
import type { Matrix } from "../../../../formats/bundle.js";
import type { Sliced } from "../../../numerics/slices.js";
import { type Bowl, bowlAt } from "../../../model/costs/bowl.js";
import type { Random } from "../../../numerics/random.js";
import { type Check, check } from "./check.js";
import type { Effort } from "./effort.js";
import type { Landscape } from "./landscape.js";
import { batchOf, type MisfitKernel, softMinAt, type Target } from "./misfit.js";
import { propped } from "./prop.js";
import type { TrainedRange } from "./range.js";
import type { Lesson } from "./refine.js";
import { actionOf, bestFor, byValue, leadFrom, leadsAmong, scout, type Standard } from "./scout.js";
import type { Sample } from "./survey.js";
import { targetsOf } from "./targets.js";

export interface Tools {
  readonly landscape: Landscape;
  readonly kernel: MisfitKernel;
  readonly effort: Effort;
  readonly range?: TrainedRange;
  readonly random: Random;
}

export interface Attempt {
  readonly terms: readonly Bowl[];
  readonly check: Check;
}

/** Survey points kept in every lesson, to hold the plan up where no path has been sent yet. */
const GUARDS = 384;
/** More origins than this add little to the picture of where paths end. */
const MOST_STANDARDS = 96;
/** How far above the cost a plan must be, in units of w, to have missed something there. */
const UNEXPLAINED = 1.5;

const explained = (terms: readonly Bowl[], y: readonly number[], value: number): boolean =>
  terms.some((term) => bowlAt(term, y) < value + UNEXPLAINED);

export class Evidence {
  /** What the last search found. */
  scouts: readonly Bowl[] = [];
  /** Places where a term once promised too much. They stay in every lesson. */
  readonly traps: Sample[] = [];
  /** The precision of the noise over the whole horizon. */
  readonly precision: Matrix;
  /** The survey and the landmarks, lowest first. */
  private readonly ranked: readonly Sample[];
  /** The latest checks' samples, oldest first. */
  private drawn: readonly Sample[] = [];
  /** Where the last search set out from. */
  private surprises: readonly Sample[] = [];
  private standards: readonly Standard[];

  constructor(
    readonly tools: Tools,
    private readonly landmarks: readonly Sample[],
  ) {
    const origins = tools.landscape.origins(48);
    this.precision = origins[0].P;
    this.ranked = byValue([...tools.landscape.survey, ...landmarks]);
    this.standards = origins.map((origin) => ({ origin, action: Infinity }));
  }

  /** Searches from good points that the terms do not explain. What it finds joins the next check and the next fit. */
  *search(terms: readonly Bowl[]): Sliced<void> {
    const { landscape, kernel, effort } = this.tools;
    const known = [...this.ranked, ...this.drawn.slice(-effort.origins * effort.draws)];
    const levels = yield* softMinAt(kernel, terms, known);
    const unexplained = known.filter(({ value }, n) => levels[n] > value + UNEXPLAINED);
    const leads = [
      ...[known[0], ...this.landmarks].map((from) => leadFrom(from, landscape.legs[0])),
      ...(yield* leadsAmong(unexplained, this.standards)),
    ].filter(({ from }) => from.value < Infinity);
    // A slight dip that the plan lacks may be the rim of a narrow well.
    const dips = this.ranked.map(({ value }, n) => (levels[n] - value) / (10 + Math.abs(value)) || 0);
    const dip = dips.reduce((deepest, depth, n) => (depth > dips[deepest] ? n : deepest), 0);
    const hunch = terms.length > 0 && dips[dip] > 0.01 ? [leadFrom(known[dip], landscape.legs[0])] : [];

    const found = [...terms];
    let searches = effort.searches + this.landmarks.length;
    for (const lead of [...leads, ...hunch]) {
      if (lead !== hunch[0] && (explained(found, lead.from.y, lead.from.value) || searches-- <= 0)) continue;
      const term = yield* scout(lead, landscape.sample);
      if (!explained(found, term.centre, term.c)) found.push(propped(term, known, this.precision));
      yield;
    }
    this.scouts = found.slice(terms.length);
    this.surprises = leads.map(({ from }) => from);
  }

  /** `share` is of the usual number of origins. */
  *check(terms: readonly Bowl[], share = 1): Sliced<Attempt> {
    const { landscape, effort, random } = this.tools;
    const origins = landscape.origins(Math.ceil(share * effort.origins));
    const scouts = (this.scouts = this.scouts.filter((term) => !terms.includes(term)));
    const result = yield* check({ terms, scouts, origins, draws: effort.draws, sample: landscape.sample, random });
    this.drawn = [...this.drawn, ...result.samples].slice(-Math.max(1, share) * effort.samples);
    const standards: Standard[] = [];
    for (const { origin, action, excess } of result.outcomes.slice(0, MOST_STANDARDS)) {
      // Where the plan is poor its draws may have missed the good endings, and the survey knows better.
      const best = excess > 1 && bestFor(origin, this.ranked, action);
      standards.push({
        origin,
        action: Math.min(action, best ? actionOf(origin, best) + origin.r.length / 2 : action),
      });
      if (excess > 1) yield;
    }
    if (standards.some(({ action }) => action < Infinity)) this.standards = standards;
    return { terms, check: result };
  }

  targetsOf(samples: readonly Sample[]): Sliced<Target[]> {
    return targetsOf(this.tools.kernel, samples, this.standards, this.tools.effort.margin);
  }

  *lesson(): Sliced<Lesson> {
    const { landscape, kernel, range } = this.tools;
    const targets = yield* this.targetsOf([
      ...this.drawn,
      ...this.surprises,
      ...this.traps,
      ...landscape.survey.slice(-GUARDS),
    ]);
    yield;
    return { kernel, range, targets, batch: batchOf(targets), precision: this.precision };
  }
}
