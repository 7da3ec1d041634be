import type { Robot } from "../../../formats/robot.js";
import { readVector } from "../../core/guards.js";
import { type Grid, inCells } from "../../core/maps/grid.js";
import { kinematicsOf } from "../drives/all.js";
import type { Kinematics } from "../drives/drive.js";
import { Command, Motion, Step } from "../drives/motion.js";
import { keepsLimits } from "./limits.js";
import { outlineAt, outlineToSolid } from "./outline.js";

/**
 * The distance from a point to the nearest cell that is not free, or to the grid's edge; or `most` if that is less. It
 * looks at every cell in reach, and shares nothing with the clearance that the runtime steers by.
 */
export function distanceToSolid(grid: Grid, point: ArrayLike<number>, most: number): number {
  const { width, height, resolution, data } = grid;
  const [p, q] = inCells(grid, point[0], point[1]);
  const reach = Math.min(most / resolution, p, q, width - p, height - q);
  if (!(reach > 0)) return 0;
  let least = reach * reach;
  for (let row = Math.floor(q - reach); row < q + reach; row++) {
    for (let column = Math.floor(p - reach); column < p + reach; column++) {
      if (data[row * width + column] === 0) continue;
      least = Math.min(least, Math.max(column - p, p - column - 1, 0) ** 2 + Math.max(row - q, q - row - 1, 0) ** 2);
    }
  }
  return Math.sqrt(least) * resolution;
}

/** A kinematic robot that ramps to each command over one period, as far as its limits let it. */
export class SimulatedRobot {
  /** As `control` takes it. It is updated in place. */
  readonly state: Float64Array;
  /** The velocity of its centre in the map's frame, as `setMovers` takes it. It is updated in place. */
  readonly velocity = new Float64Array(2);
  ticks = 0;
  /** The length of its path so far. */
  travelled = 0;
  /** How many commands asked for more than a limit allows. */
  excesses = 0;

  readonly #drive: Kinematics;
  readonly #step: Step;
  readonly #motion = new Motion();
  readonly #command = new Command();
  readonly #asked = new Float64Array(2);
  /** The last accelerations, each as a share of its limit. */
  readonly #effort = new Float64Array(2);
  #effortChange = 0;

  /** `pose` is [x, y] or [x, y, heading]. The robot begins at rest. */
  constructor(
    readonly robot: Robot,
    pose: ArrayLike<number>,
  ) {
    this.#drive = kinematicsOf(robot);
    this.#step = new Step(robot.period);
    const given = readVector("pose", pose, new Float64Array(pose?.length === 2 ? 2 : 3));
    this.state = new Float64Array(this.#drive.dimension);
    this.state.set(this.#drive.hasHeading ? given : given.subarray(0, 2));
  }

  get time(): number {
    return this.ticks * this.robot.period;
  }

  get speed(): number {
    return Math.hypot(this.velocity[0], this.velocity[1]);
  }

  /** The mean change of acceleration from one tick to the next, in units of its limit. */
  get roughness(): number {
    return this.#effortChange / Math.max(1, this.ticks);
  }

  /** Moves for one period. */
  obey(command: ArrayLike<number>): void {
    const [drive, motion, next] = [this.#drive, this.#motion, this.#command];
    const asked = readVector("command", command, this.#asked);
    drive.read(this.state, motion);
    [next.first, next.second] = asked;
    drive.limit(motion, next, this.#step);
    if (!keepsLimits(this.robot, this.state.subarray(-2), asked)) this.excesses++;

    const first = (next.first - motion.first) / (drive.topAcceleration.first * this.robot.period);
    const second = (next.second - motion.second) / (drive.topAcceleration.second * this.robot.period);
    this.#effortChange += Math.hypot(first - this.#effort[0], second - this.#effort[1]);
    this.#effort.set([first, second]);

    drive.advance(motion, next, this.#step);
    this.travelled += Math.hypot(motion.x - this.state[0], motion.y - this.state[1]);
    drive.write(motion, this.state);
    this.velocity.set([motion.vx, motion.vy]);
    this.ticks++;
  }

  /** The corners of its footprint in the map's frame. A robot that has only a radius has none. */
  outline(): number[][] {
    return outlineAt(this.robot.footprint ?? [], this.state);
  }

  /** The gap between the robot's edge and the nearest solid cell, up to `most`. Below zero, it touches. */
  gapOn(grid: Grid, most: number = this.robot.radius): number {
    if (this.robot.footprint) return outlineToSolid(grid, this.outline(), most);
    return distanceToSolid(grid, this.state, this.robot.radius + most) - this.robot.radius;
  }
}
