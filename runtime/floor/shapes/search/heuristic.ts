// The search's heuristic: the cost to go of the largest disc about the centre of turn that the body holds. Wherever the
// body can go that disc can, so it knows the walls, but not the heading.
import type { Sliced } from "../../../core/numerics/slices.js";
import { Point } from "../../drives/motion.js";
import { CLOSED, DOUBTFUL, type Graph } from "../../planning/graph.js";
import { march, type Terrain } from "../../planning/marching.js";

/** A source that is too near a wall for its own node is joined to the free nodes this many away, or fewer. */
const MOST_RINGS = 3;
/** Memory that has never been touched is slow to fill. */
const NODES_PER_SLICE = 65_536;
/** About half a millisecond, as the search's own slices are, since ticks count slices. */
const MARCHED_PER_SLICE = 4096;

/** A place, and its own cost in metres. */
export interface Source extends Point {
  readonly cost: number;
}

interface Extent {
  readonly limit?: number;
  readonly terrain?: Terrain;
}

export class Heuristic {
  /** The unit vector of steepest descent at the place last read, or zeros. */
  readonly descent = new Point();
  readonly #point = new Point();
  /** The range of nodes whose cost may be finite. */
  #first = 0;
  #end: number;

  /** `costs` are in metres, for each node of the graph. */
  constructor(
    readonly graph: Graph,
    readonly costs: Float64Array = new Float64Array(graph.slowness.length),
  ) {
    this.#end = costs.length;
  }

  /** Works out the cost of going to the best of these places, wherever that is under `limit`, on the graph or a part of it. */
  *spreadFrom(sources: readonly Source[], { limit = Infinity, terrain = this.graph }: Extent = {}): Sliced<void> {
    const { graph, costs } = this;
    for (let from = this.#first; from < this.#end; from += NODES_PER_SLICE) {
      if (from > this.#first) yield;
      costs.fill(Infinity, from, Math.min(from + NODES_PER_SLICE, this.#end));
    }
    const nodes: number[] = [];
    for (const source of sources) {
      for (const { node, distance } of this.#nodesNear(source)) {
        if (costs[node] === Infinity) nodes.push(node);
        costs[node] = Math.min(costs[node], source.cost + distance);
      }
    }
    // A step along a front costs at least 1/√2 of the spacing.
    const reach = graph.columns * Math.ceil((Math.SQRT2 * limit) / graph.spacing + 1);
    this.#first = Math.max(Math.min(...nodes) - reach, 0);
    this.#end = Math.min(Math.max(...nodes) + reach, costs.length);
    yield* march(terrain, costs, nodes, { limit, slice: MARCHED_PER_SLICE });
  }

  /** The least cost of the free nodes at a place, or nearest to it. */
  near(place: Point): number {
    return this.#nodesNear(place).reduce((least, { node }) => Math.min(least, this.costs[node]), Infinity);
  }

  /** Whether the way down from a place passes where the disc fits only if an old mark has gone. */
  passesOldMark(place: Point): boolean {
    const { costs } = this;
    const { withoutOldMarks, slowness, columns } = this.graph;
    // The map may have closed round the place since the costs were spread.
    let node = withoutOldMarks && this.#nodesNear(place).at(0)?.node;
    if (node === undefined) return false;
    for (let last = -1; node !== last;) {
      if (slowness[node] === DOUBTFUL) return true;
      last = node;
      for (const next of [last - 1, last + 1, last - columns, last + columns])
        if (costs[next] < costs[node]) node = next;
    }
    return false;
  }

  /** The cost at a place, which is Infinity where the disc does not fit or no route leads. It sets `descent`. */
  read(place: Point): number {
    const { graph, costs, descent } = this;
    const { east, north, columns, walls } = graph;
    const point = this.#inNodes(place);
    const node = graph.nodeAt(point);
    const here = costs[node];
    descent.x = descent.y = 0;
    if (here === Infinity) return here;
    const along = this.#slope(node, 1, east);
    const across = this.#slope(node, columns, north);
    const size = Math.sqrt(along * along + across * across) + 1e-12;
    descent.x = (walls.sin * across - walls.cos * along) / size;
    descent.y = -(walls.sin * along + walls.cos * across) / size;
    return here + along * (point.x - (point.x | 0) - 0.5) + across * (point.y - (point.y | 0) - 0.5);
  }

  /** By central differences, or to one side where the other is closed. */
  #slope(node: number, step: number, sides: Uint8Array): number {
    const { costs } = this;
    const ahead = sides[node] !== CLOSED && costs[node + step] < Infinity ? 1 : 0;
    const behind = sides[node - step] !== CLOSED && costs[node - step] < Infinity ? 1 : 0;
    const slope = (costs[node + ahead * step] - costs[node - behind * step]) / (ahead + behind || 1);
    // A route does not run downhill into a wall.
    return (slope < 0 ? ahead : behind) * slope;
  }

  /** The free node that holds a place, or else those of the nearest ring round it that has any. */
  #nodesNear(place: Point): { node: number; distance: number }[] {
    const { graph } = this;
    const point = this.#inNodes(place);
    // Far off the map, a step of one node could be lost in rounding.
    const x = Math.min(Math.max(point.x, -1e6), 1e6);
    const y = Math.min(Math.max(point.y, -1e6), 1e6);
    const found = [];
    for (let ring = 0; ring <= MOST_RINGS && found.length === 0; ring++) {
      for (point.y = Math.floor(y) - ring; point.y <= y + ring; point.y++) {
        for (point.x = Math.floor(x) - ring; point.x <= x + ring; point.x++) {
          const node = graph.nodeAt(point);
          if (graph.slowness[node] > 0)
            found.push({ node, distance: graph.spacing * Math.hypot(point.x + 0.5 - x, point.y + 0.5 - y) });
        }
      }
    }
    return found;
  }

  #inNodes(place: Point): Point {
    this.#point.x = place.x;
    this.#point.y = place.y;
    this.graph.toNodes(this.#point);
    return this.#point;
  }
}
