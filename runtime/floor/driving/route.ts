import { Point } from "../drives/motion.js";
import type { CostToGo } from "../planning/cost-to-go.js";
import type { Graph } from "../planning/graph.js";
import { Stop } from "../planning/targets.js";
import { Descent } from "./descent.js";

/** The most sides of nodes that one trace crosses. */
const MOST_CROSSINGS = 1024;

/** Within this many nodes of its stop a route runs straight there, since the cost to go is coarsest at its source. */
const STRAIGHT_FINISH = 1.5;

/** A corner's entries are x, y and the way ALONG the route to it, all in nodes. */
const ALONG = 2;
const WIDTH = 3;
/** The corners of the route being traced. Tracing never pauses, so all routes share it. */
const corners = new Float64Array(WIDTH * (MOST_CROSSINGS + 4));

/** The stretch of route ahead of a robot: the steepest descent of the cost to go. */
export class Route {
  /** The points at the distances `ahead`, in the map's frame, as x and y in turn. Those past the end are the end. */
  readonly points: Float64Array;
  /** Whether the route ends within the farthest of those distances. */
  ends = false;
  /** Where it ends, if it does. Its `cost` is NaN where a new obstacle has cut the route, and the next plan is awaited. */
  readonly end = new Stop();
  /** In metres, up to the farthest distance. */
  length = NaN;
  /** The cost to go from the robot, in metres. */
  cost = NaN;
  /** The least cost of stopping anywhere. */
  least = NaN;
  /** On a line that is to be kept to, the greatest speed that its bends allow. Otherwise it is Infinity. */
  speed = Infinity;
  /** The unit vector toward the second point. */
  cos = NaN;
  sin = NaN;

  readonly ahead: Float64Array;
  readonly #descent = new Descent();
  readonly #point = new Point();
  /** How many entries of `corners` are in use. */
  #size = 0;

  constructor(ahead: readonly number[]) {
    this.ahead = Float64Array.from(ahead);
    this.points = new Float64Array(2 * ahead.length);
  }

  /** Returns whether any route leads from the point. If none does, nothing is changed. */
  trace(plan: CostToGo, from: Point): boolean {
    const descent = this.#descent;
    const isOnRoute = descent.enter(plan, from);
    this.#size = 0;
    this.#append(descent);
    if (!isOnRoute) {
      if (!descent.returnToRoute(plan, from)) return false;
      this.#append(descent);
    }
    descent.interpolate(plan);
    this.cost = descent.cost;
    this.least = plan.least;
    this.speed = Infinity;
    this.ends = this.#descend(plan);
    if (this.ends) this.#finish(plan);
    this.#sample(plan.graph);
    const isAtStop = this.ends && this.length < STRAIGHT_FINISH * plan.graph.spacing && !Number.isNaN(this.end.cost);
    if (isAtStop) this.cost = this.length + this.end.cost;
    this.orient(from);
    return true;
  }

  /** Sets `cos` and `sin`, once `points` are set. */
  orient(from: Point): void {
    const dx = this.points[2] - from.x;
    const dy = this.points[3] - from.y;
    const distance = Math.sqrt(dx * dx + dy * dy);
    this.cos = distance > 1e-9 ? dx / distance : 1;
    this.sin = distance > 1e-9 ? dy / distance : 0;
  }

  #append(point: Point): void {
    const at = this.#size;
    corners[at] = point.x;
    corners[at + 1] = point.y;
    this.#size = at + WIDTH;
    if (at === 0) return;
    const dx = point.x - corners[at - WIDTH];
    const dy = point.y - corners[at - WIDTH + 1];
    corners[at + ALONG] = corners[at - WIDTH + ALONG] + Math.sqrt(dx * dx + dy * dy);
  }

  /** Crosses from node to cheaper node. Returns whether it came to one that is not worth leaving. */
  #descend(plan: CostToGo): boolean {
    const descent = this.#descent;
    const farthest = this.ahead[this.ahead.length - 1] / plan.graph.spacing + STRAIGHT_FINISH;
    const end = corners[this.#size - WIDTH + ALONG] + farthest;
    while (corners[this.#size - WIDTH + ALONG] < end && this.#size < WIDTH * MOST_CROSSINGS) {
      if (!descent.cross(plan)) return true;
      this.#append(descent);
    }
    return false;
  }

  /** Finds the stop in the descent's node, and ends the route there. */
  #finish({ graph, costs, stops, stopCosts }: CostToGo): void {
    const { node } = this.#descent;
    const { end } = this;
    const point = this.#point;
    let k = 0;
    while (k < stops.length && stops[k].node !== node) k++;
    if (k < stops.length) {
      end.x = point.x = stops[k].x;
      end.y = point.y = stops[k].y;
      end.heading = stops[k].heading;
      end.cost = stops[k].cost;
    } else {
      graph.placeIn(node, point);
      graph.toMap(point);
      end.x = point.x;
      end.y = point.y;
      end.heading = NaN;
      end.cost = stopCosts.length > 0 && costs[node] >= stopCosts[node] ? costs[node] : NaN;
    }
    graph.toNodes(point);
    for (; this.#size > WIDTH; this.#size -= WIDTH) {
      const dx = corners[this.#size - WIDTH] - point.x;
      const dy = corners[this.#size - WIDTH + 1] - point.y;
      if (dx * dx + dy * dy > STRAIGHT_FINISH * STRAIGHT_FINISH) break;
    }
    this.#append(point);
  }

  #sample(graph: Graph): void {
    const { ahead, points } = this;
    const point = this.#point;
    const last = this.#size - WIDTH;
    for (let k = 0, at = 0; k < ahead.length; k++) {
      const along = ahead[k] / graph.spacing;
      while (at < last && corners[at + WIDTH + ALONG] <= along) at += WIDTH;
      point.x = corners[at];
      point.y = corners[at + 1];
      if (at < last) {
        const share = (along - corners[at + ALONG]) / (corners[at + WIDTH + ALONG] - corners[at + ALONG]);
        point.x += share * (corners[at + WIDTH] - point.x);
        point.y += share * (corners[at + WIDTH + 1] - point.y);
      }
      graph.toMap(point);
      points[2 * k] = point.x;
      points[2 * k + 1] = point.y;
    }
    const length = corners[last + ALONG] * graph.spacing;
    if (length > ahead[ahead.length - 1]) this.ends = false;
    this.length = Math.min(length, ahead[ahead.length - 1]);
  }
}
