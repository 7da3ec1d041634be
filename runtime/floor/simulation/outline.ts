// The exact gap between a polygon and a grid's solid cells. It looks at every cell in reach, and shares nothing with the
// discs and the distance field that the runtime steers by.
import { type Grid, inCells } from "../../core/maps/grid.js";

type Points = readonly (readonly number[])[];

/** An overlap is reported as this gap, in cells, whatever its depth. */
const OVERLAP = -0.5;

/** A footprint's corners, for a robot at [x, y, heading]. */
export function outlineAt(footprint: Points, pose: ArrayLike<number>): number[][] {
  const [cos, sin] = [Math.cos(pose[2]), Math.sin(pose[2])];
  return footprint.map(([ahead, aside]) => [pose[0] + cos * ahead - sin * aside, pose[1] + sin * ahead + cos * aside]);
}

/** From the side that leads from (x, y) by (dx, dy), to the square of side 1 about the origin. */
function sideToCell(x: number, y: number, dx: number, dy: number): number {
  // They meet unless an axis of the square, or the side's normal, separates them.
  const overlaps = Math.abs(2 * x + dx) <= 1 + Math.abs(dx) && Math.abs(2 * y + dy) <= 1 + Math.abs(dy);
  if (overlaps && 2 * Math.abs(x * dy - y * dx) < Math.abs(dx) + Math.abs(dy)) return OVERLAP;
  let least = Math.max(Math.abs(x) - 0.5, 0) ** 2 + Math.max(Math.abs(y) - 0.5, 0) ** 2;
  for (let corner = 0; corner < 4; corner++) {
    const p = (corner & 1) - 0.5 - x;
    const q = (corner >> 1) - 0.5 - y;
    const share = Math.min(Math.max((p * dx + q * dy) / (dx * dx + dy * dy), 0), 1);
    least = Math.min(least, (p - share * dx) ** 2 + (q - share * dy) ** 2);
  }
  return Math.sqrt(least);
}

function polygonToCell(corners: Points, column: number, row: number): number {
  let [least, crossings] = [Infinity, 0];
  for (let k = 0; k < corners.length; k++) {
    const next = corners[(k + 1) % corners.length];
    const x = corners[k][0] - column - 0.5;
    const y = corners[k][1] - row - 0.5;
    const dx = next[0] - corners[k][0];
    const dy = next[1] - corners[k][1];
    if (y > 0 !== next[1] - row - 0.5 > 0 && x - (y * dx) / dy > 0) crossings++;
    least = Math.min(least, sideToCell(x, y, dx, dy));
  }
  return crossings % 2 === 1 ? OVERLAP : least;
}

/** To the nearest cell that is not free, or to the grid's edge; or `most` if that is less. Below zero, they overlap. */
export function outlineToSolid(grid: Grid, outline: Points, most: number): number {
  const { width, height, resolution, data } = grid;
  const corners = outline.map(([x, y]) => inCells(grid, x, y));
  const [ps, qs] = [0, 1].map((axis) => corners.map((corner) => corner[axis]));
  const [left, right, bottom, top] = [Math.min(...ps), Math.max(...ps), Math.min(...qs), Math.max(...qs)];
  const reach = Math.min(most / resolution, left, bottom, width - right, height - top);
  let least = reach;
  for (let row = Math.floor(bottom - reach); row < top + reach && least >= 0; row++) {
    for (let column = Math.floor(left - reach); column < right + reach; column++) {
      if (data[row * width + column] !== 0) least = Math.min(least, polygonToCell(corners, column, row));
    }
  }
  return least * resolution;
}
