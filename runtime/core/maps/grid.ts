import { ThetaflowError } from "../../../formats/errors.js";

/** An occupancy grid, as in ROS. */
export interface Grid {
  readonly width: number;
  readonly height: number;
  /** The side of a cell, in metres. */
  readonly resolution: number;
  /** [x, y, yaw] of the bottom left corner. The yaw is anticlockwise, in radians. */
  readonly origin: ArrayLike<number>;
  /** [row][column], from the bottom left: 0 is free, 100 occupied and −1 unknown. */
  readonly data: ArrayLike<number>;
}

/** A rectangle of new cells. `x` and `y` are the column and row of its bottom left cell. */
export interface Patch {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
  readonly data: ArrayLike<number>;
}

/** Where a grid lies in the map's frame. */
export type Placement = Pick<Grid, "resolution" | "origin">;

/** A place given in cells from the grid's bottom left corner, as [x, y] in the map's frame. */
export function inMapFrame({ resolution, origin }: Placement, column: number, row: number): number[] {
  const [cos, sin] = [resolution * Math.cos(origin[2]), resolution * Math.sin(origin[2])];
  return [origin[0] + cos * column - sin * row, origin[1] + sin * column + cos * row];
}

/** The inverse of `inMapFrame`: [column, row], not rounded. */
export function inCells({ resolution, origin }: Placement, x: number, y: number): number[] {
  const [cos, sin] = [Math.cos(origin[2]) / resolution, Math.sin(origin[2]) / resolution];
  const [east, north] = [x - origin[0], y - origin[1]];
  return [cos * east + sin * north, cos * north - sin * east];
}

export const badMap = (message: string, cause?: unknown): ThetaflowError =>
  new ThetaflowError("bad-map", message, { cause });

/** The most cells that a grid may have: 11,585 by 11,585, or any other shape. */
export const MOST_CELLS = 2 ** 27;

/** Call it before anything of that size is allocated. */
export function checkCellCount(width: number, height: number): void {
  if (width * height <= MOST_CELLS) return;
  const message = `a map may have at most ${MOST_CELLS} cells, not ${width} by ${height}: crop it, or use larger cells`;
  throw new ThetaflowError("over-limit", message);
}
