import type { Box } from "../../../formats/bundle.js";
import type { Random } from "../../core/numerics/random.js";
import type { Parameters } from "../ansatz.js";
import type { Frame } from "../linear/unit-problem.js";

/** u_θ at one point, in unit scales. Numbers pass through its fields, so that no call allocates. */
export interface Kernel {
  /** In: the point. */
  readonly y: Float64Array;
  value: number;
  readonly gradient: Float64Array;
  load(theta: Float64Array): void;
  /** Sets `value`. */
  evaluate(): void;
  /** Sets `gradient`, after `evaluate`. */
  differentiate(): void;
  /** Adds weight·∇_θ u to `sum`, after `evaluate`. */
  pullBack(weight: number, sum: Float64Array): void;
}

export interface TermSum extends Frame {
  readonly terms: number;
  readonly range: Box;
  /** The size, in the user's units, of u = 1. */
  readonly unit: number;
  /** Whether a constant added to g is just added to u, so that it can be kept out of θ. */
  readonly floats: boolean;
  /** What to try when a fit is poor. */
  readonly remedy: string;
  kernel(): Kernel;
  /** Where θ holds the factor of a term. */
  amplitudeIndex(term: number): number;
  /** The block and the place in it that θ[index] comes from. */
  nameOf(index: number): string;
  /** θ from the user's blocks. */
  read(parameters: Parameters): Float64Array;
  /** A θ like those that the field was trained on, for a fit to begin from. */
  guess(random: Random): Float64Array;
  /** Sets `kernel.y` to a point at which g matters. The kernel holds the fit so far. */
  sample(kernel: Kernel, where: { random: Random; region: Box; span: number }): void;
  /** The kernel's reading squared, as a share of the largest mean square that the field was trained for. */
  severity(kernel: Kernel): number;
}
