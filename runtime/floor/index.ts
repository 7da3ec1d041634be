// The floor's share of "thetaflow".
export type { Robot, RobotBundle, Wheels } from "../../formats/robot.js";
export type { Grid, Patch } from "../core/maps/grid.js";
export type { FloorFitOptions, FloorLimits, FloorLoadOptions, FloorRuntime, Tolerance } from "./api.js";
export type { Mover } from "./avoidance/movers.js";
export type { MapOptions } from "./maps/occupancy.js";
export type { DeadBand } from "./driving/dead-band.js";
export type { Scan } from "./sensing/scan.js";
export type { Track } from "./sensing/tracker.js";
