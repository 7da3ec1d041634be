// A ROS map as an obstacle of a problem file.
import type { Box } from "../../../../formats/bundle.js";
import { ThetaflowError } from "../../../../formats/errors.js";
import { readMap } from "../../../../runtime/core/maps/disk.js";
import { type Grid, inMapFrame } from "../../../../runtime/core/maps/grid.js";
import { badProblem } from "../../../core/files/documents.js";

export const readRosMap = (path: string): Promise<Grid> =>
  readMap(path).catch((error: unknown) => {
    // A fault in the map is a fault in the problem that names it.
    const isFault = error instanceof ThetaflowError && (error.code === "bad-map" || error.code === "over-limit");
    throw isFault ? badProblem(error.message, error.cause) : error;
  });

/** A cell's occupancy, from 0 to 100. */
export const percentOf = (value: number, unknown: "occupied" | "free"): number =>
  value < 0 ? 100 * Number(unknown === "occupied") : value;

/** The smallest box, in the world's axes, that holds the map. */
export function extentOf(map: Grid): Box {
  const corners = [0, map.width].flatMap((column) => [0, map.height].map((row) => inMapFrame(map, column, row)));
  const extreme = (pick: typeof Math.min): number[] => [0, 1].map((k) => pick(...corners.map((corner) => corner[k])));
  return { low: extreme(Math.min), high: extreme(Math.max) };
}
