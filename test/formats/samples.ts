// Small bundles that between them use every field of the format. Their fields are stand-ins: V(θ) = −θ.
import type { Bundle, ControlEquation } from "../../formats/bundle.js";
import { recordModel } from "../../formats/onnx/record.js";
import { rowLayout } from "../../runtime/operator/soft-min/row.js";

export const equation: ControlEquation = {
  kind: "control",
  horizon: 2,
  domain: { low: [-3, 0], high: [3, 10] },
  epsilon: 0.1,
  positions: 2,
  A: [
    [0, 1],
    [0, 0],
  ],
  B: [
    [1, 0],
    [0.5, 1],
  ],
  R: [
    [2, 1],
    [1, 2],
  ],
  Q: [
    [1, 0],
    [0, 0],
  ],
  obstacles: [
    { kind: "bump", centre: [0, 1], width: 0.5, cost: 3 },
    { kind: "disc", centre: [1, 2], radius: 1, edge: 0.2, cost: 4 },
    { kind: "box", low: [-2, 4], high: [-1, 6], edge: 0.1, cost: 5 },
    { kind: "grid", low: [-3, 0], high: [3, 10], shape: [2, 3], values: Float32Array.of(0, 0.1, 2, 3, 4, 5) },
    { kind: "external" },
  ],
};

const common = (width: number) => ({
  name: "sample θ",
  field: { kind: "stand-in", onnx: recordModel((ops, theta) => ops.mul(theta, -1), { width }) },
  range: { low: Array(width).fill(-Infinity), high: Array(width).fill(0.5) },
  training: {
    settings: { seed: 2 ** 40, optimiser: "adam", resume: false },
    backend: "wasm",
    steps: 100,
    seconds: 1.5,
    cpuSeconds: 1.25,
    curve: [{ step: 100, loss: 1e-3, error: NaN }],
  },
  metrics: { gap: 0.02 },
});

const ramp = (length: number) => Float32Array.from({ length }, (_, n) => n / 7);

export const samples = {
  exact: { ...common(rowLayout(2).width), equation, ansatz: { kind: "soft-min" } },
  corrected: {
    ...common(rowLayout(2, { branches: 2, features: 3 }).width),
    equation,
    ansatz: {
      kind: "soft-min",
      correction: {
        branches: 2,
        reference: [1, 2],
        features: [
          { activation: "sin", weights: ramp(2 * 4), bias: ramp(4) },
          { activation: "tanh", weights: ramp(4 * 3), bias: ramp(3) },
        ],
      },
    },
  },
  gaussians: { ...common(15), equation, ansatz: { kind: "gaussians", terms: 3 } },
  periodic: {
    ...common(20),
    equation: {
      kind: "evolution",
      horizon: 0.1,
      domain: equation.domain,
      rate: recordModel((ops, jet) => ops.sum(ops.slice(jet, 5, 7), 1), { width: 7 }),
    },
    ansatz: { kind: "periodic", terms: 3 },
  },
} satisfies Record<string, Bundle>;
