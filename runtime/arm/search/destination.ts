// What a cost comes to: where a move may end. It holds no function of the user's, so it can be planned for again.
import type { ToolFrame } from "../kinematics/inverse.js";

/** A pose that meets the cost. */
export interface End {
  readonly angles: Float64Array;
  /** 0 for each joint that may as well stay where it is, and otherwise 1. */
  readonly pinned: Float64Array;
  /** Of ending there, in radians of travel. */
  readonly cost: number;
  /** What it costs for each joint that ends a whole turn from these angles, within its range. */
  readonly turnCost: number;
}

export interface Target extends ToolFrame {
  readonly cost: number;
}

export interface Destination {
  readonly ends: readonly End[];
  /** Places for the tool, to which a search may find more ends. */
  readonly targets: readonly Target[];
  /** Whether the tool must move along a line, to the one target. */
  readonly straight: boolean;
  /** Where the search's sequence of samples begins. */
  readonly offset: Float64Array;
}
