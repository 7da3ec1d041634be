// The normal equations of a cost whose every term depends on two neighbouring knots. They are banded, so solving them
// takes time in proportion to the number of knots.

/** A knot's unknowns: a state, and the seconds from now at which the robot is in it. NEXT leads to the next knot's. */
export const [X, Y, HEADING, FIRST, SECOND, TIME, NEXT] = [0, 1, 2, 3, 4, 5, 6];
const BAND = 2 * NEXT;

/** Terms are added through fields, since V8 would box their numbers as arguments. */
export class BandedSystem {
  /** The term in hand: a value, its derivatives by the two knots' unknowns, and its weight. */
  value = NaN;
  readonly row = new Float64Array(BAND);
  weight = NaN;
  /** For a barrier: the value below which it is quadratic. */
  relaxation = NaN;
  /** Where the first of the two knots begins among the unknowns. */
  at = 0;

  /** The sum of the terms so far. */
  total = NaN;
  /** The gradient, and after `solve` the step. */
  readonly step: Float64Array;

  /** [row][row − column]. */
  readonly #matrix: Float64Array;
  readonly #columns = new Int32Array(BAND);
  #linearises = false;
  #slope = NaN;
  #curvature = NaN;

  constructor(knots: number) {
    this.step = new Float64Array(NEXT * knots);
    this.#matrix = new Float64Array(BAND * NEXT * knots);
  }

  /** Begins a sum. Unless it `linearises`, only `total` is worked out. */
  begin(linearises: boolean): void {
    this.total = 0;
    this.#linearises = linearises;
    if (!linearises) return;
    this.row.fill(0);
    this.step.fill(0);
    this.#matrix.fill(0);
  }

  addSquare(): void {
    this.total += (this.weight * this.value * this.value) / 2;
    this.#slope = this.weight * this.value;
    this.#curvature = this.weight;
    if (this.#linearises) this.#spread();
  }

  /** A relaxed logarithmic barrier, which keeps the value positive. One that `ends` levels off to zero at 1. */
  addBarrier(ends: boolean): void {
    const { value, weight } = this;
    const knee = Math.max(value, this.relaxation);
    const past = (knee - value) / knee;
    this.total += weight * (past + (past * past) / 2 - Math.log(knee) + (ends ? value - 1 : 0));
    this.#slope = weight * ((ends ? 1 : 0) - (1 + past) / knee);
    this.#curvature = weight / (knee * knee);
    if (this.#linearises) this.#spread();
  }

  /** Finds the step for all knots but the first, by Cholesky's method. `damping` is added to each knot's diagonal. */
  solve(knots: number, damping: Float64Array): void {
    const matrix = this.#matrix;
    const { step } = this;
    const size = NEXT * knots;
    for (let i = NEXT; i < size; i++) {
      const first = Math.max(NEXT, i - (i % NEXT) - NEXT);
      const row = BAND * i + i;
      let diagonal = matrix[row - i] + damping[i % NEXT];
      let rest = -step[i];
      for (let j = first; j < i; j++) {
        const other = BAND * j + j;
        let sum = matrix[row - j];
        for (let k = first; k < j; k++) sum -= matrix[row - k] * matrix[other - k];
        matrix[row - j] = sum *= matrix[other - j];
        diagonal -= sum * sum;
        rest -= sum * step[j];
      }
      // The factor's diagonal is kept as its inverse.
      step[i] = rest * (matrix[row - i] = 1 / Math.sqrt(diagonal));
    }
    for (let i = size - 1; i >= NEXT; i--) {
      step[i] *= matrix[BAND * i];
      for (let j = Math.max(NEXT, i - (i % NEXT) - NEXT); j < i; j++) step[j] -= matrix[BAND * i + i - j] * step[i];
    }
    step.fill(0, 0, NEXT);
  }

  /** Adds the term to the gradient and to the Gauss–Newton matrix, and clears its row. */
  #spread(): void {
    const { row, step, at } = this;
    const matrix = this.#matrix;
    const columns = this.#columns;
    let count = 0;
    for (let i = 0; i < BAND; i++) {
      if (row[i] === 0) continue;
      columns[count++] = i;
      step[at + i] += this.#slope * row[i];
      const scaled = this.#curvature * row[i];
      for (let k = 0; k < count; k++) matrix[BAND * (at + i) + i - columns[k]] += scaled * row[columns[k]];
    }
    for (let k = 0; k < count; k++) row[columns[k]] = 0;
  }
}
