import type { Grid } from "../../../runtime/core/maps/grid.js";
import type { Scan } from "../../../runtime/floor/maps/scan.js";

export interface Laser {
  readonly rays: number;
  /** In radians, centred on the heading. */
  readonly fieldOfView: number;
  readonly rangeMax: number;
}

export const USUAL_LASER: Laser = { rays: 540, fieldOfView: 1.5 * Math.PI, rangeMax: 8 };

/** The length, in cells, at which a ray enters a cell that is not free or leaves the grid; or Infinity beyond `most`. */
function cast({ width, height, data }: Grid, [p, q]: readonly number[], angle: number, most: number): number {
  const [dx, dy] = [Math.cos(angle), Math.sin(angle)];
  let [column, row] = [Math.floor(p), Math.floor(q)];
  for (let length = 0; length < most;) {
    if (column < 0 || column >= width || row < 0 || row >= height || data[row * width + column] !== 0) return length;
    const toColumn = Math.abs((column + Number(dx >= 0) - p) / dx);
    const toRow = Math.abs((row + Number(dy >= 0) - q) / dy);
    if (toColumn < toRow) column += Math.sign(dx);
    else row += Math.sign(dy);
    length = Math.min(toColumn, toRow);
  }
  return Infinity;
}

/** What a laser with no noise sees of a floor from [x, y, heading]. */
export function scanOf(
  floor: Grid,
  pose: readonly number[],
  { rays, fieldOfView, rangeMax }: Laser = USUAL_LASER,
): Scan {
  const { resolution, origin } = floor;
  const [east, north] = [(pose[0] - origin[0]) / resolution, (pose[1] - origin[1]) / resolution];
  const [cos, sin] = [Math.cos(origin[2]), Math.sin(origin[2])];
  const from = [cos * east + sin * north, cos * north - sin * east];
  const [angleMin, angleIncrement] = [-fieldOfView / 2, fieldOfView / (rays - 1)];
  const ranges = Float64Array.from({ length: rays }, (_, k) => {
    const angle = pose[2] - origin[2] + angleMin + k * angleIncrement;
    return resolution * cast(floor, from, angle, rangeMax / resolution);
  });
  return { pose, ranges, angleMin, angleIncrement, rangeMax };
}
