// How a robot moves under one term's optimal control when it ignores the obstacles. Every other way of steering is that
// control and an extra input, and costs the term's value, the input's effort and the obstacles' toll. This loop is
// stable even where the robot is not, so training and trajectory optimisation both work in it.
import type { Quadratic } from "../../../runtime/core/costs/quadratic-form.js";
import { matrix } from "../../../runtime/core/numerics/matrix.js";
import type { UnitProblem } from "../../../runtime/operator/linear/unit-problem.js";
import { hamiltonianFlow } from "./riccati-flow.js";

/** Adds a·b to `sum`, all square. Axes are often uncoupled, so zeros are skipped. */
function addProduct(sum: Float64Array, a: Float64Array, b: Float64Array, size: number): Float64Array {
  for (let i = 0; i < size; i++) {
    for (let k = 0; k < size; k++) {
      const entry = a[i * size + k];
      if (entry !== 0) for (let j = 0; j < size; j++) sum[i * size + j] += entry * b[k * size + j];
    }
  }
  return sum;
}

/** Inverts in place, by Gauss–Jordan elimination with row pivoting. */
function invert(a: Float64Array, size: number): Float64Array {
  const swap = (from: number, to: number, stride: number): void => {
    for (let n = 0; from !== to && n < size; n++) {
      const entry = a[from + n * stride];
      a[from + n * stride] = a[to + n * stride];
      a[to + n * stride] = entry;
    }
  };
  const pivots: number[] = [];
  for (let k = 0; k < size; k++) {
    let best = k;
    for (let i = k + 1; i < size; i++) if (Math.abs(a[i * size + k]) > Math.abs(a[best * size + k])) best = i;
    pivots.push(best);
    swap(k * size, best * size, 1);
    const scale = 1 / a[k * size + k];
    a[k * size + k] = 1;
    for (let j = 0; j < size; j++) a[k * size + j] *= scale;
    for (let i = 0; i < size; i++) {
      const factor = a[i * size + k];
      if (i === k || factor === 0) continue;
      a[i * size + k] = 0;
      for (let j = 0; j < size; j++) a[i * size + j] -= factor * a[k * size + j];
    }
  }
  for (let k = size - 1; k >= 0; k--) swap(k, pivots[k], size);
  return a;
}

/** The horizon is cut into equal steps. `left` counts those that remain, so step `left` leads to `left` − 1. */
export class FreeMotion {
  readonly #d: number;
  /** [axis][control]. */
  readonly #noise: Float64Array;
  /** The four blocks of the Hamiltonian flow over one substep, row by row. */
  readonly #flow: readonly Float64Array[];
  readonly #substeps: number;
  /** By steps left: the map from [y, 1] to the next. */
  readonly #maps: Float64Array[];
  readonly #kick: Float64Array;
  readonly #scratch: Float64Array;

  constructor(
    readonly problem: UnitProblem,
    readonly steps: number,
  ) {
    const { flow, substeps } = hamiltonianFlow(problem, 1 / steps);
    const size = (this.#d = problem.dimension) + 1;
    const block = (top: number, side: number): Float64Array =>
      Float64Array.from(flow.slice(top, top + size).flatMap((row) => row.slice(side, side + size)));
    this.#noise = Float64Array.from(problem.noise.flat());
    this.#flow = [block(0, 0), block(0, size), block(size, 0), block(size, size)];
    this.#substeps = substeps;
    this.#maps = Array.from({ length: steps + 1 }, () => new Float64Array(size * size));
    [this.#kick, this.#scratch] = [new Float64Array(this.#d), new Float64Array(this.#d)];
  }

  /**
   * Takes up a new term, for at most `most` steps left, and returns its cost to go from there without noise. Over each
   * step its form [P r; rᵀ 2c] becomes Y·X⁻¹, and the state is mapped by X⁻¹.
   */
  setTerm({ P, r, c }: Quadratic, most = this.steps): Quadratic {
    const [size, [xx, xy, yx, yy]] = [this.#d + 1, this.#flow];
    const [x, y, sofar] = [xx.slice(), xx.slice(), xx.slice()];
    const form = Float64Array.from([...P.flatMap((row, i) => [...row, r[i]]), ...r, 2 * c]);
    for (let left = 1; left <= most; left++) {
      const map = this.#maps[left];
      for (let substep = 0; substep < this.#substeps; substep++) {
        x.set(xx);
        y.set(yx);
        invert(addProduct(x, xy, form, size), size);
        addProduct(y, yy, form, size);
        addProduct(form.fill(0), y, x, size);
        sofar.set(map);
        if (substep === 0) map.set(x);
        else addProduct(map.fill(0), sofar, x, size);
      }
    }
    return {
      P: matrix(size - 1, size - 1, (i, j) => form[i * size + j]),
      r: r.map((_, i) => form[i * size + size - 1]),
      c: form[size * size - 1] / 2 + (this.problem.running.c * most) / this.steps,
    };
  }

  /** −noiseᵀ·slope: the input that is best against this slope of the cost to go. */
  descent(slope: Float64Array, out: Float64Array): void {
    const noise = this.#noise;
    for (let j = 0; j < out.length; j++) {
      let sum = 0;
      for (let k = 0; k < this.#d; k++) sum += noise[k * out.length + j] * slope[k];
      out[j] = -sum;
    }
  }

  /** Moves y over one step. `impulse` is the extra input's integral over it: half acts before the step, half after. */
  advance(left: number, y: Float64Array, impulse: Float64Array): void {
    const d = this.#d;
    const map = this.#maps[left];
    const kick = this.#kick;
    const before = this.#scratch;
    for (let k = 0; k < d; k++) {
      let sum = 0;
      for (let j = 0; j < impulse.length; j++) sum += this.#noise[k * impulse.length + j] * impulse[j];
      kick[k] = sum / 2;
      before[k] = y[k] + kick[k];
    }
    for (let i = 0, at = 0; i < d; i++) {
      let sum = kick[i];
      for (let j = 0; j < d; j++) sum += map[at++] * before[j];
      y[i] = sum + map[at++];
    }
  }

  /** Turns a gradient in the state after one step into the gradient in the state before it. */
  pullBack(left: number, costate: Float64Array): void {
    const d = this.#d;
    const map = this.#maps[left];
    const after = this.#scratch;
    for (let k = 0; k < d; k++) after[k] = costate[k];
    for (let j = 0; j < d; j++) {
      let sum = 0;
      for (let i = 0; i < d; i++) sum += map[i * (d + 1) + j] * after[i];
      costate[j] = sum;
    }
  }
}
