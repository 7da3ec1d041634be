// One fit, from the cheapest way of answering to the dearest.
import type { Box, CorrectionSpec } from "../../../../formats/bundle.js";
import type { Sliced } from "../../../numerics/slices.js";
import type { FitRequest } from "../../ansatz.js";
import { type Bowl, flatBowl } from "../../../model/costs/bowl.js";
import { type CheckedCost, checkedCost, type Cost } from "../../../model/costs/cost.js";
import { structureOf } from "../../../model/costs/structure.js";
import type { UnitProblem } from "../../../model/unit-problem.js";
import { approximate } from "./approximate.js";
import { effortOf } from "./effort.js";
import { aboutBottom, bowlsOf, convexified, isBounded, isConvex, mixtureOf, unitPoint } from "./exact.js";
import { landscapeOf, type Mixture, type Setting } from "./landscape.js";
import type { MisfitKernel } from "./misfit.js";
import { inRange, trainedRange } from "./range.js";
import type { Leg } from "./reach.js";
import { recognise } from "./recognise.js";
import { FARTHEST } from "./scout.js";
import { lowest, type Sample, startSurvey, type Survey } from "./survey.js";
import {
  EXACT,
  featureless,
  OVERFLOWING,
  UNBOUNDED,
  UNFINISHED,
  UNTRAINED,
  type Verdict,
  verdictOf,
} from "./verdict.js";
import type { Precedent } from "./warm.js";

/** What every fit on one bundle shares. */
export interface Workshop {
  readonly problem: UnitProblem;
  readonly positions: number;
  readonly correction?: CorrectionSpec;
  readonly range: Box;
  readonly kernel: MisfitKernel;
  legs(span: number): readonly Leg[];
}

export interface Answer {
  readonly mixture: Mixture;
  readonly verdict: Verdict;
  readonly precedent?: Precedent;
}

/** Survey points: to begin a numerical fit, and before giving up on a cost that looks constant. */
const [SURVEY_LOOKS, FLAT_LOOKS] = [3072, 40_000];

export class Search {
  readonly cost: CheckedCost;
  /** The answer if time runs out now. */
  interim: Answer;

  constructor(
    private readonly workshop: Workshop,
    private readonly given: Cost,
    private readonly request: FitRequest,
    private readonly precedent?: Precedent,
  ) {
    this.cost = checkedCost(given);
    this.interim = { ...this.idle(UNFINISHED), precedent };
  }

  *run(): Sliced<Answer> {
    const { problem, positions } = this.workshop;
    const { region, span, tolerance, random } = this.request;
    const structure = structureOf(this.given);
    let bowls = bowlsOf(structure, problem, positions);
    // A soft minimum is below the hard one where two bowls tie. A tolerance asks for that to be measured.
    const direct = bowls && this.direct(bowls, tolerance === undefined);
    if (direct) return direct;

    const box = { low: unitPoint(region.low, problem), high: unitPoint(region.high, problem) };
    const setting = { region: box, legs: this.workshop.legs(span), costUnit: problem.costUnit, random };
    const survey = startSurvey(this.cost, problem, box, setting.legs[setting.legs.length - 1], random);
    const landmarks: (readonly number[])[] = structure.landmarks.map((x) => unitPoint(x, problem));
    for (const y of landmarks) yield* survey.sample(y);
    if (!bowls) {
      const found = yield* recognise({ survey, problem, random });
      if (found.exception) landmarks.push(found.exception);
      // A cost that has looked constant may hide a small target, unless it takes no argument.
      const { value } = survey.samples[0];
      if (survey.samples.every((sample) => sample.value === value) && !(this.given.length === 0 && found.bowls)) {
        while ((yield* survey.sample(survey.next())).value === value) {
          if (survey.samples.length >= FLAT_LOOKS) return this.idle(featureless(value, FLAT_LOOKS), value);
        }
      } else bowls = found.bowls?.map(aboutBottom);
      const recognised = bowls && this.direct(bowls, false);
      if (recognised) return recognised;
    }
    while (survey.samples.length < SURVEY_LOOKS) yield* survey.sample(survey.next());
    return yield* this.numerical(survey, setting, landmarks, bowls);
  }

  /** No control at all. */
  private idle(verdict: Verdict, level = 0): Answer {
    return {
      mixture: { terms: [flatBowl(this.workshop.problem.dimension)], offset: level < Infinity ? level : 0 },
      verdict,
    };
  }

  private isTrained({ terms }: Mixture): boolean {
    const { correction, range } = this.workshop;
    return !correction || terms.every((term) => isConvex(term) && inRange(term, correction, range));
  }

  /** The bowls as they are, if they can be. `several` allows more than one. */
  private direct(bowls: readonly Bowl[], several: boolean): Answer | undefined {
    const { workshop, request } = this;
    const mixture = mixtureOf(bowls, workshop.problem.costUnit);
    const { terms } = mixture;
    if (!terms.every(({ P, r, c }) => Math.hypot(...P.flat(), ...r, c) < 1e150)) return this.idle(OVERFLOWING);
    if (!terms.every((term) => isConvex(term) || workshop.legs(request.span).every((leg) => isBounded(term, leg)))) {
      return this.idle(UNBOUNDED);
    }
    const allowed = terms.length <= (several ? (request.terms ?? Infinity) : 1);
    return allowed && this.isTrained(mixture) ? { mixture, verdict: EXACT } : undefined;
  }

  private *numerical(
    survey: Survey,
    setting: Setting,
    places: readonly (readonly number[])[],
    bowls?: readonly Bowl[],
  ): Sliced<Answer> {
    const { workshop, request } = this;
    const { correction, kernel } = workshop;
    const landscape = yield* landscapeOf(survey, setting, request.terms === undefined);
    const { axes } = landscape;
    const bottom = lowest(landscape.survey).y;
    if (!bowls && bottom.some((entry) => Math.abs(entry) > FARTHEST)) return this.idle(UNBOUNDED);
    const effort = effortOf(request, axes.length, correction !== undefined);
    const range = correction && trainedRange(correction, workshop.range, axes);
    const landmarks: Sample[] = [];
    for (const y of places) landmarks.push(yield* landscape.sample(axes.map((k) => y[k])));
    const pieces = bowls && landscape.view(mixtureOf(bowls, setting.costUnit)).map(convexified);

    let final = this.interim;
    const tools = { landscape, kernel, effort, range, random: request.random };
    const beginning = { pieces, landmarks, precedent: pieces ? undefined : this.precedent };
    yield* approximate(tools, beginning, ({ terms, check, par }) => {
      const mixture = landscape.restore(terms.map((term) => ({ ...term, c: term.c - (bowls ? 0 : check.bias) })));
      const answer = (cause: "poor-fit" | "out-of-time" | "out-of-range"): Answer => {
        const verdict = verdictOf(check, mixture.terms.length, effort, cause);
        // A fit that was cut short or failed sets no standard: the next must try to do better.
        const error = par || (cause !== "out-of-time" && verdict.status === "ok" ? check.error : 0);
        const untrained = verdict.status === "ok" && !this.isTrained(mixture);
        return {
          mixture,
          verdict: untrained ? { ...verdict, ...UNTRAINED } : verdict,
          precedent: { axes, terms, bottom, error },
        };
      };
      this.interim = answer("out-of-time");
      final = answer(range && terms.some(range.pressed) ? "out-of-range" : "poor-fit");
    });
    return final;
  }
}
