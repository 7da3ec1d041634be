import type { Box } from "../../../formats/bundle.js";
import { checkedCost, type CheckedCost, type Cost } from "../../core/costs/cost.js";
import { minimise } from "../../core/numerics/lbfgs.js";
import { pacer } from "../../core/numerics/slices.js";
import type { Sliced } from "../../core/numerics/slices.js";
import type { FitRequest, Start } from "../ansatz.js";
import type { Kernel, TermSum } from "./kernel.js";

const DEFAULT_TOLERANCE = 0.05;
const ROUNDS = 6;
const ITERATIONS = 40;
/** A weak pull towards the guess. Many θ fit g equally well, and this picks one that the field knows. */
const PRIOR = 1e-3;

/** A point in unit coordinates, and g there in units of u. */
interface Sample {
  readonly y: Float64Array;
  readonly target: number;
}

const targetsOf = (samples: readonly Sample[]): number[] => samples.map(({ target }) => target);

interface Spread {
  readonly level: number;
  readonly size: number;
}

interface Candidate {
  readonly theta: Float64Array;
  readonly offset: number;
  readonly error: number;
}

/** θ = middle + reach·sin(angle), so that any angles are in range. `anchor` is the θ that the prior pulls towards. */
interface Reparametrisation {
  readonly middle: Float64Array;
  readonly reach: Float64Array;
  readonly anchor: Float64Array;
}

/** What it takes to read u at samples, in slices. */
interface Reader {
  readonly sum: Pick<TermSum, "floats">;
  readonly kernel: Kernel;
  readonly due: () => boolean;
}

/** One fit in progress. */
interface Work extends Reader {
  readonly sum: TermSum;
  readonly cost: CheckedCost;
  readonly request: FitRequest;
  /** How many points g forbade. */
  forbidden: number;
}

function* draw(work: Work, theta: Float64Array, count: number): Sliced<Sample[]> {
  const { sum, kernel, request } = work;
  const toUnit = (edge: number, k: number): number => (edge - sum.centre[k]) / sum.halfWidth[k];
  const region: Box = { low: request.region.low.map(toUnit), high: request.region.high.map(toUnit) };
  const samples: Sample[] = [];
  kernel.load(theta);
  // A slow g must not overrun the time budget, but an error needs some points to be measured on.
  for (let n = 0; n < count && (n < 32 || !request.outOfTime()); n++) {
    sum.sample(kernel, { random: request.random, region, span: request.span });
    const target = work.cost.at(kernel.y.map((y, k) => sum.centre[k] + sum.halfWidth[k] * y)) / sum.unit;
    if (target < Infinity) samples.push({ y: kernel.y.slice(), target });
    else work.forbidden++;
    if (work.due()) yield;
  }
  return samples;
}

/** The level that some values are measured from, and their root mean square about it. */
function spreadOf({ floats }: Reader["sum"], values: readonly number[]): Spread {
  const mean = (part: (value: number) => number): number => values.reduce((a, b) => a + part(b) / values.length, 0);
  const level = floats ? mean((value) => value) : 0;
  // The floor keeps a constant g from dividing by zero. A thousandth of 2ε moves no robot.
  return { level, size: Math.sqrt(mean((value) => (value - level) ** 2)) + (floats ? 1e-3 : 1e-30) };
}

/** Evaluates u_θ at each sample, and calls `visit` while the kernel still holds it. */
function* sweep(
  work: Reader,
  theta: Float64Array,
  samples: readonly Sample[],
  visit: (target: number) => void,
): Sliced<void> {
  const { kernel, due } = work;
  kernel.load(theta);
  for (let n = 0; n < samples.length; n++) {
    kernel.y.set(samples[n].y);
    kernel.evaluate();
    visit(samples[n].target);
    if (n % 32 === 0 && due()) yield;
  }
}

/** How far θ is from g, relative to g's own spread, and the constant that brings it closest. */
function* measure(work: Work, theta: Float64Array, samples: readonly Sample[]): Sliced<Candidate> {
  const gaps: number[] = [];
  yield* sweep(work, theta, samples, (target) => gaps.push(target - work.kernel.value));
  const { level } = spreadOf(work.sum, gaps);
  const { size } = spreadOf(work.sum, targetsOf(samples));
  const error = Math.sqrt(gaps.reduce((total, gap) => total + ((gap - level) / size) ** 2, 0) / gaps.length);
  // A g so large that its square overflows would otherwise have no error at all.
  return { theta, offset: level, error: error + size < Infinity ? error : Infinity };
}

/** Narrows the amplitudes to the size of g, which keeps a small g as well conditioned as a large one. */
function* reparametrise(
  work: Work,
  guess: Float64Array,
  samples: readonly Sample[],
  terms: number,
): Sliced<Reparametrisation> {
  const { sum, kernel } = work;
  const values: number[] = [];
  yield* sweep(work, guess, samples, () => values.push(kernel.value));
  const shrink = Math.min(1, spreadOf(sum, targetsOf(samples)).size / spreadOf(sum, values).size) || 0;
  const { low, high } = sum.range;
  const reach = guess.map((_, n) => (Number.isFinite(high[n] - low[n]) ? (high[n] - low[n]) / 2 : 0));
  const middle = guess.map((entry, n) => (reach[n] > 0 ? low[n] + reach[n] : entry));
  const anchor = guess.slice();
  for (let i = 0; i < sum.terms; i++) {
    const [n, room] = [sum.amplitudeIndex(i), i < terms ? Math.min(1, 4 * shrink) : 0];
    anchor[n] *= i < terms ? shrink : 0;
    middle[n] *= room;
    reach[n] *= room;
  }
  return { middle, reach, anchor };
}

/** Stops just short of the edge, where sin has no slope to come back by. */
const anglesOf = ({ middle, reach }: Reparametrisation, theta: Float64Array): Float64Array =>
  theta.map((entry, n) =>
    reach[n] > 0 ? Math.asin(Math.max(-0.999, Math.min(0.999, (entry - middle[n]) / reach[n]))) : 0,
  );

const thetaAt = ({ middle, reach }: Reparametrisation, angles: Float64Array): Float64Array =>
  middle.map((entry, n) => entry + reach[n] * Math.sin(angles[n]));

/** The squared relative error and the prior, of x = [...angles, a change of `offset` in units of g's spread]. */
export function misfit(
  work: Reader,
  angular: Reparametrisation,
  offset: number,
  samples: readonly Sample[],
): (x: Float64Array, gradient: Float64Array) => Sliced<number> {
  const { sum, kernel } = work;
  const { size } = spreadOf(sum, targetsOf(samples));
  const home = anglesOf(angular, angular.anchor);
  const width = home.length;
  return function* (x, gradient) {
    const level = offset + size * x[width];
    let [loss, drift] = [0, 0];
    gradient.fill(0);
    yield* sweep(work, thetaAt(angular, x), samples, (target) => {
      const error = (kernel.value + (level - target)) / size;
      loss += (error * error) / samples.length;
      drift += (2 * error) / samples.length;
      kernel.pullBack((2 * error) / (size * samples.length), gradient);
    });
    for (let n = 0; n < width; n++) {
      loss += (PRIOR / width) * (x[n] - home[n]) ** 2;
      gradient[n] = gradient[n] * angular.reach[n] * Math.cos(x[n]) + (2 * PRIOR * (x[n] - home[n])) / width;
    }
    gradient[width] = sum.floats ? drift : 0;
    return loss;
  };
}

function verdict(work: Work, error: number, tolerance: number): Pick<Start, "status" | "message"> {
  if (work.forbidden > 0) {
    return {
      status: "poor-fit",
      message: `g is Infinity at ${work.forbidden} points, which a smooth sum cannot hold: ${work.sum.remedy}`,
    };
  }
  if (error <= tolerance) return { status: "ok", message: "" };
  const miss = `the fit's relative error is ${error.toPrecision(2)}, above the tolerance of ${tolerance}`;
  return work.request.outOfTime()
    ? { status: "out-of-time", message: `${miss}: raise timeBudgetMs` }
    : { status: "poor-fit", message: `${miss}: ${work.sum.remedy}` };
}

/** Each round draws fresh points, measures the fit on them, and only then adds them to those that it learns from. */
export function* fitTermSum(sum: TermSum, cost: Cost, request: FitRequest): Sliced<Start> {
  const work: Work = { sum, kernel: sum.kernel(), cost: checkedCost(cost), request, due: pacer(), forbidden: 0 };
  const { tolerance = DEFAULT_TOLERANCE, warm } = request;
  const terms = Math.min(request.terms ?? sum.terms, sum.terms);
  const guess = sum.guess(request.random);
  const unknowns = sum.range.low.filter((edge, n) => edge < sum.range.high[n]).length;
  const count = Math.max(200, Math.ceil(unknowns / 2));
  const samples = yield* draw(work, guess, count);
  const angular = yield* reparametrise(work, guess, samples, terms);
  let best = yield* measure(work, angular.anchor, samples);
  if (warm?.theta.length === guess.length) {
    const last = yield* measure(work, thetaAt(angular, anglesOf(angular, warm.theta)), samples);
    if (last.error < best.error) best = last;
  }
  for (let round = 0; ; round++) {
    const fresh = yield* draw(work, best.theta, count);
    const before = best.error;
    best = yield* measure(work, best.theta, fresh);
    // The gradient's error is a few times the value's, so the fit goes on past the tolerance while that pays.
    const enough = round > 0 && best.error > 0.75 * before ? tolerance : tolerance / 3;
    if (best.error <= enough || best.error === Infinity || round === ROUNDS || request.outOfTime()) break;
    samples.push(...fresh);
    const { x } = yield* minimise({
      objective: misfit(work, angular, best.offset, samples),
      start: Float64Array.from([...anglesOf(angular, best.theta), 0]),
      iterations: ITERATIONS,
      stop: () => request.outOfTime(),
    });
    best = { ...best, theta: thetaAt(angular, x) };
  }
  const { theta, error } = best;
  const offset = Number.isFinite(best.offset) ? sum.unit * best.offset : 0;
  return { theta, offset, error, terms, evaluations: work.cost.calls, ...verdict(work, error, tolerance) };
}
