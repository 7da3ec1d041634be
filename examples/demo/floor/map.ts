import type { Grid, Patch } from "thetaflow";
import type { Disc } from "thetaflow/maps";

/** [x, y], in metres from the map's bottom left corner. A state will do. */
export type Point = ArrayLike<number>;

export const [FREE, OCCUPIED, UNKNOWN] = [0, 100, -1];
/** The most cells along a side, since the map is drawn through a canvas of its own size. */
const LONGEST_SIDE = 4096;

export const distanceBetween = (a: Point, b: Point): number => Math.hypot(a[0] - b[0], a[1] - b[1]);

export function distanceToSegment(point: Point, from: Point, to: Point): number {
  const [x, y] = [point[0], point[1]];
  const [run, rise] = [to[0] - from[0], to[1] - from[1]];
  const along = ((x - from[0]) * run + (y - from[1]) * rise) / (run * run + rise * rise || 1);
  const share = Math.min(Math.max(along, 0), 1);
  return Math.hypot(x - from[0] - share * run, y - from[1] - share * rise);
}

/** The least rectangle that holds every known cell. A map from SLAM often has a wide border of unknown ones. */
function knownPart({ width, data }: Grid): Omit<Patch, "data"> {
  let [left, right, bottom, top] = [Infinity, -1, Infinity, -1];
  for (let n = 0; n < data.length; n++) {
    if (data[n] === UNKNOWN) continue;
    top = Math.floor(n / width);
    bottom = Math.min(bottom, top);
    left = Math.min(left, n % width);
    right = Math.max(right, n % width);
  }
  if (top < 0) throw new Error("Every cell of the map is unknown.");
  return { x: left, y: bottom, width: right - left + 1, height: top - bottom + 1 };
}

export interface Brush {
  readonly from: Point;
  readonly to: Point;
  readonly radius: number;
  readonly cell: number;
  /** No cell under one of these is changed. */
  readonly spared: readonly Disc[];
}

/** A map to draw on: the known part of a grid, in a frame of its own. */
export class EditableMap implements Grid {
  readonly width: number;
  readonly height: number;
  readonly resolution: number;
  readonly origin = [0, 0, 0];
  readonly data: Int8Array;
  /** Its width and height in metres. */
  readonly size: readonly [number, number];

  constructor(grid: Grid) {
    const { x, y, width, height } = knownPart(grid);
    if (Math.max(width, height) > LONGEST_SIDE) {
      throw new Error(
        `The demo draws at most ${LONGEST_SIDE} cells a side, not ${width} by ${height}: scale the image down.`,
      );
    }
    [this.width, this.height, this.resolution] = [width, height, grid.resolution];
    this.size = [width * grid.resolution, height * grid.resolution];
    this.data = new Int8Array(width * height).map(
      (_, n) => grid.data[(y + Math.floor(n / width)) * grid.width + x + (n % width)],
    );
  }

  /** Sets the cells along a line, and returns the rectangle round them. */
  paint({ from, to, radius, cell, spared }: Brush): Patch {
    const { resolution, data } = this;
    const reach = Math.max(radius, resolution);
    const [[x, right], [y, top]] = [this.width, this.height].map((cells, k) => [
      Math.max(Math.floor((Math.min(from[k], to[k]) - reach) / resolution), 0),
      Math.min(Math.ceil((Math.max(from[k], to[k]) + reach) / resolution), cells),
    ]);
    const [width, height] = [right - x, top - y];
    const cells = new Int8Array(width * height).map((_, n) => {
      const [column, row] = [x + (n % width), y + Math.floor(n / width)];
      const centre = [(column + 0.5) * resolution, (row + 0.5) * resolution];
      const isUnder = ({ position, radius }: Disc): boolean =>
        distanceBetween(centre, position) < 1.5 * radius + resolution;
      if (distanceToSegment(centre, from, to) <= reach && !spared.some(isUnder)) data[row * this.width + column] = cell;
      return data[row * this.width + column];
    });
    return { x, y, width, height, data: cells };
  }
}
