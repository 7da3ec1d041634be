import type { Quaternion, Vector3 } from "../../formats/arm.js";
import { ThetaflowError } from "../../formats/errors.js";
import { flag } from "../../formats/rules.js";
import type { Cost } from "../core/costs/cost.js";
import { finiteNumber, finiteVector, refuse, requireKeys } from "../core/costs/structure.js";

export interface ReachOptions {
  /** Of the tool, as a quaternion [x, y, z, w] in the base's frame. By default it is free. */
  readonly orientation?: ArrayLike<number>;
  /** The cost of ending there, in radians of travel, to weigh against other goals in `bestOf`. The default is 0. */
  readonly offset?: number;
  /** Moves the tool along a line from where it is, turning evenly to `orientation`. Not within `bestOf`. */
  readonly straight?: boolean;
}

export interface ToolTarget {
  readonly position: Vector3;
  readonly orientation?: Quaternion;
  readonly offset: number;
  readonly straight: boolean;
}

const targets = new WeakMap<Cost, ToolTarget>();

/** What a cost asks of the tool, if `reach` made it. */
export const toolTargetOf = (cost: Cost): ToolTarget | undefined => targets.get(cost);

export const isStraight = (cost: Cost): boolean => targets.get(cost)?.straight ?? false;

function unitQuaternion(value: ArrayLike<number>): Quaternion {
  const entries = finiteVector("reach: orientation", value, 4);
  const length = Math.hypot(...entries);
  // Loose enough for a quaternion that was typed to two digits.
  if (Math.abs(length - 1) > 0.02) refuse("reach: orientation", "a quaternion [x, y, z, w] of length 1", value);
  return entries.map((entry) => entry / length);
}

/** Asks an arm to put its tool at a point of the base's frame. Only an arm's `fit` can evaluate it. */
export function reach(point: ArrayLike<number>, options: ReachOptions = {}): Cost {
  const position = finiteVector("reach: point", point, 3);
  requireKeys("reach: options", options, ["orientation", "offset", "straight"]);
  const { orientation, offset = 0, straight = false } = options;
  if (!flag.holds(straight)) refuse("reach: straight", flag.wants, straight);
  const cost: Cost = () => {
    throw new ThetaflowError("wrong-kind", "reach is for an arm's fit, alone or within bestOf");
  };
  targets.set(cost, {
    position,
    orientation: orientation === undefined ? undefined : unitQuaternion(orientation),
    offset: finiteNumber("reach: offset", offset),
    straight,
  });
  return cost;
}
