// An equation that thetaflow does not build in: Allen–Cahn, ∂u/∂t = ν Δu + u − u³, on a ring of length 2.
import type { EvolutionInput } from "thetaflow/trainer";

export const viscosity = 0.01;

export default {
  name: "allen-cahn",
  equation: (ops, { u, second }) => {
    const reaction = ops.sub(u, ops.mul(u, ops.mul(u, u)));
    return ops.add(ops.mul(ops.sum(second, 1), viscosity), reaction);
  },
  dimension: 1,
  horizon: 1.5,
  ansatz: { kind: "periodic", terms: 32 },
  starts: { spread: 1.5, amplitude: 0.7 },
  training: { steps: 1000, points: 48, validations: 4 },
} satisfies EvolutionInput;
