import type { ArmSpec } from "../../../formats/arm.js";
import type { AnsatzKind, Equation } from "../../../formats/bundle.js";
import type { Settings } from "../../core/training/settings.js";
import type { Rate } from "./equations.js";
import type { CrossesSolid } from "./solid-cells.js";

/** A checked problem, with its files read and its shorthands spelled out. */
export interface Problem {
  readonly name: string;
  readonly equation: Equation;
  /** Sizes that are left out take the ansatz's defaults. `features` and `branches` size the correction for obstacles. */
  readonly ansatz: {
    readonly kind: AnsatzKind;
    readonly terms?: number;
    readonly features?: number;
    readonly branches?: number;
  };
  /** The network behind a learned field. `kind` applies to the Gaussian and periodic ansatz. */
  readonly field: { readonly kind?: "shared" | "gated"; readonly width?: number; readonly depth?: number };
  readonly training: Partial<Settings>;
  /** For a control problem with obstacles: q at each of some states, [state][axis], in the user's units. */
  readonly running?: (states: Float64Array) => Float64Array;
  /** Where an obstacle is a map. */
  readonly crossesSolid?: CrossesSolid;
  /** For an evolution problem: F, which `equation.rate` records. */
  readonly rate?: Rate;
  /** For an evolution problem: the initial values to train on. */
  readonly starts?: StartFamily;
  /** What is allowed, but probably not meant. */
  readonly warnings?: readonly string[];
  /** For an arm: its chain and its cell. */
  readonly arm?: ArmSpec;
}

/** A distribution of the periodic ansatz's parameters. β, a, b and c are normal with mean zero. */
export interface StartFamily {
  /** Their standard deviation. */
  readonly spread: number;
  /** How many leading axes the initial value depends on; `a` is zero on the others. */
  readonly axes: number;
  /** If given, c is rescaled to this length. */
  readonly amplitude?: number;
}
