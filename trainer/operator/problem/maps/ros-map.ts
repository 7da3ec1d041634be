// A ROS map as an obstacle of a problem file.
import type { Box } from "../../../../formats/bundle.js";
import { ThetaflowError } from "../../../../formats/errors.js";
import { readMap } from "../../../../runtime/core/maps/disk.js";
import { badProblem } from "../../../core/files/documents.js";

export interface OccupancyMap {
  readonly columns: number;
  readonly rows: number;
  /** [row][column], from the bottom left: 0 is free, 1 occupied and NaN unknown. */
  readonly cells: Float32Array;
  /** The side of a cell, in metres. */
  readonly resolution: number;
  /** The pose of the bottom left corner. The yaw is anticlockwise, in radians. */
  readonly origin: { readonly x: number; readonly y: number; readonly yaw: number };
}

export async function readRosMap(path: string): Promise<OccupancyMap> {
  const { width, height, resolution, origin, data } = await readMap(path).catch((error: unknown) => {
    // A fault in the map is a fault in the problem that names it.
    const isFault = error instanceof ThetaflowError && (error.code === "bad-map" || error.code === "over-limit");
    throw isFault ? badProblem(error.message, error.cause) : error;
  });
  const cells = new Float32Array(data.length).map((_, cell) => (data[cell] < 0 ? NaN : data[cell] / 100));
  const [x, y, yaw] = origin;
  return { columns: width, rows: height, cells, resolution, origin: { x, y, yaw } };
}

/** The smallest box, in the world's axes, that holds the map. */
export function extentOf({ columns, rows, resolution, origin }: OccupancyMap): Box {
  const [cos, sin] = [resolution * Math.cos(origin.yaw), resolution * Math.sin(origin.yaw)];
  const corner = (pick: (a: number, b: number) => number): number[] => [
    origin.x + pick(0, columns * cos) + pick(0, -rows * sin),
    origin.y + pick(0, columns * sin) + pick(0, rows * cos),
  ];
  return { low: corner(Math.min), high: corner(Math.max) };
}
