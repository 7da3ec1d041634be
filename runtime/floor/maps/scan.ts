import { finite, list, listRule, numberRule, positiveFinite, show } from "../../../formats/rules.js";
import { badMap, inCells } from "../../core/maps/grid.js";
import { checkFields, FREE, type Occupancy, MARK, SEEN, UNKNOWN, WALL } from "./occupancy.js";

/** One sweep of a planar laser, as in ROS's LaserScan. */
export interface Scan {
  /** [x, y, heading] of the sensor, in the map's frame. */
  readonly pose: ArrayLike<number>;
  /** In metres. `rangeMax` or more, Infinity included, is no return. NaN, or `rangeMin` or less, is no reading. */
  readonly ranges: ArrayLike<number>;
  /** The first ray's angle from the heading, and the angle from each ray to the next. Anticlockwise, in radians. */
  readonly angleMin: number;
  readonly angleIncrement: number;
  /** Zero by default. */
  readonly rangeMin?: number;
  readonly rangeMax: number;
}

/** A ray that grazes an obstacle would wear it away, so clearing stops this many cells short of the ray's end. */
const UNCLEARED = 1.5;

/** A hit lies on the face of a cell. This much further on, in cells, it is inside. */
const PENETRATION = 1e-3;

/** A scan's rays, in cells and in the grid's frame. */
export interface Rays {
  readonly x: number;
  readonly y: number;
  readonly rays: readonly { readonly angle: number; readonly length: number; readonly hit: boolean }[];
}

export function checkedRays({ width, height, resolution, origin }: Occupancy, scan: Scan): Rays {
  const pose = { ...listRule(3, finite), wants: "[x, y, heading], all finite" };
  checkFields("scan", scan, { pose, ranges: list, angleMin: finite, angleIncrement: finite, rangeMax: positiveFinite });
  const { rangeMin = 0, rangeMax } = scan;
  const below = numberRule("from 0 to below rangeMax", (value) => value >= 0 && value < rangeMax);
  checkFields("scan", { rangeMin }, { rangeMin: below });

  const [x, y] = inCells({ resolution, origin }, scan.pose[0], scan.pose[1]);
  if (!(x >= 0 && x < width && y >= 0 && y < height)) throw badMap(`the scan's pose ${show(scan.pose)} is off the map`);

  const rays = Array.from(scan.ranges).flatMap((range, k) => {
    if (typeof range !== "number") throw badMap(`the scan's ranges[${k}] must be a number, not ${show(range)}`);
    const angle = scan.pose[2] - origin[2] + scan.angleMin + k * scan.angleIncrement;
    return range > rangeMin ? { angle, length: Math.min(range, rangeMax) / resolution, hit: range < rangeMax } : [];
  });
  return { x, y, rays };
}

/** Visits each cell that a ray crosses, by the method of Amanatides and Woo, up to a mapped wall or the map's edge. */
function clearRay(map: Occupancy, { x, y }: Rays, angle: number, length: number): void {
  const [dx, dy] = [Math.cos(angle), Math.sin(angle)];
  let [column, row] = [Math.floor(x), Math.floor(y)];
  /** The lengths at which the ray meets the next column, and the next row. */
  let toColumn = (dx < 0 ? x - column : column + 1 - x) / Math.abs(dx);
  let toRow = (dy < 0 ? y - row : row + 1 - y) / Math.abs(dy);
  while (Math.min(toColumn, toRow) < length && column >= 0 && column < map.width && row >= 0 && row < map.height) {
    if (map.cells[row * map.width + column] & WALL) return;
    map.set(row * map.width + column, map.cells[row * map.width + column] & (UNKNOWN | SEEN) ? SEEN : FREE);
    if (toColumn < toRow) {
      column += Math.sign(dx);
      toColumn += 1 / Math.abs(dx);
    } else {
      row += Math.sign(dy);
      toRow += 1 / Math.abs(dy);
    }
  }
}

/**
 * Clears the cells that rays passed through, and then marks those where they ended. A mapped wall is never cleared,
 * since a laser sees through glass and under shelves.
 */
export function applyRays(map: Occupancy, scan: Rays): void {
  for (const { angle, length } of scan.rays) clearRay(map, scan, angle, length - UNCLEARED);
  for (const { angle, length, hit } of scan.rays) {
    const column = Math.floor(scan.x + (length + PENETRATION) * Math.cos(angle));
    const row = Math.floor(scan.y + (length + PENETRATION) * Math.sin(angle));
    const onMap = column >= 0 && column < map.width && row >= 0 && row < map.height;
    if (hit && onMap && !(map.cells[row * map.width + column] & WALL))
      map.set(row * map.width + column, map.cells[row * map.width + column] | MARK);
  }
}
