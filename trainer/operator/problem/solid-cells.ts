// A map's walls as they are. The soft cost that training sees only discourages a robot from crossing them.
import type { Obstacle } from "../../../formats/bundle.js";
import { type Grid, inCells } from "../../../runtime/core/maps/grid.js";
import { obstacleCost } from "../../../runtime/operator/linear/obstacles.js";
import { percentOf } from "./maps/ros-map.js";
import { spacingOf } from "./tabulate.js";

/** Whether the straight line between two positions, or the leading axes of two states, touches a solid cell. */
export type CrossesSolid = (from: ArrayLike<number>, to: ArrayLike<number>) => boolean;

/** Visits every cell under the line, column by column, so that no step is long enough to jump a wall. */
export function solidCells(map: Grid, unknown: "occupied" | "free"): CrossesSolid {
  const { width, height, data } = map;
  return (from, to) => {
    const [left, right] = [from, to]
      .map((position) => inCells(map, position[0], position[1]))
      .map(([x, y]) => ({ x, y }))
      .sort((a, b) => a.x - b.x);
    const heightAt = (x: number): number => left.y + ((x - left.x) * (right.y - left.y)) / (right.x - left.x);
    for (let column = Math.max(0, Math.floor(left.x)); column <= Math.min(width - 1, right.x); column++) {
      const enters = column > left.x ? heightAt(column) : left.y;
      const leaves = column + 1 < right.x ? heightAt(column + 1) : right.y;
      const top = Math.min(height - 1, Math.max(enters, leaves));
      for (let row = Math.max(0, Math.floor(Math.min(enters, leaves))); row <= top; row++) {
        if (percentOf(data[row * width + column], unknown) >= 100) return true;
      }
    }
    return false;
  };
}

export const anySolid = (maps: readonly CrossesSolid[]): CrossesSolid | undefined =>
  maps.length > 0 ? (from, to) => maps.some((crosses) => crosses(from, to)) : undefined;

type CostGrid = Extract<Obstacle, { kind: "grid" }>;

const CELLS_PER_NODE = 4;

/**
 * Where a grid's cost is its peak, but for what interpolation loses. If neighbouring nodes differ by at most a share Δ
 * of the peak, a wall that falls between them loses less than Δ², since a rim is flat at its top.
 */
function peakCells(grid: CostGrid): CrossesSolid {
  const { low, high, shape, values } = grid;
  const peak = values.reduce((a, b) => Math.max(a, b), 0);
  const steepest = values.reduce((most, value, n) => {
    const neighbours = [values[n % shape[1] > 0 ? n - 1 : n], values[n - shape[1]] ?? value];
    return Math.max(most, ...neighbours.map((other) => Math.abs(value - other)));
  }, 0);
  const least = peak - steepest ** 2 / peak;
  const [cost, resolution] = [obstacleCost([grid]), spacingOf(grid) / CELLS_PER_NODE];
  const [columns, rows] = low.map((side, k) => Math.ceil((high[k] - side) / resolution));
  const data = new Uint8Array(columns * rows).map((_, n) => {
    const centre = [n % columns, Math.floor(n / columns)].map((index, k) => low[k] + (index + 0.5) * resolution);
    return 100 * Number(cost(centre) >= least);
  });
  return solidCells({ width: columns, height: rows, data, resolution, origin: [...low, 0] }, "free");
}

/** A bundle holds a map's cost, and not its cells. This takes the cost's plateaus for them, so it errs on the thick side. */
export const estimateSolidCells = (obstacles: readonly Obstacle[]): CrossesSolid | undefined =>
  anySolid(
    obstacles.flatMap((obstacle) =>
      obstacle.kind === "grid" && obstacle.shape.length === 2 ? peakCells(obstacle) : [],
    ),
  );
