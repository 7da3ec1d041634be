// What users see of a floor: its runtime's calls and options.
import type { Robot, RobotBundle } from "../../formats/robot.js";
import {
  flag,
  isList,
  isRecord,
  notNegative,
  numberRule,
  positiveFinite,
  record,
  type Rule,
} from "../../formats/rules.js";
import type { Grid, Patch } from "../core/maps/grid.js";
import type { BaseLoadOptions, BaseRuntime, Cancellable, JobOptions, Part } from "../core/runtime.js";
import type { Mover } from "./avoidance/movers.js";
import type { DeadBand } from "./driving/dead-band.js";
import type { MapOptions } from "./maps/occupancy.js";
import type { Scan } from "./sensing/scan.js";
import type { Track } from "./sensing/tracker.js";

/** Each is for a limit lower than the robot's own. */
export interface FloorLimits {
  /** In m/s. */
  readonly speed?: number;
  /** The top speed backwards, in m/s, and the top rate of turn, in rad/s, for a robot that has a heading. */
  readonly reverse?: number;
  readonly turnRate?: number;
}

/** How near to its goal a robot must be to have arrived. */
export interface Tolerance {
  /** In metres. By default 8 cm, or 0.4 of the radius if that is less. */
  readonly distance?: number;
  /** In radians, for a goal that has a heading. By default 0.05. */
  readonly heading?: number;
}

export interface FloorLoadOptions extends BaseLoadOptions<FloorLimits> {
  /** The robot's radius in metres, in place of the bundle's. */
  readonly radius?: number;
  /** Its outline, in place of the bundle's: corners in metres about the centre of turn, or the same in a string. */
  readonly footprint?: Robot["footprint"] | string;
  /** The gap to keep from walls, in metres. It must cover the error of the poses. */
  readonly margin?: number;
  /** The seconds from the reading of a state until its command takes effect. A longer lag is learned. */
  readonly delay?: number;
  /** The error of the heading to allow for, in radians. By default 0.1, or 0 for a footprint or a car. It keeps a fast robot farther from walls. */
  readonly headingError?: number;
  /** The motors do not move for a command below these. Small commands are raised to them. */
  readonly deadBand?: DeadBand;
}

export interface FloorFitOptions extends JobOptions {
  /** Where the robot stands. If no route leads from there, the status is "unreachable". */
  readonly from?: ArrayLike<number>;
  readonly within?: Tolerance;
}

/** A wheeled robot on a floor. */
export interface FloorRuntime extends BaseRuntime<RobotBundle, FloorFitOptions, FloorLimits>, Cancellable {
  /** Those that `setLimits` has put in force. */
  readonly limits: FloorLimits;
  /** The route from x to the goal, as [x, y] points under a radius apart, or none. Unlike `path`, it simulates nothing. */
  route(x: ArrayLike<number>): number[][];
  /** Gives a robot, and its forks, a copy of a map. It resolves once every goal in force has been planned for again. */
  setMap(grid: Grid, options?: MapOptions): Promise<void>;
  /** Replaces a rectangle of cells. The next tick brakes for them, and it resolves once the routes allow for them. */
  updateMap(patch: Patch): Promise<void>;
  /** Takes a scan from any of the robot's lasers. What stands still is marked on the map, and what moves is tracked. */
  addScan(scan: Scan): Promise<void>;
  /** What the lasers have seen to move, as of the latest scan. These are avoided beside the movers that are given. */
  tracks(): Track[];
  /** Forgets what the lasers have marked and cleared. The map and its patches stay. */
  clearMarks(): Promise<void>;
  /** Replaces the list of people and other robots. They are taken to be as given at the next tick's t. */
  setMovers(movers: readonly Mover[]): void;
  /**
   * The gap in metres between the nearest solid cell and the edge of a robot in this state or at this pose, as the braking check reads it.
   * It is never too large, and levels off a few radii from the walls.
   */
  clearance(x: ArrayLike<number>): number;
}

/** An object with some of these keys, each of which keeps the rule. */
export const someOf = (keys: readonly string[], { wants, holds }: Rule): Rule => ({
  wants: `{ ${keys.join(", ")} }, each ${wants}`,
  holds: (value) =>
    isRecord(value) &&
    Object.entries(value).every(([key, entry]) => keys.includes(key) && (entry === undefined || holds(entry))),
});

export const floorPart: Part<RobotBundle, FloorLoadOptions, FloorRuntime> = {
  subject: () => "a robot on a floor",
  options: {
    simd: flag,
    limits: record,
    radius: positiveFinite,
    footprint: {
      wants: "a list of corners, or the same in a string",
      holds: (value) => isList(value) || typeof value === "string",
    },
    margin: notNegative,
    delay: notNegative,
    headingError: numberRule("from 0 to 0.25 radians", (value) => value >= 0 && value <= 0.25),
    deadBand: someOf(["speed", "turnRate"], notNegative),
  },
  calls: {
    setMap: "async",
    updateMap: "async",
    addScan: "async",
    route: "sync",
    tracks: "sync",
    clearMarks: "async",
    setMovers: "sync",
    clearance: "sync",
    progress: "sync",
    cancel: "sync",
  },
};
