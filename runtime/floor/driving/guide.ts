import { Point } from "../drives/motion.js";
import type { CostToGo } from "../planning/cost-to-go.js";
import { Descent } from "./descent.js";
import type { Route } from "./route.js";

/** The way on from a place: a unit vector in the map's frame, or zero where there is none. */
export class Slope extends Point {
  /** The cost to go, in metres. */
  cost = NaN;
  /** The greatest speed that the way ahead allows. */
  speed = Infinity;
}

/** What a robot steers by. `plan` is the one in force, and leads to where the goal ends. Only `update` changes later answers. */
export interface Guide {
  /** Call it once a tick, with the robot's place. */
  update(plan: CostToGo, robot: Point): void;
  /** Sets `route` to the stretch ahead of a place. Returns whether any route leads from there. */
  trace(plan: CostToGo, from: Point, route: Route): boolean;
  /** Sets `slope` at the start of an imagined drive, and at each later place of it. Off the routes, it is left as it was. */
  start(plan: CostToGo, from: Point, slope: Slope): void;
  moveTo(plan: CostToGo, place: Point, slope: Slope): void;
  /** The whole route from a place that has one, as [x, y] points. */
  outline(plan: CostToGo, from: Point): number[][];
  /** A place that must be passed on the way, and from which no route leads on; if there is one. */
  cutOff(plan: CostToGo): number[] | undefined;
  /** One for another controller, which has got as far. */
  copy(): Guide;
}

/** Steers down the plan's cost to go. */
export class FieldGuide implements Guide {
  readonly #descent = new Descent();

  update(): void {}

  trace(plan: CostToGo, from: Point, route: Route): boolean {
    return route.trace(plan, from);
  }

  start(plan: CostToGo, from: Point, slope: Slope): void {
    if (this.#descent.enter(plan, from) || this.#descent.returnToRoute(plan, from)) this.#read(plan, slope);
  }

  moveTo(plan: CostToGo, place: Point, slope: Slope): void {
    if (this.#descent.enter(plan, place)) this.#read(plan, slope);
  }

  outline(plan: CostToGo, from: Point): number[][] {
    const [descent, place, points] = [this.#descent, new Point(), [[from.x, from.y]]];
    if (!descent.enter(plan, from) && !descent.returnToRoute(plan, from)) return points;
    for (descent.interpolate(plan); descent.cross(plan); points.push([place.x, place.y])) {
      [place.x, place.y] = [descent.x, descent.y];
      plan.graph.toMap(place);
    }
    const stop = plan.stops.find(({ node }) => node === descent.node);
    return stop ? [...points, [stop.x, stop.y]] : points;
  }

  cutOff(): undefined {}

  copy(): Guide {
    return new FieldGuide();
  }

  #read(plan: CostToGo, slope: Slope): void {
    this.#descent.interpolate(plan);
    const { fallX, fallY, cost } = this.#descent;
    const { cos, sin } = plan.graph.walls;
    const fall = Math.sqrt(fallX * fallX + fallY * fallY) || 1;
    slope.x = (cos * fallX - sin * fallY) / fall;
    slope.y = (sin * fallX + cos * fallY) / fall;
    slope.cost = cost;
    slope.speed = Infinity;
  }
}
