import type { ArmSpec } from "./arm.js";

/** What a bundle holds. docs/reference/bundle-format.md gives the bytes. */
export interface Bundle extends Model {
  readonly name: string;
  readonly equation: Equation;
  /** For an arm, which plans by search and may have no ansatz, field or range: see `ArmBundle`. */
  readonly arm?: ArmSpec;
  readonly training: TrainingRecord;
  /** Figures measured on held-out cases, by name. */
  readonly metrics: Readonly<Record<string, number>>;
}

/** The part of a bundle that training produces. */
export interface Model {
  readonly ansatz: AnsatzSpec;
  readonly field: FieldSpec;
  /** The box, over one row of θ(0), that the field was trained on. A free coordinate has infinite bounds. */
  readonly range: Box;
}

/** A list of rows. */
export type Matrix = readonly (readonly number[])[];

export interface Box {
  readonly low: readonly number[];
  readonly high: readonly number[];
}

export type Equation = ControlEquation | EvolutionEquation;

/**
 * Minimise E[∫ ½αᵀRα + ½xᵀQx + q(x) dt + g(x_T)], where dx = Ax dt + B(α dt + √(2ε) R^(−½) dW).
 * Everything is in the user's units. The control is α = −R⁻¹Bᵀ∇u.
 */
export interface ControlEquation {
  readonly kind: "control";
  readonly horizon: number;
  readonly domain: Box;
  readonly epsilon: number;
  /** How many leading coordinates of x are a position. The obstacles q depend on these alone. */
  readonly positions: number;
  readonly A: Matrix;
  readonly B: Matrix;
  readonly R: Matrix;
  readonly Q: Matrix;
  /** q is the sum of these. */
  readonly obstacles: readonly Obstacle[];
  /** A filter keeps these, whatever the plan says. They need format version 3. */
  readonly constraints?: Constraints;
}

/** What must hold at every tick. A bound may be infinite. */
export interface Constraints {
  readonly control?: Box;
  readonly state?: Box;
  /** The least distance from the boundary of every obstacle, each a disc or a box. Without it they are only costs. */
  readonly margin?: number;
}

/** ∂u/∂t = F[u] from u = g at t = 0, periodic on the domain. */
export interface EvolutionEquation {
  readonly kind: "evolution";
  readonly horizon: number;
  readonly domain: Box;
  /** F as an ONNX model, from rows of [x, u, ∇u, ∂ₖₖu] (3d + 1 columns) to one column. */
  readonly rate: Uint8Array;
}

/** A running cost. `cost` is paid per unit of time deep inside the obstacle; `edge` is the width of its soft rim. */
export type Obstacle =
  | { readonly kind: "bump"; readonly centre: readonly number[]; readonly width: number; readonly cost: number }
  | {
      readonly kind: "disc";
      readonly centre: readonly number[];
      readonly radius: number;
      readonly edge: number;
      readonly cost: number;
    }
  | ({ readonly kind: "box"; readonly edge: number; readonly cost: number } & Box)
  /** Values at evenly spaced nodes from `low` to `high`, last axis fastest; linear between nodes, constant beyond. */
  | ({ readonly kind: "grid"; readonly shape: readonly number[]; readonly values: Float32Array } & Box)
  /** Code in the problem file, over too many axes to tabulate. A bundle never holds code. */
  | { readonly kind: "external" };

export type AnsatzSpec = SoftMinSpec | GaussiansSpec | PeriodicSpec;
export type AnsatzKind = AnsatzSpec["kind"];

/** A soft minimum of quadratics. One row of θ is one term, and a plan has as many rows as its cost needs. */
export interface SoftMinSpec {
  readonly kind: "soft-min";
  readonly correction?: CorrectionSpec;
}

/** What obstacles add to each term: a soft minimum, over branches, of linear functions of shared features φ. */
export interface CorrectionSpec {
  readonly branches: number;
  /** The network φ, on unit coordinates. */
  readonly features: readonly Layer[];
  /** For each axis, the curvature in unit coordinates against which a term is described to the field. */
  readonly reference: readonly number[];
}

export interface Layer {
  readonly activation: "sin" | "tanh";
  /** [input][output]. */
  readonly weights: Float32Array;
  readonly bias: Float32Array;
}

/** A sum of Gaussians with axis-aligned widths. One row of θ is a whole function. */
export interface GaussiansSpec {
  readonly kind: "gaussians";
  readonly terms: number;
}

/** A sum of tanh ridges over one period of each axis. One row of θ is a whole function. */
export interface PeriodicSpec {
  readonly kind: "periodic";
  readonly terms: number;
}

export interface FieldSpec {
  /** A name for people: "exact", "shared", "gated" or "corrected". The runtime never branches on it. */
  readonly kind: string;
  /** V, from θ [rows, width] to dθ/ds of the same shape, where s = τ / horizon. Rows are independent. */
  readonly onnx: Uint8Array;
}

export interface TrainingRecord {
  /** The settings of the run, as given to the trainer with its defaults filled in. Empty for an exact field. */
  readonly settings: Readonly<Record<string, number | string | boolean>>;
  readonly backend: string;
  /** The number of steps taken. */
  readonly steps: number;
  /** Wall-clock and processor time, over every resumed part. Setting up before the first step is left out. */
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly curve: readonly CurvePoint[];
}

export const NO_TRAINING: TrainingRecord = {
  settings: {},
  backend: "none",
  steps: 0,
  seconds: 0,
  cpuSeconds: 0,
  curve: [],
};

export interface CurvePoint {
  readonly step: number;
  readonly loss: number;
  /** The held-out error: for a bundle with obstacles, the closed-loop gap. */
  readonly error: number;
}
