// One fit of the soft-min ansatz, from the cheapest way of answering to the dearest. docs/operator/costs.md states the method.
import type { ControlEquation, SoftMinSpec } from "../../../../formats/bundle.js";
import { aboutZero, flatBowl } from "../../../core/costs/bowl.js";
import { type CheckedCost, checkedCost, type Cost, ignoresArgument } from "../../../core/costs/cost.js";
import { structureOf } from "../../../core/costs/structure.js";
import { runUntil, type Sliced } from "../../../core/numerics/slices.js";
import type { AnsatzSetting, FitRequest, Start } from "../../ansatz.js";
import { type UnitProblem, unitProblem } from "../../linear/unit-problem.js";
import { startRows } from "../row.js";
import { builtMixture, guessFrom, isBounded, isConvex, type Mixture, recognise, unitPoint } from "./exact.js";
import { loadSimdMisfit, type MisfitKernel, plainMisfit } from "./misfit.js";
import { activeAxes, initialPoints, normalise, type NormalisedCost } from "./normalise.js";
import { inRange, trainedRange } from "./range.js";
import { fitInRounds, type PreviousFit, type Task } from "./rounds.js";
import { indices, type PointCost, Samples, type Sequence } from "./samples.js";
import type { Term } from "./term.js";
import { originsIn, type Transition, transitionsOf } from "./transition.js";
import { effortOf, TUNING } from "./tuning.js";
import * as verdicts from "./verdict.js";
import { verify } from "./verify.js";

export type SoftMinFit = (cost: Cost, request: FitRequest) => Sliced<Start>;

/** What every fit on one bundle shares. */
interface Setting extends AnsatzSetting<SoftMinSpec> {
  readonly problem: UnitProblem;
  readonly kernel: MisfitKernel;
  transitions(span: number): readonly Transition[];
}

interface Answer {
  readonly mixture: Mixture;
  readonly verdict: verdicts.Verdict;
  readonly previous?: PreviousFit;
}

/** A cost that has to be fitted. */
interface Prepared extends Task, NormalisedCost {
  readonly axes: readonly number[];
}

function noControl({ problem }: Setting, verdict: verdicts.Verdict, level = 0): Answer {
  return { mixture: { terms: [flatBowl(problem.dimension)], offset: level < Infinity ? level : 0 }, verdict };
}

const overflows = (mixture: Mixture): boolean =>
  !mixture.terms.map(aboutZero).every(({ P, r, c }) => Math.hypot(...P.flat(), ...r, c) < 1e150);

const isTrained = ({ terms }: Mixture, { spec: { correction }, range }: Setting): boolean =>
  !correction || terms.every((term) => inRange(term, correction, range));

/** The cost's own quadratics as the plan, if they can be. */
function exactAnswer(
  mixture: Mixture,
  setting: Setting,
  { span, tolerance, terms = Infinity }: FitRequest,
): Answer | undefined {
  if (overflows(mixture)) return noControl(setting, verdicts.OVERFLOWING);
  const concave = mixture.terms.filter((term) => !isConvex(term));
  if (!concave.every((term) => setting.transitions(span).every((transition) => isBounded(term, transition)))) {
    return noControl(setting, verdicts.UNBOUNDED);
  }
  // A soft minimum is below the hard one where two terms tie. A tolerance asks for that to be measured.
  const allowed = mixture.terms.length <= (tolerance === undefined ? terms : 1);
  return allowed && isTrained(mixture, setting) ? { mixture, verdict: verdicts.EXACT } : undefined;
}

/** The cost over unit coordinates. A point that has overflowed is the fit's own fault, so the cost never sees it. */
function inUnitCoordinates(cost: CheckedCost, problem: UnitProblem): PointCost {
  const [centre, halfWidth, x] = [problem.centre, problem.halfWidth, problem.centre].map((list) =>
    Float64Array.from(list),
  );
  return (points, at) => {
    let size = 0;
    for (let k = 0; k < x.length; k++) size += Math.abs((x[k] = centre[k] + halfWidth[k] * points[at + k]));
    return size < 1e100 ? cost.at(x) : Infinity;
  };
}

/** One call of `fit`. */
interface Call {
  readonly given: Cost;
  /** Of the user's cost, over every axis. Empty at first. */
  readonly initial: Samples;
  readonly request: FitRequest;
  /** The cost's quadratics, if helpers built it from them. */
  readonly built?: Mixture;
  readonly previous?: PreviousFit;
}

/** While every sample is the same, takes more. Undefined once one differs. */
function* constantAnswer(
  given: Cost,
  samples: Samples,
  sequence: Sequence,
  setting: Setting,
): Sliced<Answer | undefined> {
  const [level] = samples.values;
  while (samples.values.subarray(0, samples.count).every((value) => value === level)) {
    const known = level < Infinity && ignoresArgument(given, samples.dimension, level);
    if (known || samples.count >= TUNING.constantChecks) {
      return noControl(setting, known ? verdicts.EXACT : verdicts.featureless(level), level);
    }
    yield* samples.fill(Math.min(2 * samples.count, TUNING.constantChecks), sequence);
  }
  return undefined;
}

/** Takes the initial samples. They either settle the matter, or begin a numerical fit. */
function* prepare({ given, initial, request, built, previous }: Call, setting: Setting): Sliced<Answer | Prepared> {
  const { problem, kernel } = setting;
  const { correction } = setting.spec;
  const { random } = request;
  const region = { low: unitPoint(request.region.low, problem), high: unitPoint(request.region.high, problem) };
  const transitions = setting.transitions(request.span);
  const sequence = initialPoints(region, transitions[0], random);
  const named = structureOf(given).landmarks.map((x) => unitPoint(x, problem));
  const recognised = built ? undefined : yield* recognise(initial, sequence, named, problem);
  const exact = recognised && exactAnswer(recognised, setting, request);
  if (exact) return exact;

  const landmarks = [...indices([initial.count, initial.count + named.length])];
  for (const y of named) initial.push(y);
  yield* initial.fill(TUNING.initialSamples + 2 * named.length, sequence);
  const constant = yield* constantAnswer(given, initial, sequence, setting);
  if (constant) return constant;
  const bounded = transitions[0].covariance.flat().every((entry) => Math.abs(entry) < 1e100);
  if (!bounded) return noControl(setting, verdicts.UNSTABLE);

  const axes = yield* activeAxes(initial, random);
  const origins = originsIn(region, transitions, axes, random);
  const spareTerm = request.terms === undefined;
  const normalised = yield* normalise(initial, { axes, origins, costUnit: problem.costUnit, spareTerm });
  const farOff = correction && (built ?? recognised) ? verdicts.UNTRAINED : verdicts.UNBOUNDED;
  if (!normalised) return noControl(setting, farOff);
  const effort = effortOf(request, axes.length, correction !== undefined);
  const usable = previous && String(previous.axes) === String(axes) && previous.terms.length <= effort.mostTerms;
  const context = {
    origins,
    kernel,
    random,
    effort,
    range: correction && trainedRange(correction, setting.range, axes),
  };
  return { ...normalised, ...context, axes, landmarks, previous: usable ? previous : undefined };
}

/** Fits in rounds for as long as time allows, and verifies the result. */
function* approximate(task: Prepared, setting: Setting, { outOfTime }: FitRequest): Sliced<Answer | undefined> {
  const { axes, samples, effort, range } = task;
  const attempt = outOfTime() ? undefined : yield* runUntil(fitInRounds(task), outOfTime);
  if (!attempt?.estimate) return attempt && { mixture: task.restore(attempt.terms), verdict: verdicts.UNFINISHED };
  const { estimate, inherited } = attempt;
  const cutShort = outOfTime();
  const raised = (by: number): Term[] => attempt.terms.map((term) => ({ ...term, c: term.c + by - estimate.bias }));
  let grace: number = TUNING.graceSlices;
  const verification =
    cutShort && !verdicts.isAcceptable(estimate, effort)
      ? undefined
      : yield* runUntil(verify(raised(0), task, estimate.error), () => outOfTime() && grace-- <= 0);
  // On a wide floor, a ripple of the fit may dip below it. No value should.
  const terms = raised(Math.max(0, verification?.belowLeast || 0));
  const [mixture, bottom] = [task.restore(terms), samples.point(samples.lowest())];
  const cause = outOfTime() ? "out-of-time" : range?.contains(bottom) === false ? "out-of-range" : "poor-fit";
  const verdict = verdicts.verdictOf({ estimate, verification, terms: mixture.terms.length, cause }, effort);
  if (verification?.worseThanIdle) return noControl(setting, verdict, mixture.offset);
  const { status, error } = verdict;
  return {
    mixture,
    verdict: status === "ok" && !isTrained(mixture, setting) ? { ...verdicts.UNTRAINED, error } : verdict,
    // A fit that was cut short or failed sets no standard: the next must try to do better.
    previous: { axes, terms, bottom, error: inherited || (status === "ok" && !cutShort ? error : 0) },
  };
}

/** The answer if time runs out before any term is placed. */
function unfinished(initial: Samples, setting: Setting): Answer {
  const mixture = initial.evaluated >= TUNING.guessSamples && guessFrom(initial, setting.problem.costUnit);
  const usable = mixture && !overflows(mixture) && isTrained(mixture, setting);
  return usable ? { mixture, verdict: verdicts.UNFINISHED } : noControl(setting, verdicts.UNFINISHED);
}

function* answer(call: Call, setting: Setting): Sliced<Answer> {
  const { built, request, previous } = call;
  const found =
    (built && exactAnswer(built, setting, request)) ?? (yield* runUntil(prepare(call, setting), request.outOfTime));
  const result = found && ("mixture" in found ? found : yield* approximate(found, setting, request));
  if (!result) return { ...unfinished(call.initial, setting), previous };
  return overflows(result.mixture) ? noControl(setting, verdicts.OVERFLOWING) : result;
}

export async function createSoftMinFit(given: AnsatzSetting<SoftMinSpec>): Promise<SoftMinFit> {
  const equation = given.equation as ControlEquation;
  const problem = unitProblem(equation);
  let latest: { readonly span: number; readonly transitions: readonly Transition[] } | undefined;
  const setting: Setting = {
    ...given,
    problem,
    kernel: (given.simd && (await loadSimdMisfit())) || plainMisfit,
    transitions: (span) =>
      (latest = latest?.span === span ? latest : { span, transitions: transitionsOf(problem, span) }).transitions,
  };
  const previousFits = new WeakMap<Start, PreviousFit | undefined>();

  return function* (cost, request) {
    const checked = checkedCost(cost);
    const call = {
      given: cost,
      initial: new Samples(problem.dimension, inUnitCoordinates(checked, problem)),
      request,
      built: builtMixture(structureOf(cost), problem, equation.positions),
      previous: request.warm && previousFits.get(request.warm),
    };
    const { mixture, verdict, previous } = yield* answer(call, setting);
    const theta = startRows(mixture.terms.map(aboutZero), given.spec.correction);
    const counts = { terms: mixture.terms.length, evaluations: checked.calls };
    const start = { theta, offset: mixture.offset, ...verdict, ...counts };
    previousFits.set(start, previous);
    return start;
  };
}
