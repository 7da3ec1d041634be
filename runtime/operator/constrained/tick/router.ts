import { settings } from "../settings.js";
import type { Tables } from "../tables/tables.js";
import type { RestRegion } from "./rest-region.js";
import { addProduct, isNear, setDifference } from "./vectors.js";

/** A local minimum of the terminal cost among the rest points. */
export interface Goal {
  /** It may break the constraints. */
  readonly point: Float64Array;
  /** [entry][entry]: the projection onto the directions in which the cost is flat. It may be empty. */
  readonly flat: Float64Array;
  /** The cost at the nearest rest point that keeps the constraints. */
  readonly level: number;
}

/** Chooses a goal, and the next straight move among rest points that leads to it, or as near as can be. */
export class Router {
  readonly waypoint: Float64Array;
  /** Whether the route ends at the waypoint. */
  isLast = false;
  /** Whether it ends at its goal, once that is moved within the constraints. */
  reaches = false;
  #cost = NaN;
  readonly #target: Float64Array;
  readonly #end: Float64Array;
  /** For each node, the length of the shortest route to it, and that route's first node. */
  readonly #lengths: Float64Array;
  readonly #firsts: Int32Array;

  constructor(
    private readonly tables: Tables,
    private readonly region: RestRegion,
  ) {
    const point = (): Float64Array => tables.rest.centre.slice();
    [this.waypoint, this.#target, this.#end] = [point(), point(), point()];
    this.#lengths = new Float64Array(tables.roadmap.nodes.length);
    this.#firsts = new Int32Array(tables.roadmap.nodes.length);
  }

  route(from: Float64Array, goals: readonly Goal[]): void {
    const { region } = this;
    const target = this.#target;
    let searched = false;
    this.#cost = Infinity;
    for (let n = 0; n < goals.length; n++) {
      const goal = goals[n];
      target.set(goal.point);
      addProduct(target, goal.flat, setDifference(this.#end, from, goal.point));
      region.conserve(target, from);
      region.project(target, settings.goalInsets);
      if (!this.#consider(goal, from, -1) || region.segment.share === 1) continue;
      if (!searched) this.#search(from);
      searched = true;
      for (let node = 0; node < this.#lengths.length; node++)
        this.#consider(goal, this.tables.roadmap.nodes[node], node);
    }
  }

  /** Takes as the waypoint an admissible rest point near this one. */
  retreat(from: Float64Array): void {
    const { region, waypoint } = this;
    const { nodes } = this.tables.roadmap;
    waypoint.set(from);
    if (region.project(waypoint, settings.goalInsets)) return;
    // The nearest way out of an obstacle may lead through a wall, or into another obstacle.
    for (let node = 0, least = Infinity; node < nodes.length; node++) {
      region.measure(from, nodes[node]);
      if (region.length < least) waypoint.set(nodes[node]);
      least = Math.min(least, region.length);
    }
  }

  /** Weighs the route whose last leg begins at `start`: a node, or at −1 the robot's own rest point. False if too long. */
  #consider({ level }: Goal, start: Float64Array, node: number): boolean {
    const { region } = this;
    const { price, roadmap, tolerance, softObstacles } = this.tables;
    const target = this.#target;
    const before = node < 0 ? 0 : this.#lengths[node];
    region.measure(start, target);
    if (!(level + (price * (before + region.length) * (before + region.length)) / 2 < this.#cost)) return false;
    region.trace(start, target);
    const { share } = region.segment;
    const length = before + region.length * (share + settings.missWeight * (1 - share));
    const cost = level + (price * length * length) / 2;
    if (cost >= this.#cost) return true;
    const end = this.#end;
    const shortfall = softObstacles.length > 0 ? 0 : 1 - share;
    for (let i = 0; i < end.length; i++) end[i] = target[i] + shortfall * (start[i] - target[i]);
    region.conserve(end, target);
    this.#cost = cost;
    this.isLast = node < 0;
    this.reaches = isNear(end, target, tolerance);
    this.waypoint.set(node < 0 ? end : roadmap.nodes[this.#firsts[node]]);
    return true;
  }

  /** Finds the shortest route to every node. A node at which the rest point already stands is no first move. */
  #search(from: Float64Array): void {
    const { region } = this;
    const { roadmap, positionRange } = this.tables;
    const count = roadmap.nodes.length;
    this.#lengths.fill(Infinity);
    for (let first = 0; first < count; first++) {
      region.trace(from, roadmap.nodes[first]);
      if (region.segment.share < 1 || region.length < settings.inset * positionRange) continue;
      for (let node = 0; node < count; node++) {
        const length = region.length + roadmap.lengths[first * count + node];
        if (length >= this.#lengths[node]) continue;
        this.#lengths[node] = length;
        this.#firsts[node] = first;
      }
    }
  }
}
