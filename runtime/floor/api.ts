// What users see of a floor: its runtime's calls and options.
import type { RobotBundle } from "../../formats/robot.js";
import { flag, notNegative, positiveFinite, record } from "../../formats/rules.js";
import type { Grid, Patch } from "../core/maps/grid.js";
import type { BaseLoadOptions, BaseRuntime, Cancellable, JobOptions, Part } from "../core/runtime.js";
import type { Mover } from "./avoidance/movers.js";
import type { MapOptions } from "./maps/occupancy.js";
import type { Scan } from "./maps/scan.js";

export interface FloorLimits {
  /** The top speed in m/s, if it is to be lower than the robot's own. */
  readonly speed?: number;
}

export interface FloorLoadOptions extends BaseLoadOptions<FloorLimits> {
  /** The robot's radius in metres, in place of the bundle's. */
  readonly radius?: number;
  /** The gap to keep from walls, in metres. It must cover the error of the poses. */
  readonly margin?: number;
  /** The seconds from the reading of a state until its command takes effect. A longer lag is learned. */
  readonly delay?: number;
}

export interface FloorFitOptions extends JobOptions {
  /** Where the robot stands. If no route leads from there, the status is "unreachable". */
  readonly from?: ArrayLike<number>;
}

/** A wheeled robot on a floor. */
export interface FloorRuntime extends BaseRuntime<RobotBundle, FloorFitOptions, FloorLimits>, Cancellable {
  /** Gives a robot, and its forks, a copy of a map. It resolves once every goal in force has been planned for again. */
  setMap(grid: Grid, options?: MapOptions): Promise<void>;
  /** Replaces a rectangle of cells. The next tick brakes for them, and it resolves once the routes allow for them. */
  updateMap(patch: Patch): Promise<void>;
  /** Like `updateMap`, but marks and clears cells by a laser scan. */
  addScan(scan: Scan): Promise<void>;
  /** Replaces the list of people and other robots. They are taken to be as given at the next tick's t. */
  setMovers(movers: readonly Mover[]): void;
  /**
   * The gap in metres between the nearest solid cell and the edge of a robot at [x, y], as the braking check reads it.
   * It is never too large, and levels off a few radii from the walls.
   */
  clearance(x: ArrayLike<number>): number;
}

export const floorPart: Part<RobotBundle, FloorLoadOptions, FloorRuntime> = {
  subject: () => "a robot on a floor",
  options: { simd: flag, limits: record, radius: positiveFinite, margin: notNegative, delay: notNegative },
  calls: {
    setMap: "async",
    updateMap: "async",
    addScan: "async",
    setMovers: "sync",
    clearance: "sync",
    progress: "sync",
    cancel: "sync",
  },
};
