import type { Ops } from "../../../../formats/ops.js";
import { chebyshevSolve } from "./chebyshev.js";
import type { Family } from "./family.js";
import { joinRidges, periodicSurface, type PeriodicProblem } from "./periodic-surface.js";
import type { PeriodicScales } from "./periodic-view.js";

/** By the number of axes, a lattice whose point n is at n·steps / count of the period. In 2-D it is Fibonacci's. */
const LATTICES: Readonly<Record<number, { readonly count: number; readonly steps: readonly number[] }>> = {
  1: { count: 64, steps: [1] },
  2: { count: 377, steps: [1, 233] },
};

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
  // Unknowns are measured in their typical sizes: a, e and b, then c.
  const sizes = [...new Array<number>((2 * axes + 1) * terms).fill(spread), ...new Array<number>(terms).fill(height)];
  return <T>(ops: Ops<T>, theta: T, velocity: T): T => {
    const surface = periodicSurface(ops, problem, theta, { y: ops.constant(lattice, [1, count, d]), count });
    const scales = ops.constant(sizes, [sizes.length]);
    const residual = ops.reshape(ops.sub(surface.rate(), surface.change(velocity)), [-1, 1, count]);
    const solution = ops.mul(chebyshevSolve(ops, ops.mul(surface.jacobian(), scales), residual), scales);
    const byTerm = ops.transpose(ops.reshape(solution, [-1, 2 * axes + 2, terms]));
    const correction = joinRidges(ops, problem, {
      beta: ops.mul(ops.slice(solution, 0, axes), 0),
      a: ops.slice(byTerm, 0, axes),
      e: ops.slice(byTerm, axes, 2 * axes),
      b: ops.slice(byTerm, 2 * axes, 2 * axes + 1),
      c: ops.slice(byTerm, 2 * axes + 1, 2 * axes + 2),
    });
    return ops.add(velocity, correction);
  };
}
