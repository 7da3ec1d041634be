// A problem as a user writes it. docs/reference/problem-files.md describes every key.
import type { Box, Matrix } from "../../../formats/bundle.js";
import type { ConstraintsInput } from "../../../formats/schema/constraints.js";
import type { SettingsInput } from "../../core/training/settings.js";
import type { Rate, builtInEquations } from "./equations.js";
import type { Problem, StartFamily } from "./problem.js";

export type ProblemInput = ControlInput | EvolutionInput;

/** A single number stands for every axis. */
export interface BoxInput {
  readonly low: number | readonly number[];
  readonly high: number | readonly number[];
}

/** A multiple of the identity, a diagonal, or a whole matrix. */
export type WeightInput = number | readonly number[] | Matrix;

interface SharedInput {
  readonly name?: string;
  readonly horizon: number;
  readonly domain?: BoxInput;
  /** The number of axes of `domain`, where its bounds are single numbers. */
  readonly dimension?: number;
  readonly ansatz?: Problem["ansatz"]["kind"] | Partial<Problem["ansatz"]>;
  readonly field?: Problem["field"];
  readonly training?: SettingsInput;
}

export interface MatricesInput {
  readonly A: Matrix;
  readonly B: Matrix;
  /** Above 0, it makes them discrete: x ← Ax + Bα takes this long. */
  readonly step?: number;
  readonly positions?: number;
}

export interface ControlInput extends SharedInput {
  readonly dynamics: "single-integrator" | "double-integrator" | MatricesInput;
  readonly velocities?: BoxInput;
  readonly epsilon: number;
  readonly R?: WeightInput;
  readonly Q?: WeightInput;
  readonly obstacles?: readonly ObstacleInput[];
  readonly constraints?: ConstraintsInput;
}

export interface EvolutionInput extends SharedInput {
  readonly equation: keyof typeof builtInEquations | { readonly module: string } | Rate;
  readonly starts?: Partial<StartFamily>;
}

/** The cost per unit of time at a position. */
export type RunningCost = (position: Float64Array) => number;

export interface MapInput {
  readonly kind: "map";
  readonly path: string;
  readonly cost: number;
  readonly inflate?: number;
  readonly edge?: number;
  readonly unknown?: "occupied" | "free";
}

export type ShapeInput = { readonly cost: number } & (
  | { readonly kind: "bump"; readonly centre: readonly number[]; readonly width: number }
  | { readonly kind: "disc"; readonly centre: readonly number[]; readonly radius: number; readonly edge?: number }
  | ({ readonly kind: "box"; readonly edge?: number } & Box)
);

export type CodeInput =
  | RunningCost
  | { readonly kind: "module"; readonly path: string }
  | { readonly kind: "graph-model"; readonly path: string; readonly scale?: number };

export type ObstacleInput = ShapeInput | MapInput | CodeInput;
