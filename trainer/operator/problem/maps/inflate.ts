import { type Grid, inCells } from "../../../../runtime/core/maps/grid.js";
import { percentOf } from "./ros-map.js";

export interface Inflation {
  /** How far from a cell its full occupancy reaches, in metres. */
  readonly inflate: number;
  /** Beyond that it falls smoothly to zero over this width, in metres. */
  readonly edge: number;
  readonly unknown: "occupied" | "free";
}

/** Merges squares of cells into their most occupied, so that no thin wall is lost, and settles the unknown ones. */
function coarsen(map: Grid, factor: number, unknown: Inflation["unknown"]): Grid {
  const [width, height] = [Math.ceil(map.width / factor), Math.ceil(map.height / factor)];
  const data = new Uint8Array(width * height);
  for (let cell = 0; cell < map.data.length; cell++) {
    const merged = Math.floor(cell / map.width / factor) * width + Math.floor((cell % map.width) / factor);
    data[merged] = Math.max(data[merged], percentOf(map.data[cell], unknown));
  }
  return { width, height, data, resolution: map.resolution * factor, origin: map.origin };
}

/**
 * A soft occupancy in [0, 1] at any point of the world: the largest, over cells, of a cell's occupancy times its rim.
 * Unlike a blur, this leaves a thin wall as costly as a thick one. Beyond the image nothing is occupied.
 */
export function softOccupancy(fine: Grid, inflation: Inflation): (point: Float64Array) => number {
  // Cells of a twentieth of the rim keep the search short on a map of any resolution.
  const factor = Math.max(1, Math.floor(inflation.edge / 20 / fine.resolution));
  const map = coarsen(fine, factor, inflation.unknown);
  const { width, height, data, resolution } = map;
  // From here lengths are in cells.
  const [inflate, edge] = [inflation.inflate / resolution, inflation.edge / resolution];
  const reach = inflate + edge;
  const gap = (at: number, cell: number): number => Math.max(0, cell - at, at - cell - 1);
  return ([x, y]) => {
    const [across, up] = inCells(map, x, y);
    const [left, right] = [Math.max(0, Math.floor(across - reach)), Math.min(width, across + reach)];
    let best = 0;
    for (let row = Math.max(0, Math.floor(up - reach)); row < Math.min(height, up + reach) && best < 1; row++) {
      for (let column = left; column < right; column++) {
        const value = data[row * width + column] / 100;
        if (value <= best) continue;
        const depth = Math.min(1, (reach - Math.sqrt(gap(across, column) ** 2 + gap(up, row) ** 2)) / edge);
        if (depth > 0) best = Math.max(best, value * depth * depth * (3 - 2 * depth));
      }
    }
    return best;
  };
}
