import type { PathOptions } from "../core/path.js";
import type { Path } from "../core/path.js";
import type { Residual, ResidualOptions } from "./residual.js";

/**
 * What can be asked of a plan, or of a runtime about its plan in force. x is a state in the user's units. t counts from
 * the plan's beginning and is clamped to its horizon. An `out` must be a Float64Array of the answer's length; it may
 * be x itself. No answer is ever NaN: a wrong length or a number that is not finite throws.
 */
export interface Queries {
  /**
   * With constraints, the `period`. Each call of `control` is then one tick of one robot, `path` takes one step for each
   * tick until that robot stops, and `controlAll` is refused.
   */
  readonly requiredPeriod?: number;
  /** The optimal control, within the limits, for the `period` if one was given. Given `out`, it allocates nothing. */
  control(x: ArrayLike<number>, t: number, out?: Float64Array): Float64Array;
  /** u: the expected cost still to pay, or the solution of an initial value problem. */
  value(x: ArrayLike<number>, t: number): number;
  /** ∇u. Given `out`, it allocates nothing. */
  gradient(x: ArrayLike<number>, t: number, out?: Float64Array): Float64Array;
  /** `control` for many states at one time, from [state][axis] to [state][control], both flat. */
  controlAll(states: ArrayLike<number>, t: number, out?: Float64Array): Float64Array;
  /** `value` for many states at one time, given flat as [state][axis]. */
  valueAll(states: ArrayLike<number>, t: number, out?: Float64Array): Float64Array;
  /** Where the control would take x from time t (by default 0) to the end of the plan, if there were no noise. */
  path(x: ArrayLike<number>, t?: number, options?: PathOptions): Path;
  /** How far the plan is from satisfying its PDE, at several times. */
  residual(options?: ResidualOptions): Promise<Residual[]>;
}
