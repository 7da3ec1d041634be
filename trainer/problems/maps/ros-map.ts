// The map_server format of ROS 1 and 2: a YAML file that places an image in the world.
import { dirname } from "node:path";
import type { Box } from "../../../formats/bundle.js";
import { badProblem, decodeText, parseYaml, pathFrom, readBytes, within } from "../../files/documents.js";
import { faults, summary, type Schema } from "../../files/validate.js";
import { readImage } from "./image.js";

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

interface MapFile {
  readonly image: string;
  readonly resolution: number;
  readonly origin: readonly number[];
  readonly negate?: number | boolean;
  readonly occupied_thresh: number;
  readonly free_thresh: number;
  readonly mode?: "trinary" | "scale" | "raw";
}

const share: Schema = { type: "number", minimum: 0, maximum: 1 };

/** Other keys are let through, since mapping tools add their own. */
const mapSchema: Schema = {
  type: "object",
  properties: {
    image: { type: "string" },
    resolution: { type: "number", exclusiveMinimum: 0 },
    origin: { type: "array", items: { type: "number" }, minItems: 3, maxItems: 3 },
    negate: { enum: [0, 1, false, true] },
    occupied_thresh: share,
    free_thresh: share,
    mode: { type: "string", enum: ["trinary", "scale", "raw"] },
  },
  required: ["image", "resolution", "origin", "occupied_thresh", "free_thresh"],
};

function occupancy(shade: number, alpha: number, file: MapFile): number {
  const { mode = "trinary", negate, occupied_thresh: occupied, free_thresh: free } = file;
  if (mode === "raw") return Math.round(shade) <= 100 ? Math.round(shade) / 100 : NaN;
  if (alpha < 255) return NaN;
  const darkness = negate ? shade / 255 : 1 - shade / 255;
  if (darkness > occupied) return 1;
  if (darkness < free) return 0;
  return mode === "scale" ? (darkness - free) / (occupied - free) : NaN;
}

async function parseMapFile(bytes: Uint8Array): Promise<MapFile> {
  const document = await parseYaml(decodeText(bytes));
  const found = faults(mapSchema, document);
  if (found.length > 0) throw badProblem(summary(found));
  const file = document as MapFile;
  if (file.free_thresh > file.occupied_thresh) {
    throw badProblem(`free_thresh must be at most occupied_thresh = ${file.occupied_thresh}, not ${file.free_thresh}`);
  }
  return file;
}

export async function readRosMap(path: string): Promise<OccupancyMap> {
  const bytes = await readBytes(path);
  const file = await within(path, () => parseMapFile(bytes));
  const { width, height, shades, alphas } = await readImage(pathFrom(dirname(path), file.image));
  const cells = shades.map((_, cell) => {
    const pixel = (height - 1 - Math.floor(cell / width)) * width + (cell % width);
    return occupancy(shades[pixel], alphas?.[pixel] ?? 255, file);
  });
  const [x, y, yaw] = file.origin;
  return { columns: width, rows: height, cells, resolution: file.resolution, origin: { x, y, yaw } };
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
