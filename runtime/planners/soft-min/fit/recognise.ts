// Finds out whether a plain function is a quadratic, or the least of a few, to within rounding.
import type { Sliced } from "../../../numerics/slices.js";
import { type Bowl, bowlAt, plus } from "../../../model/costs/bowl.js";
import { add, apply, inverse, matrix } from "../../../numerics/matrix.js";
import type { Random } from "../../../numerics/random.js";
import type { UnitProblem } from "../../../model/unit-problem.js";
import { pacer } from "../../../numerics/slices.js";
import type { Sample, Survey } from "./survey.js";

/** A quadratic through a stencil of samples. */
interface Piece {
  readonly bowl: Bowl;
  readonly step: number;
  /** How far rounding may have moved each value of the stencil. */
  readonly noise: number;
  /** The range of those values. */
  readonly variation: number;
}

export interface Recognition {
  /** In unit coordinates and the user's cost. Absent unless every sample agrees. */
  readonly bowls?: Bowl[];
  /** A point that disagreed. In a cost that is mostly quadratic, it marks the feature that is not. */
  readonly exception?: readonly number[];
}

export interface Inquiry {
  readonly survey: Survey;
  readonly problem: UnitProblem;
  readonly random: Random;
}

const MOST_PIECES = 32;
/** Points, spread over the survey's boxes, that must all agree. */
const LOOKS = 2048;
/** Stencils for one piece of several. The second is for when the first straddles a ridge. */
const LOCAL_STEPS = [2 ** -5, 2 ** -9];
/** Points that close in on each piece's least point, where a dead zone or a bonus would hide. */
const CLOSE_LOOKS = 96;

function* interpolate(survey: Survey, problem: UnitProblem, centre: readonly number[], step: number): Sliced<Piece> {
  const values: number[] = [];
  function* at(i: number, j: number, by = step): Sliced<number> {
    const { value } = yield* survey.sample(centre.map((entry, k) => (k === i || k === j ? entry + by : entry)));
    values.push(value);
    return value;
  }
  const c = yield* at(-1, -1);
  const P = matrix(centre.length, centre.length, () => 0);
  const [r, rises]: number[][] = [[], []];
  for (let i = 0; i < centre.length; i++) {
    rises[i] = (yield* at(i, i)) - c;
    const behind = (yield* at(i, i, -step)) - c;
    r[i] = (rises[i] - behind) / (2 * step);
    P[i][i] = (rises[i] + behind) / step ** 2;
    for (let j = 0; j < i; j++) P[i][j] = P[j][i] = ((yield* at(i, j)) - c - rises[i] - rises[j]) / step ** 2;
  }
  const variation = Math.max(...values) - Math.min(...values);
  // A domain far from the origin rounds x itself.
  const remoteness = Math.max(...problem.centre.map((entry, k) => Math.abs(entry) / problem.halfWidth[k]));
  const rounding = 8 * Number.EPSILON * (Math.abs(c) + ((1 + remoteness) * variation) / step);
  // The rest allows for cancellation inside the cost, and is far too small to move the control.
  return {
    bowl: { P, r, c, centre },
    step,
    variation,
    noise: rounding + 1e-10 * step * Math.min(variation, problem.costUnit),
  };
}

/** Whether a piece explains a value. Under an offset so large that rounding drowns the shape, none does. */
function explains({ bowl, step, noise, variation }: Piece, { y, value }: Sample, predicted = bowlAt(bowl, y)): boolean {
  let steps = 1;
  for (let k = 0; k < y.length; k++) steps += Math.abs(y[k] - bowl.centre[k]) / step;
  return Math.abs(predicted - value) <= Math.min(noise, 1e-4 * variation) * steps * steps && value < Infinity;
}

function leastExplains(pieces: readonly Piece[], sample: Sample): boolean {
  let best: Piece | undefined;
  let least = Infinity;
  for (const piece of pieces) {
    const value = bowlAt(piece.bowl, sample.y);
    if (value < least) {
      best = piece;
      least = value;
    }
  }
  return best !== undefined && explains(best, sample, least);
}

/** The least point, or some way downhill where there is none. */
export function bottomOf({ P, r, centre }: Bowl): number[] {
  const size = Math.max(...P.flat().map(Math.abs), ...r.map(Math.abs), Number.MIN_VALUE * 1e200);
  const ridge = matrix(r.length, r.length, (i, j) => (i === j ? 1e-9 * size : 0));
  const step = apply(inverse(add(P, ridge)), r).map((entry) => entry || 0);
  return plus(centre, step, -1 / Math.max(1, Math.hypot(...step) / 8));
}

/** The quadratic around a point, from the first of the steps for which it holds a little further out too. */
function* pieceAt(centre: readonly number[], steps: readonly number[], inquiry: Inquiry): Sliced<Piece | undefined> {
  const { survey, problem, random } = inquiry;
  for (const step of steps) {
    const piece = yield* interpolate(survey, problem, centre, step);
    let holds = Number.isFinite(piece.variation);
    for (let n = 0; holds && n < 3; n++) {
      holds = explains(piece, yield* survey.sample(centre.map((entry) => entry + step * random.uniform(-1.2, 1.2))));
    }
    if (holds) return piece;
  }
  return undefined;
}

/** A sample that the least of the pieces does not explain: an old one, or else one of many new. It keeps only that. */
function* counterexample(pieces: readonly Piece[], survey: Survey): Sliced<Sample | undefined> {
  const old = survey.samples.find((sample) => !leastExplains(pieces, sample));
  if (old) return old;
  const bottoms = pieces.map(({ bowl }) => bottomOf(bowl));
  const due = pacer();
  for (let close = -LOOKS; close < CLOSE_LOOKS * pieces.length; close++) {
    let y = survey.next();
    if (close >= 0) {
      const bottom = bottoms[Math.floor(close / CLOSE_LOOKS)];
      y = plus(bottom, plus(y, bottom, -1), ((close % CLOSE_LOOKS) / CLOSE_LOOKS) ** 3);
    }
    if (!leastExplains(pieces, { y, value: survey.at(y) })) return yield* survey.sample(y);
    if (due()) yield;
  }
  return undefined;
}

export function* recognise(inquiry: Inquiry): Sliced<Recognition> {
  // One quadratic is most exact from the widest stencil.
  const whole = yield* pieceAt(
    inquiry.problem.centre.map(() => 0),
    [1],
    inquiry,
  );
  const pieces = whole ? [whole] : [];
  for (;;) {
    const sample = yield* counterexample(pieces, inquiry.survey);
    if (!sample) return { bowls: pieces.map(({ bowl }) => bowl) };
    // One more piece can only lower the least.
    const below = pieces.length < MOST_PIECES && pieces.every(({ bowl }) => sample.value < bowlAt(bowl, sample.y));
    const piece = below && (yield* pieceAt(sample.y, LOCAL_STEPS, inquiry));
    if (!piece) return { exception: sample.y };
    pieces.push(piece);
  }
}
