// The numerical fit. Each round checks the plan where its own paths end, and those fresh samples then train the next.
import type { Sliced } from "../../ansatz/ansatz.js";
import type { Bowl } from "../../costs/bowl.js";
import type { Random } from "../../random.js";
import { type Check, check } from "./check.js";
import type { Effort } from "./effort.js";
import { explained, grounded, grow, probePoints, UNEXPLAINED } from "./grow.js";
import type { Landscape } from "./landscape.js";
import { batchOf, type MisfitKernel, softMinAt } from "./misfit.js";
import type { TrainedRange } from "./range.js";
import { type Lesson, refine, supportsOf } from "./refine.js";
import { actionOf, bestFor, byValue, type Lead, leadFrom, leadsAmong, scout, type Standard } from "./scout.js";
import { lowest, type Sample } from "./survey.js";
import { targetsOf } from "./targets.js";
import { T } from "./tune.js";

export interface Attempt {
  readonly terms: readonly Bowl[];
  readonly check: Check;
  readonly standard?: number;
}

export interface Tools {
  readonly landscape: Landscape;
  readonly kernel: MisfitKernel;
  readonly effort: Effort;
  readonly range?: TrainedRange;
  readonly random: Random;
}

/** Survey points kept in every batch, to hold the plan up where no path has been sent yet. */
const GUARDS = 384;

export class Rounds {
  /** The checks' samples, oldest first. */
  private drawn: Sample[] = [];
  /** Where the plan was far too high at the last search. */
  private surprises: Sample[] = [];
  private scouts: Bowl[] = [];
  private standards: Standard[];
  private ranked: Sample[];
  private probes: Sample[] = [];

  constructor(
    private readonly tools: Tools,
    private readonly landmarks: readonly Sample[],
  ) {
    this.ranked = byValue([...tools.landscape.survey, ...landmarks]);
    this.standards = tools.landscape.origins(48).map((origin) => ({ origin, action: Infinity }));
  }

  /** Searches from good points that the terms do not explain. What it finds joins the next check and the next fit. */
  *search(terms: readonly Bowl[]): Sliced<Bowl[]> {
    const { landscape, kernel, effort } = this.tools;
    const known = [...this.landmarks, ...landscape.survey, ...this.drawn].filter(({ value }) => value < Infinity);
    const levels = yield* softMinAt(kernel, terms, known);
    const unexplained = known.filter(({ value }, n) => levels[n] > value + UNEXPLAINED);
    const leads: Lead[] = [
      ...[lowest(known), ...this.landmarks]
        .filter(({ value }) => value < Infinity)
        .map((from) => leadFrom(from, this.standards)),
      ...(yield* leadsAmong(unexplained, this.standards)),
    ];
    this.scouts = [];
    this.surprises = leads.map(({ from }) => from);
    let searches = effort.searches + this.landmarks.length;
    for (const lead of leads) {
      const found = [...terms, ...this.scouts];
      if (explained(found, lead.from.y, lead.from.value) || searches-- <= 0) continue;
      const term = grounded(yield* scout(lead, landscape.sample), this.ranked[0].value);
      if (!explained(found, term.centre, term.c)) this.scouts.push(term);
    }
    return this.scouts;
  }

  *check(terms: readonly Bowl[], share = 1): Sliced<Attempt> {
    const { landscape, effort, random } = this.tools;
    const origins = landscape.origins(Math.ceil(share * effort.origins));
    const scouts = this.scouts.filter((term) => !terms.includes(term));
    const result = yield* check({ terms, scouts, origins, draws: effort.draws, sample: landscape.sample, random });
    this.scouts = scouts;
    this.standards = [];
    for (const { origin, action, excess } of result.outcomes.slice(0, 128)) {
      const best = excess > 1 && bestFor(origin, this.ranked, action);
      this.standards.push({
        origin,
        action: Math.min(action, best ? actionOf(origin, best) + origin.r.length / 2 : Infinity),
      });
      yield;
    }
    this.drawn = [...this.drawn, ...result.samples].slice(-effort.samples);
    return { terms, check: result };
  }

  *lesson(): Sliced<Lesson> {
    const { landscape, kernel, effort, range } = this.tools;
    const samples = [...this.drawn, ...this.surprises, ...this.probes, ...landscape.survey.slice(-GUARDS)];
    const targets = yield* targetsOf(kernel, samples, this.standards, effort.margin);
    yield;
    return {
      kernel,
      targets,
      batch: batchOf(targets),
      precision: landscape.legs[landscape.legs.length - 1].precision,
      range,
    };
  }

  /** Better terms: no more than `most`, of which up to `buds` are grown anew. */
  *improve(last: readonly Bowl[], most: number, buds: number): Sliced<Bowl[]> {
    const { effort, range, random } = this.tools;
    let lesson = yield* this.lesson();
    let terms = yield* strongest([...last, ...this.scouts], most, lesson);
    const room = Math.min(buds, most - terms.length);
    if (room > 0)
      terms = [
        ...terms,
        ...(yield* grow(terms, room, lesson, random)).map((term) => grounded(term, this.ranked[0].value)),
      ];
    for (let stage = 0; stage < (T.stages ?? 3); stage++) {
      terms = yield* refine(terms, lesson, effort.iterations);
      const probes: Sample[] = [];
      for (const term of terms)
        for (const y of probePoints(term, lesson.precision)) probes.push(yield* this.tools.landscape.sample(y));
      const targets = yield* targetsOf(lesson.kernel, probes, this.standards, effort.margin);
      const levels = yield* softMinAt(lesson.kernel, terms, probes);
      const bad = (_: unknown, n: number): boolean => levels[n] < targets[n].target - 2;
      if (T.log)
        console.log(
          "      bad",
          targets.filter(bad).length,
          Math.max(...targets.map((t, n) => t.target - levels[n])).toFixed(1),
        );
      this.probes.push(...probes.filter(bad));
      const all = [...lesson.targets, ...targets.filter(bad)];
      lesson = { ...lesson, targets: all, batch: batchOf(all) };
    }
    return range ? terms.map(range.confine) : terms;
  }
}

/** The `most` terms that answer for the most samples. */
export function* strongest(terms: readonly Bowl[], most: number, lesson: Lesson): Sliced<Bowl[]> {
  if (terms.length <= most) return [...terms];
  const supports = yield* supportsOf(terms, lesson);
  const order = terms.map((_, k) => k).sort((a, b) => supports[b].mass - supports[a].mass);
  return order.slice(0, most).map((k) => terms[k]);
}
