// A warm start. A goal that moves takes its whole landscape along, so the last plan is first slid into place as one
// piece: a fit of d + 1 numbers.
import type { Sliced } from "../../ansatz/ansatz.js";
import { type Bowl, plus } from "../../costs/bowl.js";
import { minimise } from "../lbfgs.js";
import { unpackMoments } from "./chart.js";
import { momentCount, packTerms, runPass, softMinAt } from "./misfit.js";
import type { Lesson } from "./refine.js";
import type { Attempt, Rounds, Tools } from "./rounds.js";
import { lowest } from "./survey.js";
import { apply, dot } from "../../matrix.js";

/** The last numerical fit, in the present landscape's axes. */
export interface Precedent {
  readonly terms: readonly Bowl[];
  /** The lowest point of the landscape that it was fitted to. */
  readonly bottom: readonly number[];
  /** The error that its first, cold ancestor reached. To match it is enough, and a long chain cannot drift. */
  readonly error: number;
}

const moved = (terms: readonly Bowl[], shift: ArrayLike<number>, lift: number): Bowl[] =>
  terms.map((term) => ({ ...term, centre: plus(term.centre, shift), c: term.c + lift }));

/** The misfit as a function of [shift, lift], with the shift in multiples of `unit`. */
export function slidingMisfit(
  terms: readonly Bowl[],
  { kernel, batch }: Lesson,
  unit: number,
): (x: Float64Array, gradient: Float64Array) => Sliced<number> {
  const { dimension } = batch;
  const size = momentCount(dimension);
  return function* (x, gradient) {
    const out = new Float64Array(terms.length * size);
    const packed = packTerms(
      moved(
        terms,
        x.map((entry) => unit * entry),
        x[dimension],
      ),
    );
    const loss = yield* runPass(kernel, { batch, terms: packed, sums: "gradient", out });
    gradient.fill(0);
    terms.forEach(({ P, r }, k) => {
      const { zeroth, first } = unpackMoments(out.subarray(k * size), dimension);
      plus(apply(P, first), r, zeroth).forEach((slope, i) => (gradient[i] -= unit * slope));
      gradient[dimension] += zeroth;
    });
    return loss;
  };
}

/** The precedent, moved onto the new cost and checked. Undefined if the new cost is too unlike the old. */
export function* followed(
  precedent: Precedent,
  rounds: Rounds,
  { landscape, kernel, effort, range }: Tools,
): Sliced<Attempt | undefined> {
  if (precedent.terms.length === 0 || precedent.terms.length > effort.mostTerms) return undefined;
  const bottom = lowest(landscape.survey);
  // Where the floor is wide its lowest point says little, and staying put is the better guess.
  const near = landscape.survey.filter(({ value }) => value < 30);
  const guesses: { terms: Bowl[]; misfit: number }[] = [];
  for (const factor of [0, 1]) {
    const terms = moved(
      precedent.terms,
      plus(bottom.y, precedent.bottom, -1).map((entry) => factor * entry),
      0,
    );
    const levels = yield* softMinAt(kernel, terms, near);
    guesses.push({
      terms,
      misfit: near.reduce((sum, { value }, n) => sum + Math.min(10, Math.abs(levels[n] - value)) / (1 + value), 0),
    });
  }
  let { terms } = guesses[Number(guesses[1].misfit < guesses[0].misfit)];
  // About the distance over which w changes by 1.
  const unit = 0.3 / Math.sqrt(landscape.legs[landscape.legs.length - 1].precision[0][0]);
  yield* rounds.check(terms, 0.4);
  const objective = slidingMisfit(terms, yield* rounds.lesson(), unit);
  const { x } = yield* minimise({
    objective,
    start: new Float64Array(bottom.y.length + 1),
    iterations: 20,
    tolerance: 0.05,
  });
  terms = moved(
    terms,
    x.map((entry) => unit * entry),
    x[bottom.y.length],
  );
  if (range) terms = terms.map(range.confine);
  yield* rounds.search(terms);
  const attempt = yield* rounds.check(terms);
  void dot;
  return attempt.check.error < 0.3 + 2 * precedent.error ? attempt : undefined;
}
