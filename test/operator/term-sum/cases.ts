// Small problems, off the origin and in uneven units, so that a slip in scaling shows.
import type { Sliced } from "../../../runtime/core/numerics/slices.js";
import type { Ansatz, Start } from "../../../runtime/operator/ansatz.js";
import { DEGREE } from "../../../runtime/core/numerics/ode/trajectory.js";
import { selectBackend } from "../../../trainer/core/backends/select.js";
import type { Rate } from "../../../trainer/operator/problem/equations.js";
import { familyOf } from "../../../trainer/operator/recipes/term-sum/recipe.js";
import { loadProblem } from "../../../trainer/load.js";
import type { ProblemInput } from "../../../trainer/operator/problem/input.js";

await selectBackend("wasm");

/** It reads every part of the jet, and treats the axes differently. */
export const mixed: Rate = (ops, { x, u, gradient, second }) => {
  const along = ops.add(
    ops.mul(gradient, ops.constant([0.7, -0.4], [2])),
    ops.mul(second, ops.constant([0.05, 0.2], [2])),
  );
  return ops.add(ops.sum(along, 1), ops.mul(u, ops.sin(ops.mul(ops.slice(x, 0, 1), Math.PI))));
};

export const inputs = {
  gaussians: {
    dynamics: "single-integrator",
    domain: { low: [1, -5], high: [5, 1] },
    horizon: 2,
    epsilon: 0.1,
    R: [
      [1, 0],
      [0, 0.5],
    ],
    ansatz: { kind: "gaussians", terms: 12 },
  },
  periodic: {
    equation: mixed,
    domain: { low: [1, -5], high: [3, 1] },
    horizon: 0.3,
    ansatz: { kind: "periodic", terms: 24 },
  },
} satisfies Record<string, ProblemInput>;

export const kinds = ["gaussians", "periodic"] as const;

export async function setUp(input: ProblemInput | string) {
  const problem = await loadProblem(input);
  return { problem, family: await familyOf(problem) };
}

/** u and ∇u as the runtime reads them from a θ that stands still. */
export function readAt(ansatz: Ansatz, { theta, offset }: Pick<Start, "theta" | "offset">, x: Float64Array) {
  const segment = new Float64Array((DEGREE + 1) * theta.length);
  segment.set(theta);
  const probe = { x, s: 0, value: NaN, gradient: new Float64Array(x.length) };
  ansatz.evaluator({ size: theta.length, times: Float64Array.of(0, 1), segments: [segment] }, offset).evaluate(probe);
  return probe;
}

export function finish<Result>(work: Sliced<Result>): Result {
  for (;;) {
    const slice = work.next();
    if (slice.done) return slice.value;
  }
}
