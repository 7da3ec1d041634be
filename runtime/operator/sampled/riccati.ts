import type { Quadratic } from "../../core/costs/quadratic-form.js";
import { discretise, jointForm, type Sampling } from "./discretise.js";

/** Adds aᵀb to `sum`, all [n][n]. Most of a transition is zeros, which are skipped. */
function addProduct(sum: Float64Array, a: Float64Array, b: Float64Array, n: number): void {
  for (let k = 0; k < n; k++) {
    for (let i = 0; i < n; i++) {
      const entry = a[k * n + i];
      if (entry !== 0) for (let j = 0; j < n; j++) sum[i * n + j] += entry * b[k * n + j];
    }
  }
}

/** The backward recursion for one term. Its arrays are flat, since it runs for every term at every tick. */
export class RiccatiRecursion {
  readonly #n: number;
  readonly #transition: Float64Array;
  readonly #cost: Float64Array;
  readonly #product: Float64Array;
  /** The cost to go, as a form on [y, v, 1]. */
  readonly #form: Float64Array;

  constructor(private readonly sampling: Sampling) {
    const { transition, cost } = discretise(sampling, sampling.problem.running);
    const n = (this.#n = cost.length);
    this.#transition = Float64Array.from(transition.flat());
    this.#cost = Float64Array.from(cost.flat());
    for (let p = sampling.problem.dimension; p < n - 1; p++) this.#cost[p * n + p] += sampling.tick;
    this.#product = new Float64Array(n * n);
    this.#form = new Float64Array(n * n);
  }

  /** Puts one more tick before the cost to go, and writes its gains, [control][`width`], from index `at`. */
  step(gains: Float64Array, at: number, width: number): void {
    const [n, transition, product, form] = [this.#n, this.#transition, this.#product, this.#form];
    const { problem, controlScale } = this.sampling;
    const d = problem.dimension;
    // Only the part of the form without v is a cost to go. The rest is left from the last step.
    form.fill(0, d * n, (n - 1) * n);
    addProduct(product.fill(0), form, transition, n);
    form.set(this.#cost);
    addProduct(form, transition, product, n);
    for (let i = 0; i < n; i++) for (let j = 0; j < i; j++) form[i * n + j] = form[j * n + i];

    // Eliminating v minimises over it. The same row operations on Γᵀ give the response to an extra slope.
    for (let i = d; i < n - 1; i++) for (let k = 0; k < d; k++) product[i * n + k] = transition[k * n + i];
    for (let p = d; p < n - 1; p++) {
      for (let i = 0; i < n; i++) {
        if (i === p) continue;
        const factor = form[i * n + p] / form[p * n + p];
        for (let j = 0; j < n; j++) form[i * n + j] -= factor * form[p * n + j];
        for (let k = 0; k < d; k++) product[i * n + k] -= factor * product[p * n + k];
        form[i * n + p] = 0;
      }
    }
    for (const scales of controlScale) {
      for (let k = 0; k < width; k++, at++) {
        gains[at] = 0;
        for (let p = d; p < n - 1; p++) {
          const entry = k > d ? product[p * n + k - d - 1] : form[p * n + (k < d ? k : n - 1)];
          gains[at] -= (scales[p - d] * entry) / form[p * n + p];
        }
      }
    }
  }

  restart(term: Quadratic): void {
    this.#form.set(jointForm(term, this.#n).flat());
  }
}
