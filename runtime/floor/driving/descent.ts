import { Point } from "../drives/motion.js";
import { ClearanceProbe } from "../maps/clearance.js";
import type { CostToGo } from "../planning/cost-to-go.js";
import { CLOSED, COST_OF_METRE, type Graph, UNIT_SLOWNESS } from "../planning/graph.js";

/** A robot outside every free node looks this many nodes around for one to return to. */
const RETURN_REACH = 6;

/** In a plan that is up to date, the cost falls across a node by that node's cost. Below this share, the map has changed. */
const LEAST_FALL = 0.75;

/** A place on a plan, in nodes, and the plan's steepest descent there. */
export class Descent extends Point {
  node = 0;
  /** How much the cost falls to the next node along each axis, signed by the direction of the fall. */
  fallX = NaN;
  fallY = NaN;
  /** Out, from `interpolate`. */
  cost = NaN;
  #column = 0;
  #row = 0;

  readonly #probe = new ClearanceProbe();
  readonly #place = new Point();

  /** Goes to a point of the map. Returns whether a route leads from its node. */
  enter({ graph, costs }: CostToGo, point: Point): boolean {
    this.x = point.x;
    this.y = point.y;
    graph.toNodes(this);
    this.node = graph.nodeAt(this);
    return costs[this.node] < Infinity && graph.slowness[this.node] > 0;
  }

  /** Finds the upwind gradient at `node`. Each of its parts points through an open side to a cheaper node. */
  #read({ graph, costs }: CostToGo): void {
    const { east, north, columns } = graph;
    const { node } = this;
    const here = costs[node];
    const right = east[node] === CLOSED ? 0 : here - costs[node + 1];
    const left = east[node - 1] === CLOSED ? 0 : here - costs[node - 1];
    const up = north[node] === CLOSED ? 0 : here - costs[node + columns];
    const down = north[node - columns] === CLOSED ? 0 : here - costs[node - columns];
    this.fallX = right >= left ? (right > 0 ? right : 0) : left > 0 ? -left : 0;
    this.fallY = up >= down ? (up > 0 ? up : 0) : down > 0 ? -down : 0;
  }

  /** Finds the gradient, and the cost to go at the place itself. */
  interpolate(plan: CostToGo): void {
    const { graph, costs } = plan;
    this.#read(plan);
    const row = (this.#row = (this.node / graph.columns) | 0);
    const column = (this.#column = this.node - row * graph.columns);
    this.cost = costs[this.node] - this.fallX * (this.x - column - 0.5) - this.fallY * (this.y - row - 0.5);
  }

  /** Whether the whole route from a point costs about what it did when the plan was made. */
  isAsPlanned(plan: CostToGo, from: Point): boolean {
    const { graph, costs, stops, stopCosts } = plan;
    if (!this.enter(plan, from) && !this.returnToRoute(plan, from)) return false;
    this.interpolate(plan);
    for (let node = this.node; ; node = this.node) {
      const fall = Math.hypot(this.fallX, this.fallY);
      if (!this.cross(plan)) return costs[node] >= stopCosts[node] || stops.some((stop) => stop.node === node);
      if (fall < LEAST_FALL * graph.spacing * COST_OF_METRE[graph.slowness[node]]) return false;
    }
  }

  /** After `interpolate`: goes downhill to the side of the next node. Returns false if this one is not worth leaving. */
  cross(plan: CostToGo): boolean {
    const { graph, costs, stopCosts } = plan;
    const { node, fallX, fallY, x, y } = this;
    if ((fallX === 0 && fallY === 0) || (stopCosts.length > 0 && costs[node] >= stopCosts[node])) return false;
    const column = this.#column;
    const row = this.#row;
    const isTight = graph.slowness[node] > UNIT_SLOWNESS;
    const east = fallX > 0 ? 1 : 0;
    const north = fallY > 0 ? 1 : 0;
    // The ways to the two sides, each over its fall, are compared without dividing.
    const toX = (column + east - x) * (2 * east - 1);
    const toY = (row + north - y) * (2 * north - 1);
    if (fallY === 0 || (fallX !== 0 && toX * Math.abs(fallY) < toY * Math.abs(fallX))) {
      this.x = column + east;
      this.y = y + toX * (fallY / Math.abs(fallX)) - row;
      if (isTight) this.#slide(graph, graph.cornerOf(column + east - 1, row - 1), true, graph.east[node + east - 1]);
      this.y += row;
      this.#column += 2 * east - 1;
    } else {
      const below = node + (north - 1) * graph.columns;
      this.y = row + north;
      this.x = x + toY * (fallX / Math.abs(fallY)) - column;
      if (isTight) this.#slide(graph, graph.cornerOf(column - 1, row + north - 1), false, graph.north[below]);
      this.x += column;
      this.#row += 2 * north - 1;
    }
    this.node = this.#row * graph.columns + this.#column;
    this.#read(plan);
    return true;
  }

  /**
   * Where a crossing is short of room, slides it along its side toward the corner that has most. The side begins at the
   * corner `first`, and the coordinate along it is for now a share of its length.
   */
  #slide({ walls, stride, tight, roomy }: Graph, first: number, isUpright: boolean, widest: number): void {
    const step = isUpright ? walls.columns : 1;
    const share = Math.min(Math.max(isUpright ? this.y : this.x, 0), 1);
    const cell = Math.min((share * stride) | 0, stride - 1);
    const low = walls.squares[first + cell * step];
    const square = low + (share * stride - cell) * (walls.squares[first + (cell + 1) * step] - low);
    const pull = Math.min(Math.max((roomy - Math.sqrt(square)) / (roomy - tight), 0), 1);
    const slid = share + pull * (widest / stride - share);
    if (isUpright) this.y = slid;
    else this.x = slid;
  }

  /**
   * After `enter` has failed at `point`: goes to the nearest node with a route that the robot can drive straight to,
   * coming little nearer to any wall. Returns whether there is one.
   */
  returnToRoute(plan: CostToGo, point: Point): boolean {
    const { graph, costs } = plan;
    const place = this.#place;
    // A free node with no route is cut off, and one beside it can have a route only beyond a gap that is too narrow.
    // That holds only if the plan is up to date, since the node may have just been freed.
    if (graph.slowness[this.node] > 0 && plan.version === graph.version) return false;
    const column = Math.floor(this.x);
    const row = Math.floor(this.y);
    let least = Infinity;
    let best = 0;
    for (let j = Math.max(1, row - RETURN_REACH); j <= Math.min(graph.rows - 2, row + RETURN_REACH); j++) {
      for (let i = Math.max(1, column - RETURN_REACH); i <= Math.min(graph.columns - 2, column + RETURN_REACH); i++) {
        const node = j * graph.columns + i;
        if (graph.slowness[node] === 0 || !(costs[node] < Infinity)) continue;
        graph.placeIn(node, place);
        const square = (place.x - this.x) * (place.x - this.x) + (place.y - this.y) * (place.y - this.y);
        if (square >= least || !this.#isInView(plan, point, place)) continue;
        least = square;
        best = node;
      }
    }
    if (best === 0) return false;
    this.node = best;
    graph.placeIn(best, this);
    return true;
  }

  /** Converts `place` to the map's frame. */
  #isInView({ graph }: CostToGo, from: Point, place: Point): boolean {
    const probe = this.#probe;
    const samples = 4 * RETURN_REACH;
    graph.toMap(place);
    let least = 0;
    for (let k = 0; k <= samples; k++) {
      probe.x = from.x + ((place.x - from.x) * k) / samples;
      probe.y = from.y + ((place.y - from.y) * k) / samples;
      graph.walls.measure(probe);
      if (k === 0) least = Math.min(probe.distance, graph.tight * graph.walls.cell) - graph.walls.cell / 4;
      if (!(probe.distance > Math.max(least, 0))) return false;
    }
    return true;
  }
}
