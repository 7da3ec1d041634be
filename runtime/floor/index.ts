// The floor's share of "thetaflow".
export type { Robot, RobotBundle } from "../../formats/robot.js";
export type { Grid, Patch } from "../core/maps/grid.js";
export type { FloorFitOptions, FloorLimits, FloorLoadOptions, FloorRuntime } from "./api.js";
export type { Mover } from "./avoidance/movers.js";
export type { MapOptions } from "./maps/occupancy.js";
export type { Scan } from "./maps/scan.js";
