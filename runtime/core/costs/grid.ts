import { flatBowl } from "./bowl.js";
import {
  type BuiltCost,
  costValue,
  costValues,
  finiteVector,
  listOf,
  MOST_LANDMARKS,
  refuse,
  requireKeys,
  withStructure,
} from "./structure.js";

/** Values at evenly spaced nodes over a rectangle, the first node at `low` and the last at `high`. */
export interface CostGrid {
  readonly low: ArrayLike<number>;
  readonly high: ArrayLike<number>;
  /** The number of nodes along each of the two axes. */
  readonly shape: ArrayLike<number>;
  /** Node (i, j) is at i·shape[1] + j, with i along the first axis. `Infinity` forbids the points nearest a node. */
  readonly values: ArrayLike<number>;
  /** The cost beyond the rectangle. By default it is that at the nearest point of the edge. */
  readonly outside?: number;
}

/** One node from each hollow: a connected stretch of equal nodes with no lower one beside it. The lowest come first. */
function hollows(values: readonly number[], columns: number): number[] {
  const seen = new Uint8Array(values.length);
  const found: number[] = [];
  values.forEach((value, first) => {
    if (seen[first] || value === Infinity) return;
    seen[first] = 1;
    const stretch = [first];
    let drains = false;
    for (const node of stretch) {
      const column = node % columns;
      for (const next of [
        node - columns,
        node + columns,
        column > 0 ? node - 1 : -1,
        column < columns - 1 ? node + 1 : -1,
      ]) {
        if (next < 0 || next >= values.length) continue;
        drains ||= values[next] < value;
        if (values[next] !== value || seen[next]) continue;
        seen[next] = 1;
        stretch.push(next);
      }
    }
    if (!drains) found.push(stretch[stretch.length >> 1]);
  });
  return found.sort((a, b) => values[a] - values[b]);
}

/** A cost over a planar position, bilinear between the nodes of a grid. The values are copied. */
export function fromGrid(grid: CostGrid): BuiltCost {
  requireKeys("fromGrid: the grid", grid, ["low", "high", "shape", "values", "outside"]);
  const [low, high] = [finiteVector("fromGrid: low", grid.low, 2), finiteVector("fromGrid: high", grid.high, 2)];
  if (!low.every((edge, k) => edge < high[k])) refuse("fromGrid: high", `above low, [${low.join(", ")}]`, high);
  const shape = listOf("fromGrid: shape", grid.shape, 2);
  if (!shape.every((count) => Number.isInteger(count) && count >= 2))
    refuse("fromGrid: shape", "two integers of at least 2", shape);
  const [rows, columns] = shape;
  const values = costValues("fromGrid: values", grid.values, rows * columns);
  const outside = grid.outside === undefined ? undefined : costValue("fromGrid: outside", grid.outside);
  const spacing = low.map((edge, k) => (high[k] - edge) / (shape[k] - 1));

  const evaluate: BuiltCost = (x) => {
    if (outside !== undefined && (x[0] < low[0] || x[0] > high[0] || x[1] < low[1] || x[1] > high[1])) return outside;
    const u = Math.min(Math.max((x[0] - low[0]) / spacing[0], 0), rows - 1);
    const v = Math.min(Math.max((x[1] - low[1]) / spacing[1], 0), columns - 1);
    if (values[Math.round(u) * columns + Math.round(v)] === Infinity) return Infinity;
    const [i, j] = [Math.min(Math.floor(u), rows - 2), Math.min(Math.floor(v), columns - 2)];
    // Forbidden corners are left out of the blend, so that an allowed node keeps the whole of its cell.
    let [sum, total] = [0, 0];
    for (let a = 0; a < 2; a++) {
      for (let b = 0; b < 2; b++) {
        const value = values[(i + a) * columns + j + b];
        if (value === Infinity) continue;
        const weight = (a ? u - i : 1 - (u - i)) * (b ? v - j : 1 - (v - j));
        sum += weight * value;
        total += weight;
      }
    }
    return sum / total;
  };
  const landmarks = hollows(values, columns)
    .slice(0, MOST_LANDMARKS)
    .map((node) => [low[0] + spacing[0] * Math.floor(node / columns), low[1] + spacing[1] * (node % columns)]);
  const level = outside ?? values[0];
  const constant = level < Infinity && values.every((value) => value === level);
  return withStructure(evaluate, { bowls: constant ? [flatBowl(2, level)] : undefined, landmarks, sizes: [2] });
}
