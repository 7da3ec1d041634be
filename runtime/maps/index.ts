// "thetaflow/maps", wherever there is no file system.
export { encodeMap } from "./files/encode.js";
export type { Bytes, Pixels } from "./files/image.js";
export type { LoadedMap } from "./files/occupancy.js";
export { type PictureOptions, readPicture } from "./files/picture.js";
export { type MapFiles, readMap } from "./files/read.js";
export { type Grid, MOST_CELLS, type Patch } from "./grid.js";

export { distanceToSolid, SimulatedRobot } from "./simulated-robot.js";
