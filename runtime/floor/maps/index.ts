// "thetaflow/maps", wherever there is no file system.
export { encodeMap } from "../../core/maps/encode.js";
export type { Bytes, Pixels } from "../../core/maps/image.js";
export type { LoadedMap } from "../../core/maps/occupancy.js";
export { type PictureOptions, readPicture } from "../../core/maps/picture.js";
export { type MapFiles, readMap } from "../../core/maps/read.js";
export { type Grid, MOST_CELLS, type Patch } from "../../core/maps/grid.js";

export { distanceToSolid, SimulatedRobot } from "../simulation/robot.js";
export { type Disc, type LaserOptions, SimulatedLaser } from "../simulation/laser.js";
export { Walker, type WalkerOptions } from "../simulation/walker.js";
