// A robot shows that the ground under it is free. It must be able to set off from there, whatever the map says.
import { inCells, inMapFrame } from "../../core/maps/grid.js";
import type { Body } from "../body.js";
import { type Occupancy, UNKNOWN, WALL } from "./occupancy.js";

/** How deep inside the body is the centre of each cell that is not free, and no more than `room` outside it. */
function depthsAbout(map: Occupancy, body: Body, room: number): Map<number, number> {
  const [p, q] = inCells(map, body.x, body.y);
  const reach = (body.reach + room) / map.resolution;
  const depths = new Map<number, number>();
  for (let row = Math.max(0, Math.floor(q - reach)); row < Math.min(map.height, q + reach); row++) {
    for (let column = Math.max(0, Math.floor(p - reach)); column < Math.min(map.width, p + reach); column++) {
      if (map.cells[row * map.width + column] === 0) continue;
      const [x, y] = inMapFrame(map, column + 0.5, row + 0.5);
      const depth = body.depth(x, y);
      if (depth >= -room) depths.set(row * map.width + column, depth);
    }
  }
  return depths;
}

/** The wall cells that are joined to this one, or none if any of them is not `covered`. */
function speckAt({ cells, width }: Occupancy, first: number, covered: ReadonlySet<number>): Iterable<number> {
  const speck = new Set([first]);
  for (const cell of speck) {
    if (!covered.has(cell)) return [];
    for (const row of [-width, 0, width]) {
      for (const next of [cell + row - 1, cell + row, cell + row + 1]) if (cells[next] & WALL) speck.add(next);
    }
  }
  return speck;
}

/**
 * Frees the unknown cells under a body, and those within `margin` of it so that it can move. A wall is freed only if the
 * whole of it lies under the body, since one that reaches out shows rather that the pose is wrong.
 */
export function vacate(map: Occupancy, body: Body, margin: number): void {
  const depths = depthsAbout(map, body, margin + map.resolution);
  const covered = new Set([...depths].flatMap(([cell, depth]) => (depth > 0 ? cell : [])));
  if ([...covered].some((cell) => map.cells[cell] & UNKNOWN)) for (const cell of depths.keys()) map.reveal(cell);
  for (const first of covered) {
    if (!(map.cells[first] & WALL)) continue;
    for (const cell of speckAt(map, first, covered)) map.set(cell, map.cells[cell] & ~WALL);
  }
}
