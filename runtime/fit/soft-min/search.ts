// One fit, from the cheapest way of answering to the dearest.
import type { Box, CorrectionSpec } from "../../../formats/bundle.js";
import type { FitRequest, Sliced } from "../../ansatz/ansatz.js";
import { type Bowl, embedded } from "../../costs/bowl.js";
import { type CheckedCost, checkedCost, type Cost } from "../../costs/cost.js";
import { structureOf } from "../../costs/structure.js";
import type { UnitProblem } from "../../unit-problem.js";
import { approximate } from "./approximate.js";
import { effortOf } from "./effort.js";
import { aboutBottom, bowlsOf, convexified, isBounded, isConvex, mixtureOf, unitPoint } from "./exact.js";
import { landscapeOf, type Mixture } from "./landscape.js";
import type { MisfitKernel } from "./misfit.js";
import { inRange, trainedRange } from "./range.js";
import type { Leg } from "./reach.js";
import { recognise } from "./recognise.js";
import { lowest, type Sample, startSurvey, type Survey } from "./survey.js";
import { EXACT, featureless, OVERFLOWING, UNBOUNDED, UNFINISHED, type Verdict, verdictOf } from "./verdict.js";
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
  /** What a warm start from this answer begins with. */
  readonly precedent?: Precedent & { readonly axes: readonly number[] };
}

/** Survey points: to accept a quadratic, to begin a numerical fit, and before giving up on a cost that looks constant. */
const [QUADRATIC_LOOKS, SURVEY_LOOKS, FLAT_LOOKS] = [1536, 3072, 40_000];

export class Search {
  readonly cost: CheckedCost;
  /** The answer if the search is stopped now. */
  answer: Answer;

  constructor(
    private readonly workshop: Workshop,
    private readonly given: Cost,
    private readonly request: FitRequest,
    private readonly warm?: Answer["precedent"],
  ) {
    this.cost = checkedCost(given);
    this.answer = this.idle(UNFINISHED);
  }

  *run(): Sliced<Answer> {
    const { workshop, request } = this;
    const { problem } = workshop;
    const structure = structureOf(this.given);
    let bowls = bowlsOf(structure, problem, workshop.positions);
    // A soft minimum is below the hard one where two bowls tie. A tolerance asks for that to be measured.
    const direct = bowls && this.direct(bowls, request.tolerance === undefined);
    if (direct) return direct;

    const region = { low: unitPoint(request.region.low, problem), high: unitPoint(request.region.high, problem) };
    const legs = workshop.legs(request.span);
    const survey = startSurvey(this.cost, problem, region, legs[legs.length - 1], request.random);
    const landmarks = structure.landmarks.map((x) => unitPoint(x, problem));
    for (const y of landmarks) yield* survey.sample(y);
    if (!bowls) {
      const found = yield* recognise(survey, problem, QUADRATIC_LOOKS, request.random);
      if (found.exception) landmarks.push([...found.exception]);
      const { value } = survey.samples[0];
      const constant = (): boolean => survey.samples.every((sample) => sample.value === value);
      // A function with no parameter cannot hide a target.
      if (constant() && !(this.given.length === 0 && found.bowls)) {
        while (survey.samples.length < FLAT_LOOKS && (yield* survey.sample(survey.next())).value === value);
        if (constant()) return this.idle(featureless(value, survey.samples.length), value);
      } else bowls = found.bowls?.map(aboutBottom);
      const recognised = bowls && this.direct(bowls, false);
      if (recognised) return recognised;
    }
    while (survey.samples.length < SURVEY_LOOKS) yield* survey.sample(survey.next());
    if (lowest(survey.samples).value === Infinity) return this.idle(featureless(Infinity, survey.samples.length));
    return yield* this.numerical(survey, region, landmarks, bowls);
  }

  /** No control at all. */
  private idle(verdict: Verdict, level = 0): Answer {
    const flat = embedded({ P: [], r: [], c: 0, centre: [] }, this.workshop.problem.dimension);
    return { mixture: { terms: [flat], offset: level < Infinity ? level : 0 }, verdict };
  }

  /** The bowls as they are, if they can be; `several` allows more than one. */
  private direct(bowls: readonly Bowl[], several: boolean): Answer | undefined {
    const { problem, correction, range, legs } = this.workshop;
    const mixture = mixtureOf(bowls, problem.costUnit);
    const { terms } = mixture;
    if (!terms.every(({ P, r, c }) => Math.hypot(...P.flat(), ...r, c) < 1e150)) return this.idle(OVERFLOWING);
    const concave = terms.filter((term) => !isConvex(term));
    if (concave.some((term) => !legs(this.request.span).every((leg) => isBounded(term, leg))))
      return this.idle(UNBOUNDED);
    if (terms.length > (several ? (this.request.terms ?? Infinity) : 1)) return undefined;
    if (correction && !(concave.length === 0 && terms.every((term) => inRange(term, correction, range))))
      return undefined;
    return { mixture, verdict: EXACT };
  }

  private *numerical(
    survey: Survey,
    region: Box,
    places: readonly number[][],
    bowls?: readonly Bowl[],
  ): Sliced<Answer> {
    const { workshop, request, warm } = this;
    const { problem, correction, kernel } = workshop;
    const { random } = request;
    const setting = { legs: workshop.legs(request.span), region, costUnit: problem.costUnit, random };
    const landscape = yield* landscapeOf(survey, setting, request.terms === undefined);
    const { axes } = landscape;
    const effort = effortOf(request, axes.length, correction !== undefined);
    const range = correction && trainedRange(correction, workshop.range, axes);
    const landmarks: Sample[] = [];
    for (const y of places) landmarks.push(yield* landscape.sample(axes.map((k) => y[k])));
    const pieces = bowls && landscape.view(mixtureOf(bowls, problem.costUnit)).map(convexified);
    const precedent = !pieces && String(warm?.axes) === String(axes) ? warm : undefined;
    const bottom = lowest(landscape.survey).y;

    let finish = (): Answer => this.answer;
    yield* approximate(
      { landscape, kernel, effort, range, random },
      { pieces, precedent, landmarks },
      ({ terms, check, standard }) => {
        const mixture = landscape.restore(terms);
        const answer = (cause: "poor-fit" | "out-of-time" | "out-of-range"): Answer => ({
          mixture,
          verdict: verdictOf(check, mixture.terms.length, effort, cause),
          precedent: { terms, axes, bottom, error: standard ?? check.error },
        });
        this.answer = answer("out-of-time");
        finish = () => answer(range && terms.some(range.pressed) ? "out-of-range" : "poor-fit");
      },
    );
    return finish();
  }
}
