import type { Box } from "../../../formats/bundle.js";
import type { Cost } from "../../../runtime/core/costs/cost.js";
import type { Random } from "../../../runtime/core/numerics/random.js";
import type { Parameters } from "../../../runtime/operator/ansatz.js";

/** The initial values that a field is trained for. */
export interface Starts {
  readonly range: Box;
  /** One θ(0) from the problem's own distribution. Held-out errors are measured on these. */
  typical(random: Random): Float64Array;
  /** One θ(0) from a wider distribution that contains the typical one. */
  varied(random: Random): Float64Array;
  /** A function such as a user might hand to `fit`. */
  cost(random: Random): Cost;
  /** θ as the blocks that `runtime.start` takes. */
  parameters(theta: Float64Array): Parameters;
}
