// Moves every term at once to lower the misfit, by L-BFGS in coordinates that make the loss about round.
import {
  added,
  gram,
  inverseDefinite,
  lowerRoot,
  product,
  solveUpper,
  times,
  transposed,
} from "../../../core/numerics/dense.js";
import { diagonalise } from "../../../core/numerics/eigen.js";
import { minimise, type Objective } from "../../../core/numerics/lbfgs.js";
import type { Sliced } from "../../../core/numerics/slices.js";
import { type Batch, type MisfitKernel, momentCount, packTerm, packTerms, runPass } from "./misfit.js";
import { type Term, termAbout } from "./term.js";

/** The samples that a term answers for, each counted by the square of its share. */
export interface Support {
  readonly mass: number;
  readonly mean: Float64Array;
  readonly covariance: Float64Array;
}

/** Reads the first and second of the kernel's moments, which follow the zeroth at `moments[at]`. */
function unpackMoments(moments: Float64Array, at: number, first: Float64Array, second: Float64Array): void {
  for (let i = 0, size = first.length; i < size; i++) {
    first[i] = moments[++at];
    for (let j = 0; j <= i; j++) second[i * size + j] = second[j * size + i] = moments[++at];
  }
}

/** Where a term has few samples, its endings under noise of this `precision` stand in for them. */
export function* supportsOf(
  terms: readonly Term[],
  { kernel, batch }: Targets,
  precision: Float64Array,
): Sliced<Support[]> {
  const size = batch.dimension;
  const out = new Float64Array(terms.length * momentCount(size));
  yield* runPass(kernel, { batch, terms: packTerms(terms, size), sums: "shares", out });
  return terms.map(({ centre, P }, k) => {
    const [shift, covariance] = [new Float64Array(size), new Float64Array(size * size)];
    unpackMoments(out, k * momentCount(size), shift, covariance);
    const [mass, prior] = [out[k * momentCount(size)], inverseDefinite(added(P, precision), size)];
    for (let i = 0; i < size; i++) shift[i] /= mass + 1e-3;
    for (let i = 0, n = 0; i < size; i++) {
      for (let j = 0; j < size; j++, n++) {
        const scatter = covariance[n] * (i === j ? 1.001 : 1) - mass * shift[i] * shift[j];
        covariance[n] = (scatter + size * prior[n]) / (mass + size);
      }
    }
    return { mass, mean: added(centre, shift), covariance };
  });
}

/**
 * Coordinates for one term. With z = Fᵀ(y − mean), where F whitens its support and diagonalises its curvature,
 *
 *     w = ½|Uz|² − ½tr(UᵀU) + bᵀz + level,    U symmetric.
 *
 * The three parts are then uncorrelated over the support, and the term is convex wherever the optimiser goes. Parameters
 * are in the order of the moments (level, b₀, U₀₀, b₁, U₁₀, U₁₁, …), each times a scale of its own.
 */
export class Preconditioner {
  readonly start: Float64Array;
  /** The term at the last `move`. */
  readonly term: { -readonly [Key in keyof Term]: Term[Key] };
  readonly #scales: Float64Array;
  readonly #frame: Float64Array;
  /** U and FU at the last `move`, and scratch. */
  readonly #root: Float64Array;
  readonly #factor: Float64Array;
  readonly #second: Float64Array;
  readonly #half: Float64Array;
  readonly #first: Float64Array;

  constructor(term: Term, { mass, mean, covariance }: Support) {
    const size = mean.length;
    const square = (): Float64Array => new Float64Array(size * size);
    [this.#frame, this.#root, this.#factor, this.#second, this.#half] = [
      square(),
      square(),
      square(),
      square(),
      square(),
    ];
    this.#first = new Float64Array(size);
    const { P, r, c } = termAbout(term, mean);
    const spread = lowerRoot(covariance, size);
    const [across, curvature] = [transposed(spread, size), this.#second];
    product(this.#half, P, spread, size);
    product(curvature, across, this.#half, size);
    const vectors = diagonalise(curvature, size, 1e-6);
    const slopes = times(transposed(vectors, size), times(across, r));
    for (let j = 0; j < size; j++) {
      for (let i = 0; i < size; i++) this.#first[i] = vectors[i * size + j];
      solveUpper(spread, this.#first);
      for (let i = 0; i < size; i++) this.#frame[i * size + j] = this.#first[i];
    }
    // U = 0 is a stationary point, which a flat direction could never leave.
    const roots = mean.map((_, k) => Math.sqrt(Math.max(curvature[k * size + k], 1e-4)));
    const [start, scales] = [new Float64Array(momentCount(size)), new Float64Array(momentCount(size))];
    let n = 0;
    // The 5 and the 0.3 bound the steps of a term with hardly any samples, and along a direction with hardly any curvature.
    const push = (value: number, sensitivity: number): void => {
      scales[n] = 1 / (sensitivity * Math.sqrt(mass + 5));
      start[n] = value / scales[n++];
    };
    push(
      roots.reduce((sum, root) => sum + root ** 2 / 2, c),
      1,
    );
    for (let i = 0; i < size; i++) {
      push(slopes[i], 1);
      for (let j = 0; j < i; j++) push(0, roots[i] + roots[j] + 0.3);
      push(roots[i], (2 * roots[i] + 0.3) * Math.SQRT1_2);
    }
    [this.start, this.#scales, this.term] = [start, scales, { centre: mean, P: square(), r, c }];
  }

  /** Sets the term from the parameters that begin at `x[at]`. */
  move(x: Float64Array, at: number): void {
    const { term } = this;
    const scales = this.#scales, root = this.#root, slopes = this.#first, size = slopes.length; // prettier-ignore
    for (let i = 0, n = 1; i < size; i++) {
      slopes[i] = scales[n] * x[at + n++];
      for (let j = 0; j <= i; j++) root[i * size + j] = root[j * size + i] = scales[n] * x[at + n++];
    }
    product(this.#factor, this.#frame, root, size);
    gram(term.P, this.#factor, size);
    let level = scales[0] * x[at];
    for (let k = 0; k < root.length; k++) level -= 0.5 * root[k] * root[k];
    term.c = level;
    for (let i = 0; i < size; i++) {
      let sum = 0;
      for (let k = 0; k < size; k++) sum += this.#frame[i * size + k] * slopes[k];
      term.r[i] = sum;
    }
  }

  /** Turns the kernel's gradient at the last `move`, from `gradient[at]` on, into that of the parameters. */
  pullBack(gradient: Float64Array, at: number): void {
    const scales = this.#scales, frame = this.#frame, half = this.#half, size = this.#first.length; // prettier-ignore
    const zeroth = gradient[at];
    unpackMoments(gradient, at, this.#first, this.#second);
    product(half, this.#second, this.#factor, size);
    gradient[at] *= scales[0];
    for (let i = 0, n = 1; i < size; i++) {
      let sum = 0;
      for (let k = 0; k < size; k++) sum += frame[k * size + i] * this.#first[k];
      gradient[at + n] = scales[n++] * sum;
      for (let j = 0; j <= i; j++) {
        sum = -2 * zeroth * this.#root[i * size + j];
        for (let k = 0; k < size; k++) {
          sum += frame[k * size + i] * half[k * size + j] + frame[k * size + j] * half[k * size + i];
        }
        gradient[at + n] = scales[n++] * sum * (i === j ? 0.5 : 1);
      }
    }
  }
}

/** What the terms are fitted to. */
export interface Targets {
  readonly kernel: MisfitKernel;
  readonly batch: Batch;
}

/** The misfit as a function of every term's parameters. */
export function misfitOver(parts: readonly Preconditioner[], { kernel, batch }: Targets): Objective {
  const size = momentCount(batch.dimension);
  const terms = new Float64Array(parts.length * (size + batch.dimension));
  return function* (x, gradient) {
    for (let k = 0; k < parts.length; k++) {
      parts[k].move(x, k * size);
      packTerm(parts[k].term, terms, k * (size + batch.dimension));
    }
    const loss = yield* runPass(kernel, { batch, terms, sums: "gradient", out: gradient.fill(0) });
    for (let k = 0; k < parts.length; k++) parts[k].pullBack(gradient, k * size);
    return loss;
  };
}

export function* refine(
  terms: readonly Term[],
  supports: readonly Support[],
  targets: Targets,
  iterations: number,
): Sliced<readonly Term[]> {
  const parts = terms.map((term, k) => new Preconditioner(term, supports[k]));
  const size = momentCount(targets.batch.dimension);
  const start = new Float64Array(parts.length * size);
  parts.forEach((part, k) => start.set(part.start, k * size));
  yield;
  const { x, value } = yield* minimise({ objective: misfitOver(parts, targets), start, iterations, tolerance: 0.01 });
  parts.forEach((part, k) => part.move(x, k * size));
  return Number.isFinite(value) ? parts.map(({ term }) => term) : terms;
}
