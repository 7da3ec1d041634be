import type { Kinematics } from "./drive.js";
import type { Command } from "./motion.js";

/** The share of a top velocity below which a robot counts as at rest. */
export const REST = 0.06;

/** A car is at rest whatever its steering. */
export const isAtRest = ({ topVelocity, robot }: Kinematics, { first, second }: Command): boolean =>
  Math.abs(first) <= REST * topVelocity.first &&
  (Math.abs(second) <= REST * topVelocity.second || robot.drive === "car");
