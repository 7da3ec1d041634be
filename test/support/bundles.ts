// Bundles made on the spot, with no training.
import type { Bundle, ControlEquation, CorrectionSpec, Model } from "../../formats/bundle.js";
import { recordModel } from "../../formats/onnx/record.js";
import type { Program } from "../../formats/ops.js";
import { layoutOf } from "../../runtime/operator/soft-min/row.js";
import { identity, matrix } from "../../runtime/core/numerics/matrix.js";
import type { Random } from "../../runtime/core/numerics/random.js";
import { unitProblem } from "../../runtime/operator/linear/unit-problem.js";
import { exactModel } from "../../trainer/operator/fields/exact.js";
import { riccatiRate } from "../../trainer/operator/fields/riccati.js";

const filled = (length: number, value: number) => new Array<number>(length).fill(value);

const unbounded = (width: number) => ({ low: filled(width, -Infinity), high: filled(width, Infinity) });

/** A single integrator on [−3, 3]ᵈ, unless `changes` say otherwise. */
export const controlEquation = (changes: Partial<ControlEquation> = {}, d = 2): ControlEquation => ({
  kind: "control",
  horizon: 1,
  domain: { low: filled(d, -3), high: filled(d, 3) },
  epsilon: 0.1,
  positions: d,
  A: matrix(d, d, () => 0),
  B: identity(d),
  R: identity(d),
  Q: matrix(d, d, () => 0),
  obstacles: [],
  ...changes,
});

/** One position and its velocity, commanded by acceleration. */
export const doubleIntegrator = (changes: Partial<ControlEquation> = {}) =>
  controlEquation({ positions: 1, A: matrix(2, 2, (i, j) => (j > i ? 1 : 0)), B: [[0], [1]], R: [[1]], ...changes });

export const bundleOf = (equation: Bundle["equation"], model: Model): Bundle => ({
  name: "test",
  equation,
  ...model,
  training: { settings: {}, backend: "none", steps: 0, seconds: 0, cpuSeconds: 0, curve: [] },
  metrics: {},
});

export const exactBundle = (equation = controlEquation()) => bundleOf(equation, exactModel(equation));

/** A correction with random weights. `sizes` are the widths of its layers. */
export const randomCorrection = (random: Random, d: number, sizes: number[], branches: number): CorrectionSpec => ({
  branches,
  reference: filled(d, 10),
  features: sizes.map((size, l) => {
    const inputs = sizes[l - 1] ?? d;
    return {
      activation: l === 0 ? "sin" : "tanh",
      weights: Float32Array.from({ length: inputs * size }, () => (2 * random.normal()) / Math.sqrt(inputs)),
      bias: Float32Array.from({ length: size }, () => random.normal()),
    };
  }),
});

/** A bundle whose quadratics move exactly and whose correction grows as z = s·`zRate`. */
export function correctedBundle(equation: ControlEquation, correction: CorrectionSpec, zRate: number[]): Bundle {
  const problem = unitProblem(equation);
  const { descriptor, clock, width } = layoutOf(problem.dimension, correction);
  const rest = [...filled(clock - descriptor, 0), 1, ...zRate];
  const field: Program = (ops, rows) =>
    ops.concat([
      riccatiRate(ops, problem, ops.slice(rows, 0, descriptor)),
      ops.add(ops.mul(ops.slice(rows, descriptor, width), 0), ops.constant(rest, [rest.length])),
    ]);
  return bundleOf(equation, {
    ansatz: { kind: "soft-min", correction },
    field: { kind: "corrected", onnx: recordModel(field, { width }) },
    range: unbounded(width),
  });
}
