// "thetaflow/maps" in Node: everything that a browser has, and access to files.
export * from "./index.js";
export { readMap, readPicture, writeMap } from "../../core/maps/disk.js";
