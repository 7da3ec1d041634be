// A grid from a plain picture of a floor plan: dark lines on a light or clear background.
import { ThetaflowError } from "../../../formats/errors.js";
import { finite, flag, listRule, numberRule, positiveFinite, type Rules } from "../../../formats/rules.js";
import { checkOptions } from "../guards.js";
import { type Bytes, decodeImage, type Pixels } from "./image.js";
import { cellsOf, FREE, histogramOf, type LoadedMap, OCCUPIED, savedShades, UNKNOWN } from "./occupancy.js";

export interface PictureOptions {
  /** The side of a pixel, in metres. */
  readonly resolution: number;
  /** [x, y, yaw] of the bottom left corner. The default is [0, 0, 0]. */
  readonly origin?: ArrayLike<number>;
  /** A pixel at least this dark, from 0 (white) to 1 (black), is occupied. The default is 0.35. */
  readonly threshold?: number;
  /** For light lines on a dark background. */
  readonly negate?: boolean;
}

/** Below a half, so that a thin line blurred over two pixels stays a wall, and above the tints that fill rooms. */
const THRESHOLD = 0.35;

const rules: Rules<PictureOptions> = {
  resolution: positiveFinite,
  origin: listRule(3, finite),
  threshold: numberRule("above 0 and at most 1", (value) => value > 0 && value <= 1),
  negate: flag,
};

/** Reads a picture with no YAML, from a PGM, PNG or BMP file's bytes or from RGBA pixels. */
export async function readPicture(image: Bytes | Pixels, options: PictureOptions): Promise<LoadedMap> {
  checkOptions("readPicture", options, rules);
  const { resolution, origin = [0, 0, 0], threshold = THRESHOLD, negate = false } = options;
  if (resolution === undefined) {
    throw new ThetaflowError("bad-option", "readPicture needs a resolution: the side of a pixel, in metres");
  }
  const raster = await decodeImage(image);
  // A ROS map that has lost its YAML is known by its off-white floor, and keeps its unmapped space.
  const counts = histogramOf(raster);
  const isRosMap = !negate && counts[savedShades.free] > counts[255];
  const data = cellsOf(raster, (shade, alpha) => {
    const darkness = ((negate ? shade : 255 - shade) * alpha) / 255 ** 2;
    if (darkness >= threshold) return OCCUPIED;
    return isRosMap && shade === savedShades.unknown ? UNKNOWN : FREE;
  });
  const warnings: string[] = [];
  let occupied = 0;
  for (let n = 0; n < data.length; n++) occupied += Number(data[n] === OCCUPIED);
  if (occupied === 0) warnings.push("the picture has no walls: if they are faint, lower threshold");
  if (occupied > data.length / 2)
    warnings.push("most of the picture is wall: if it is not, change negate or raise threshold");
  const { width, height } = raster;
  return { width, height, resolution, origin: [origin[0], origin[1], origin[2]], data, warnings };
}
