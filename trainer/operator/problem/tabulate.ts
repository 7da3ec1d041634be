import type { Box, Obstacle } from "../../../formats/bundle.js";

/** 48 KB of a bundle, shared by all of a problem's grids. */
export const GRID_NODES = 12_000;

/** Evenly spaced nodes that include a box's corners. */
export interface Lattice extends Box {
  readonly shape: readonly number[];
}

/** The finest lattice of at most `nodes` nodes whose cells are about as wide on every axis. */
export function latticeOver({ low, high }: Box, nodes: number): Lattice {
  const shape = low.map(() => 2);
  const cell = (k: number): number => (high[k] - low[k]) / (shape[k] - 1);
  for (;;) {
    const widest = shape.reduce((best, _, k) => (cell(k) > cell(best) ? k : best), 0);
    const size = shape.reduce((product, length, k) => product * (k === widest ? length + 1 : length), 1);
    if (size > nodes) return { low, high, shape };
    shape[widest]++;
  }
}

/** The longest side of a cell. */
export const spacingOf = ({ low, high, shape }: Lattice): number =>
  Math.max(...shape.map((length, k) => (high[k] - low[k]) / (length - 1)));

/** [node][axis], with the last axis fastest. */
export function nodesOf({ low, high, shape }: Lattice): Float64Array {
  const axes = shape.length;
  const nodes = new Float64Array(axes * shape.reduce((product, length) => product * length));
  for (let node = 0; node < nodes.length / axes; node++) {
    for (let k = axes - 1, rest = node; k >= 0; rest = Math.floor(rest / shape[k--])) {
      nodes[node * axes + k] = low[k] + ((high[k] - low[k]) * (rest % shape[k])) / (shape[k] - 1);
    }
  }
  return nodes;
}

/** A running cost at each of some positions, [position][axis]. */
export type BatchCost = (positions: Float64Array) => Float64Array;

/** Lifts a cost of one point to a batch. Each call gets a copy of its point, which it may keep or change. */
export const pointwise =
  (axes: number, cost: (x: Float64Array) => number): BatchCost =>
  (points) =>
    new Float64Array(points.length / axes).map((_, i) => cost(points.slice(i * axes, (i + 1) * axes)));

export const tabulate = (lattice: Lattice, cost: BatchCost): Obstacle => ({
  kind: "grid",
  ...lattice,
  values: Float32Array.from(cost(nodesOf(lattice))),
});
