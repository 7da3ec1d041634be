import type { Tensor } from "@tensorflow/tfjs";
import type { AnsatzSpec } from "../../../../formats/bundle.js";
import type { Ops } from "../../../../formats/ops.js";
import type { Random } from "../../../../runtime/core/numerics/random.js";
import type { Ansatz } from "../../../../runtime/operator/ansatz.js";
import type { TermView } from "../../fields/shared.js";
import type { Starts } from "../../scenarios/starts.js";

/** An ansatz and its equation, as training sees them. θ is [rows, width], in the runtime's layout and unit scales. */
export interface Family extends Starts {
  readonly spec: AnsatzSpec;
  /** The runtime's side of the same ansatz. */
  readonly ansatz: Ansatz;
  readonly view: TermView;
  /** Where to take the residual: unit coordinates, [rows or 1, count, axis]. */
  points(theta: Tensor, count: number, random: Random): Tensor;
  surface(theta: Tensor, points: Tensor): Surface;
  /** The shapes in which an error lasts longest, at some points: [count, modes], each with a mean square of 1. */
  readonly slowModes?: (points: Tensor) => Tensor;
  /** Where a few fixed points resolve u: takes the network's velocity closer to what the equation asks at them. */
  readonly refine?: <T>(ops: Ops<T>, theta: T, velocity: T) => T;
}

/** u_θ at some points. Every result is [rows, points], and time is s = τ / horizon. */
export interface Surface<T = Tensor> {
  value(): T;
  /** F[u_θ]: how the equation says u should change. */
  rate(): T;
  /** ∇_θ u · velocity: how u does change when θ moves. It is linear in `velocity`, [rows, width]. */
  change(velocity: T): T;
}
