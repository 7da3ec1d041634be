// What a policy is trained to minimise, for each step of simulated driving. The unit is the cost of being one manoeuvre
// time farther from the goal.
import type { Drive } from "../../../runtime/floor/drives/drive.js";
import type { Motion } from "../../../runtime/floor/drives/motion.js";
import type { Route } from "../../../runtime/floor/driving/route.js";
import type { Scales } from "../../../runtime/floor/scales.js";

/** Lengths are in radii. */
export const weights = {
  /** The last step stands for this many, since a rollout ends before its trip does. */
  lastStep: 4,
  /** A further pull toward the goal over its last `finishWidth`, and the cost of moving there at top speed. */
  finish: 0.3,
  finishWidth: 1.2,
  rest: 0.6,
  /** For each unit of distance by which braking at once would overshoot the goal. */
  overshoot: 4,
  /** Walls cost nothing beyond this gap past the margin. Nearer, the cost is quadratic, and past `knee` it is linear. */
  gap: 0.35,
  knee: 0.5,
  /** For the robot's own place, and for each later point of its braking path. */
  wall: 3.5,
  brakingWall: 1.5,
  /** For driving backwards at the top forward speed, so that the robot turns round unless its goal is close. */
  reverse: 0.35,
  /** For the square of the network's output, which keeps it out of saturation. */
  output: 0.001,
  /** For the squares of each acceleration, and of its change from step to step, both in units of its limit. */
  effort: 0.006,
  jerk: 0.025,
};

function huber(depth: number): number {
  if (depth <= 0) return 0;
  return depth < weights.knee ? (depth * depth) / (2 * weights.knee) : depth - weights.knee / 2;
}

export class Objective {
  constructor(
    private readonly drive: Drive,
    private readonly scales: Scales,
  ) {}

  /** The cost of a metre still to go. */
  get perMetre(): number {
    return 1 / (this.drive.robot.speed * this.scales.time);
  }

  /** Stands for the cost to go, with the route held fixed: the two have the same gradient, up to the route's bends. */
  distance(motion: Motion, { points }: Route): number {
    const softening = 0.15 * this.scales.radius;
    return Math.sqrt((points[2] - motion.x) ** 2 + (points[3] - motion.y) ** 2 + softening ** 2);
  }

  /** All that a state costs but its distance. `gaps` are those along its braking path. */
  penalty(motion: Motion, route: Route, gaps: Float64Array): number {
    const { radius } = this.scales;
    const { hasHeading, topVelocity } = this.drive;
    let cost = 0;
    for (let k = 0; k < gaps.length; k++) {
      cost += (k === 0 ? weights.wall : weights.brakingWall) * huber(weights.gap - gaps[k] / radius);
    }
    const [first, second] = [motion.first / topVelocity.first, motion.second / topVelocity.second];
    const isClose = route.ends && route.length < 2.5 * radius;
    if (hasHeading && !isClose) cost += weights.reverse * Math.max(0, -first);
    if (!route.ends) return cost + weights.finish;
    const off = Math.sqrt(((route.end.x - motion.x) ** 2 + (route.end.y - motion.y) ** 2) / radius ** 2 + 0.02);
    const braking = (motion.vx ** 2 + motion.vy ** 2) / (2 * this.drive.robot.acceleration);
    const room = Math.max(off * radius, route.length - radius);
    cost += weights.overshoot * Math.max(0, braking - room) * this.perMetre;
    const motionCost = (first ** 2 + (hasHeading ? 0.3 : 1) * second ** 2) * Math.exp(-((route.length / radius) ** 2));
    return (
      cost +
      weights.finish * Math.tanh(Math.max(off, route.length / radius - 1) / weights.finishWidth) +
      weights.rest * motionCost
    );
  }
}
