// A warm start. A goal that moves takes its whole landscape along, so the last plan is first slid into place as one
// piece: a fit of d + 1 numbers.
import type { Sliced } from "../../../numerics/slices.js";
import { type Bowl, plus } from "../../../model/costs/bowl.js";
import { apply } from "../../../numerics/matrix.js";
import { minimise } from "../../../numerics/lbfgs.js";
import { unpackMoments } from "./chart.js";
import type { Attempt, Evidence, Tools } from "./evidence.js";
import { momentCount, packTerms, runPass, softMinAt } from "./misfit.js";
import type { Lesson } from "./refine.js";
import { lowest } from "./survey.js";

/** What a numerical fit leaves for the next. */
export interface Precedent {
  readonly axes: readonly number[];
  /** Over those axes. */
  readonly terms: readonly Bowl[];
  /** The lowest point of the landscape that they were fitted to. */
  readonly bottom: readonly number[];
  /** The error that the last cold fit reached. To match it is enough, and a long chain of refits cannot drift. */
  readonly error: number;
}

const moved = (terms: readonly Bowl[], shift: ArrayLike<number>, lift = 0): Bowl[] =>
  terms.map((term) => ({ ...term, centre: plus(term.centre, shift), c: term.c + lift }));

/** Terms that slide as one. The parameters are [shift, lift], with the shift in a third of the noise's spread. */
export function sliding(
  terms: readonly Bowl[],
  { kernel, batch, precision }: Lesson,
): {
  objective(x: Float64Array, gradient: Float64Array): Sliced<number>;
  termsAt(x: Float64Array): Bowl[];
} {
  const { dimension } = batch;
  const size = momentCount(dimension);
  const units = precision.map((row, k) => 1 / (3 * Math.sqrt(row[k])));
  const termsAt = (x: Float64Array): Bowl[] =>
    moved(
      terms,
      units.map((unit, k) => unit * x[k]),
      x[dimension],
    );
  return {
    termsAt,
    *objective(x, gradient) {
      const out = new Float64Array(terms.length * size);
      const loss = yield* runPass(kernel, { batch, terms: packTerms(termsAt(x)), sums: "gradient", out });
      gradient.fill(0);
      terms.forEach(({ P, r }, k) => {
        const { zeroth, first } = unpackMoments(out.subarray(k * size), dimension);
        plus(apply(P, first), r, zeroth).forEach((slope, i) => (gradient[i] -= units[i] * slope));
        gradient[dimension] += zeroth;
      });
      return loss;
    },
  };
}

/** The terms moved along with the lowest point; or left, if that suits the survey better, as on a wide floor. */
function* firstGuess({ terms, bottom }: Precedent, { landscape, kernel }: Tools): Sliced<readonly Bowl[]> {
  const low = landscape.survey.filter(({ value }) => value < 30);
  const guesses = [terms, moved(terms, plus(lowest(low).y, bottom, -1))];
  const misfits: number[] = [];
  for (const guess of guesses) {
    const levels = yield* softMinAt(kernel, guess, low);
    misfits.push(
      low.reduce((sum, { value }, n) => sum + Math.min(10, Math.abs(levels[n] - value)) / (1 + Math.abs(value)), 0),
    );
  }
  return guesses[Number(misfits[1] < misfits[0])];
}

/** The precedent, moved onto the new cost and checked. Undefined if the new cost is too unlike the old. */
export function* followed(precedent: Precedent, evidence: Evidence): Sliced<Attempt | undefined> {
  const { landscape, effort, range } = evidence.tools;
  if (String(precedent.axes) !== String(landscape.axes) || precedent.terms.length > effort.mostTerms) return undefined;
  const guess = yield* firstGuess(precedent, evidence.tools);
  yield* evidence.check(guess, 0.3);
  const { objective, termsAt } = sliding(guess, yield* evidence.lesson());
  const start = new Float64Array(landscape.axes.length + 1);
  const slid = termsAt((yield* minimise({ objective, start, iterations: 12 })).x);
  const terms = range ? slid.map(range.confine) : slid;
  yield* evidence.search(terms);
  const attempt = yield* evidence.check(terms);
  return attempt.check.error < 0.2 + 2 * precedent.error ? attempt : undefined;
}
