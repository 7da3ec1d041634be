// A cost that is any function of [x, y]. It is called only while `fit` runs, since it may have changed or broken by the
// time that the map does. Every later plan is made from the samples.
import type { CheckedCost } from "../../core/costs/cost.js";
import { inCells, type Placement } from "../../core/maps/grid.js";
import { pacer, type Sliced } from "../../core/numerics/slices.js";
import { Point } from "../drives/motion.js";
import { CLOSED, COST_OF_METRE, type Graph } from "./graph.js";
import { type Stop, stopAt } from "./targets.js";

/** How many of the lowest minima among the nodes are followed to their exact place. */
const MOST_REFINED = 64;
/** Compass search ends at this share of a node's spacing. */
const FINEST_STEP = 1 / 64;
/** Stopping beside a jump in the cost is charged this many spacings, so that a robot stops well inside a target. */
const RIM_CHARGE = 2;
const NODES_PER_SLICE = 16_384;

/** What a function adds to marching. Costs are in metres of driving. */
export interface Seeds {
  /** The cost of stopping at each node. */
  readonly costs: Float64Array;
  /** The nodes that may be worth driving to from a neighbour. */
  readonly sources: number[];
  readonly stops: Stop[];
}

type Sample = Pick<Stop, "x" | "y" | "cost">;

/** The cost at a place, in metres of driving. */
type Evaluate = (x: number, y: number) => number;

export interface SampledCost {
  /** The nodes that were sampled, as the cells of a grid. */
  readonly lattice: Placement;
  readonly columns: number;
  readonly values: Float64Array;
  /** The cost at its landmarks, and at its lowest minima. */
  readonly exact: readonly Sample[];
}

function latticeOf(graph: Graph): Placement {
  const corner = Object.assign(new Point(), { x: 0, y: 0 });
  graph.toMap(corner);
  return { resolution: graph.spacing, origin: [corner.x, corner.y, Math.atan2(graph.walls.sin, graph.walls.cos)] };
}

/** Sets `point` to where a node is sampled, in the map's frame. */
function locate(graph: Graph, node: number, point: Point): Point {
  point.x = (node % graph.columns) + 0.5;
  point.y = Math.floor(node / graph.columns) + 0.5;
  if (graph.slowness[node] > 0) graph.placeIn(node, point);
  graph.toMap(point);
  return point;
}

/** Sets `out` to the least and the greatest value among the nodes joined to this one. */
function neighbours({ east, north, columns }: Graph, values: Float64Array, node: number, out: Float64Array): void {
  const here = values[node];
  const a = east[node] === CLOSED ? here : values[node + 1];
  const b = east[node - 1] === CLOSED ? here : values[node - 1];
  const c = north[node] === CLOSED ? here : values[node + columns];
  const d = north[node - columns] === CLOSED ? here : values[node - columns];
  out[0] = Math.min(a, b, c, d);
  out[1] = Math.max(a, b, c, d);
}

/** Compass search among the places where the robot fits. Undefined if it finds nothing lower than `start`. */
function refined(graph: Graph, at: Evaluate, start: Sample): Sample | undefined {
  let best = start;
  for (let step = graph.spacing / 2, moves = 0; step >= FINEST_STEP * graph.spacing && moves < 32; moves++) {
    const from = best;
    for (let side = 0; side < 4; side++) {
      const [x, y] = [from.x + step * [1, -1, 0, 0][side], from.y + step * [0, 0, 1, -1][side]];
      const cost = stopAt(graph, x, y) ? at(x, y) : Infinity;
      if (cost < best.cost) best = { x, y, cost };
    }
    if (best === from) step /= 2;
  }
  return best === start ? undefined : best;
}

/** Samples the whole map, since a change may yet open any part of it. `speed` turns seconds into metres. */
export function* sampleCost(
  graph: Graph,
  cost: CheckedCost,
  speed: number,
  landmarks: readonly (readonly number[])[],
): Sliced<SampledCost> {
  const { slowness, columns, rows } = graph;
  const [place, point, around, due] = [new Float64Array(2), new Point(), new Float64Array(2), pacer()];
  const at: Evaluate = (x, y) => {
    place[0] = x;
    place[1] = y;
    return speed * cost.at(place);
  };
  // A cost need not be defined where the robot does not fit.
  const atIfDefined: Evaluate = (x, y) => {
    try {
      return at(x, y);
    } catch {
      return Infinity;
    }
  };

  const values = new Float64Array(slowness.length).fill(Infinity);
  for (let row = 1; row < rows - 1; row++) {
    for (let node = row * columns + 1; node < (row + 1) * columns - 1; node++) {
      const { x, y } = locate(graph, node, point);
      values[node] = slowness[node] > 0 ? at(x, y) : atIfDefined(x, y);
      if (due()) yield;
    }
  }
  const minima: number[] = [];
  for (let node = 0; node < values.length; node++) {
    if (node % NODES_PER_SLICE === 0) yield;
    if (slowness[node] === 0 || !(values[node] < Infinity)) continue;
    neighbours(graph, values, node, around);
    if (values[node] <= around[0] && values[node] < around[1]) minima.push(node);
  }
  const exact = landmarks.map(([x, y]) => ({ x, y, cost: (stopAt(graph, x, y) ? at : atIfDefined)(x, y) }));
  for (const node of minima.sort((a, b) => values[a] - values[b]).slice(0, MOST_REFINED)) {
    const lower = refined(graph, at, { ...locate(graph, node, point), cost: values[node] });
    if (lower) exact.push(lower);
    if (due()) yield;
  }
  return { lattice: latticeOf(graph), columns, values, exact };
}

/** The nearest sample to each node of a graph; Infinity beyond the map that was sampled. */
function* valuesOn(graph: Graph, { lattice, columns, values }: SampledCost): Sliced<Float64Array> {
  const own = latticeOf(graph);
  const isAlike = own.resolution === lattice.resolution && columns === graph.columns;
  if (isAlike && values.length === graph.slowness.length && String(own.origin) === String(lattice.origin))
    return values;
  const [moved, point] = [new Float64Array(graph.slowness.length).fill(Infinity), new Point()];
  for (let node = 0; node < moved.length; node++) {
    if (node % (NODES_PER_SLICE / 4) === 0) yield;
    if (graph.slowness[node] === 0) continue;
    const { x, y } = locate(graph, node, point);
    const [p, q] = inCells(lattice, x, y);
    if (p >= 0 && p < columns) moved[node] = values[Math.floor(q) * columns + Math.floor(p)] ?? Infinity;
  }
  return moved;
}

export function* seedsOn(graph: Graph, sampled: SampledCost): Sliced<Seeds> {
  const { slowness, spacing } = graph;
  const values = yield* valuesOn(graph, sampled);
  const [costs, around] = [new Float64Array(values.length).fill(Infinity), new Float64Array(2)];
  for (let node = 0; node < values.length; node++) {
    if (node % NODES_PER_SLICE === 0) yield;
    if (slowness[node] === 0 || !(values[node] < Infinity)) continue;
    neighbours(graph, values, node, around);
    costs[node] = values[node] + (around[1] - values[node] > RIM_CHARGE * spacing ? RIM_CHARGE * spacing : 0);
  }
  const sources: number[] = [];
  for (let node = 0; node < values.length; node++) {
    if (node % NODES_PER_SLICE === 0) yield;
    if (!(costs[node] < Infinity)) continue;
    neighbours(graph, costs, node, around);
    const undercut = around[0] + spacing * COST_OF_METRE[slowness[node]] < costs[node];
    if (!undercut && around[1] > costs[node] + spacing / Math.SQRT2) sources.push(node);
  }
  const stops = sampled.exact.flatMap(({ x, y, cost }) => {
    const stop = stopAt(graph, x, y);
    return stop ? Object.assign(stop, { cost }) : [];
  });
  return { costs, sources, stops };
}
