import { conjugateGradients } from "./conjugate-gradients.js";
import type { Family } from "./family.js";
import { periodicSurface, type PeriodicProblem } from "./periodic-surface.js";
import type { PeriodicScales } from "./periodic-view.js";

/** By the number of axes, a lattice whose point n is at n·steps / count of the period. In 2-D it is Fibonacci's. */
const LATTICES: Readonly<Record<number, { readonly count: number; readonly steps: readonly number[] }>> = {
  1: { count: 64, steps: [1] },
  2: { count: 377, steps: [1, 233] },
};
const ITERATIONS = 16;
/** As a share of the largest squared singular value, roughly. It keeps the field smooth, and so the solver's steps long. */
const RIDGE = 3e-4;

/**
 * A front steepens only when many terms move so as to nearly cancel, which takes more precision than a small network
 * has. Where u varies along one or two axes, a fixed lattice resolves it, so the exported field takes what is left of
 * the residual there and removes most of it by least squares. With more axes no lattice of a useful size does.
 */
export function refiner(problem: PeriodicProblem, { spread, height }: PeriodicScales): Family["refine"] {
  const { terms, dimension: d, axes } = problem;
  if (!(axes in LATTICES)) return undefined;
  const { count, steps } = LATTICES[axes];
  const lattice = Array.from({ length: count * d }, (_, n) => {
    const place = (Math.floor(n / d) * (steps[n % d] ?? 0)) % count;
    return (2 * place) / count - 1;
  });
  // Unknowns are measured in their typical sizes, and u in that of a typical sum.
  const term = [...new Array<number>(2 * d + 1).fill(spread), height];
  const sizes = [...new Array<number>(d).fill(0), ...Array.from({ length: terms }, () => term).flat()];
  const unit = height * Math.sqrt(terms * count);
  return (ops, theta, velocity) => {
    const surface = periodicSurface(ops, problem, theta, { y: ops.constant(lattice, [1, count, d]), count });
    const scales = ops.constant(
      sizes.map((size) => size / unit),
      [sizes.length],
    );
    const correction = conjugateGradients(ops, {
      apply: (v) => surface.change(ops.mul(v, scales)),
      transposed: (weights) => ops.mul(surface.pullBack(weights), scales),
      target: ops.mul(ops.sub(surface.rate(), surface.change(velocity)), 1 / unit),
      ridge: RIDGE,
      iterations: ITERATIONS,
    });
    return ops.add(velocity, ops.mul(ops.mul(correction, scales), unit));
  };
}
