// The heuristic knows only where a disc fits, so it leads a search to a bend that the body cannot turn in, and holds it
// there. Closing that place and spreading the heuristic again shows the search the next best way, as in lazy shortest
// path planning (Dellin and Srinivasa 2016).
import type { Sliced } from "../../../core/numerics/slices.js";
import { Point } from "../../drives/motion.js";
import { CLOSED, type Graph } from "../../planning/graph.js";
import type { Terrain } from "../../planning/marching.js";
import type { Heuristic } from "./heuristic.js";

/** The nearest that a tree has come to the other end: the place, and the cost from there by the tree's heuristic. */
export class Bottleneck extends Point {
  cost = Infinity;
}

/** A copy of a graph's sides, to close some of. */
export function* terrainOf({ east, north, slowness, columns, spacing }: Graph): Sliced<Terrain> {
  const eastCopy = east.slice();
  yield;
  return { east: eastCopy, north: north.slice(), slowness, columns, spacing };
}

/** Closes the nodes that lie beyond a bottleneck, within `reach` metres of it along each axis. */
export function closeBeyond(
  bottleneck: Bottleneck,
  { graph, costs }: Heuristic,
  reach: number,
  terrain: Terrain,
): void {
  const { east, north, columns } = terrain;
  const centre = Object.assign(new Point(), { x: bottleneck.x, y: bottleneck.y });
  graph.toNodes(centre);
  const [point, span] = [new Point(), Math.ceil(reach / graph.spacing)];
  for (point.y = centre.y - span; point.y <= centre.y + span; point.y++) {
    for (point.x = centre.x - span; point.x <= centre.x + span; point.x++) {
      const node = graph.nodeAt(point);
      if (costs[node] < bottleneck.cost) east[node] = east[node - 1] = north[node] = north[node - columns] = CLOSED;
    }
  }
}
