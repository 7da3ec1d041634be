// Keeps to a line. Where that is blocked, or the robot is not on it, a cost to go leads to where it can be taken up.
import type { Point } from "../drives/motion.js";
import { FieldGuide, type Guide, type Slope } from "../driving/guide.js";
import { Route } from "../driving/route.js";
import { ClearanceProbe } from "../maps/clearance.js";
import type { CostToGo } from "../planning/cost-to-go.js";
import type { Graph } from "../planning/graph.js";
import type { Scales } from "../scales.js";
import { Detour } from "./detour.js";
import { type Line, settings } from "./line.js";

/** As numbers of samples. */
const [LEAVE, CLEAR, SIGHT] = [settings.leave, settings.clear, settings.sight].map((radii) =>
  Math.round(radii / settings.spacing),
);

export class LineGuide implements Guide {
  /** The last sample that has been passed. On a detour, it is the one at which the line will be taken up. */
  #progress = 0;
  #isOnLine = false;
  /** The first sample in sight where the robot does not fit, or −1. */
  #blocked = -1;
  /** The sample that an imagined drive has got to. */
  #imagined = 0;

  readonly #detour: Detour;
  readonly #field = new FieldGuide();
  readonly #probe = new ClearanceProbe();
  readonly #route: Route;

  /** `braking` is the robot's deceleration. */
  constructor(
    private readonly line: Line,
    private readonly scales: Scales,
    private readonly braking: number,
  ) {
    this.#detour = new Detour(line);
    this.#route = new Route(scales.ahead);
  }

  copy(): Guide {
    const copy = new LineGuide(this.line, this.scales, this.braking);
    [copy.#progress, copy.#isOnLine] = [this.#progress, this.#isOnLine];
    return copy;
  }

  update({ graph }: CostToGo, robot: Point): void {
    const detour = this.#detour;
    if (!this.#isOnLine && this.#progress > 0) this.#progress = this.#nextClear(graph, this.#progress);
    this.#isOnLine = this.#canReach(graph, robot);
    if (this.#isOnLine) {
      this.#progress = this.#project(this.#progress, robot);
      this.#blocked = this.#firstBlocked(graph);
    } else this.#blocked = this.#fits(graph, this.#progress) ? -1 : this.#progress;
    if (this.#blocked >= 0 && this.#blocked - this.#progress <= LEAVE) {
      this.#progress = this.#nextClear(graph, this.#blocked);
      this.#isOnLine = false;
    }
    if (this.#isOnLine || this.#progress === this.line.last) return detour.end();
    detour.advance(graph, this.#progress, robot, !detour.plan || !this.#route.trace(detour.plan, robot));
  }

  trace(plan: CostToGo, from: Point, route: Route): boolean {
    if (this.#isOnLine) return this.#traceLine(from, route);
    const detour = this.#detour;
    if (this.#progress === this.line.last) return route.trace(plan, from);
    if (!(detour.plan && route.trace(detour.plan, from))) {
      if ((detour.plan && detour.isWhole) || !route.trace(plan, from)) return false;
      this.#wait(from, route);
    }
    // The robot does not arrive where a detour ends.
    route.end.cost = NaN;
    return true;
  }

  start(plan: CostToGo, from: Point, slope: Slope): void {
    this.#imagined = this.#progress;
    if (this.#isOnLine) this.moveTo(plan, from, slope);
    else this.#field.start(this.#detour.plan ?? plan, from, slope);
  }

  moveTo(plan: CostToGo, place: Point, slope: Slope): void {
    if (!this.#isOnLine) return this.#field.moveTo(this.#detour.plan ?? plan, place, slope);
    const { x, y, left, speeds, last } = this.line;
    this.#imagined = this.#project(this.#imagined, place);
    const aim = Math.min(this.#imagined + SIGHT, last);
    const distance = Math.sqrt((x[aim] - place.x) ** 2 + (y[aim] - place.y) ** 2);
    slope.x = (x[aim] - place.x) / (distance || 1);
    slope.y = (y[aim] - place.y) / (distance || 1);
    slope.cost = left[aim] + distance;
    slope.speed = speeds[this.#imagined];
  }

  outline(plan: CostToGo, from: Point): number[][] {
    const { x, y, last } = this.line;
    if (!this.#isOnLine && this.#progress === last) return this.#field.outline(plan, from);
    const points = this.#detour.plan ? this.#field.outline(this.#detour.plan, from) : [[from.x, from.y]];
    for (let k = this.#progress; k <= last; k++) points.push([x[k], y[k]]);
    return points;
  }

  cutOff({ graph, costs }: CostToGo): number[] | undefined {
    const { x, y, last } = this.line;
    for (let k = 0, run = 0; k <= last; k++) {
      const fits = this.#fits(graph, k);
      graph.toNodes(this.#probe);
      run = fits && costs[graph.nodeAt(this.#probe)] === Infinity ? run + 1 : 0;
      if (run > CLEAR) return [x[k], y[k]];
    }
    return undefined;
  }

  /** Goes on from a sample for as long as the next is nearer to a place, or is passed. So no lane or loop is skipped. */
  #project(from: number, place: Point): number {
    const { x, y, last } = this.line;
    const passed = (settings.passed * this.scales.radius) ** 2;
    let square = (x[from] - place.x) ** 2 + (y[from] - place.y) ** 2;
    for (; from < last; from++) {
      const next = (x[from + 1] - place.x) ** 2 + (y[from + 1] - place.y) ** 2;
      if (next > square && next > passed) break;
      square = next;
    }
    return from;
  }

  #traceLine(from: Point, route: Route): boolean {
    const { x, y, left, speeds, last, heading } = this.line;
    const { ahead, points, end } = route;
    const { radius } = this.scales;
    const sample = this.#project(this.#progress, from);
    const distance = Math.sqrt((x[sample] - from.x) ** 2 + (y[sample] - from.y) ** 2);
    // On the line, the robot is behind the sample that it has passed. Off the line, it is beside it.
    const behind = Math.max(0, Math.min(distance, 2 * settings.passed * radius - distance));
    for (let k = 0, at = sample; k < ahead.length; k++) {
      const wanted = left[sample] + behind - ahead[k];
      while (at < last && left[at + 1] >= wanted) at++;
      const next = Math.min(at + 1, last);
      const share = at < last ? Math.max(0, left[at] - wanted) / (left[at] - left[next] || 1) : 0;
      points[2 * k] = x[at] + share * (x[next] - x[at]);
      points[2 * k + 1] = y[at] + share * (y[next] - y[at]);
    }
    route.cost = left[sample] + distance;
    route.length = Math.min(route.cost, ahead[ahead.length - 1]);
    // The end counts only once it is close along the line, since a loop passes its own end.
    route.ends = left[sample] < radius;
    end.x = x[last];
    end.y = y[last];
    end.heading = heading;
    end.cost = route.least = 0;
    const room = this.#blocked < 0 ? Infinity : Math.max(left[sample] - left[this.#blocked] - radius, radius);
    route.speed = Math.min(speeds[sample], Math.sqrt(2 * settings.effort * this.braking * room));
    route.orient(from);
    return true;
  }

  /** A route that goes nowhere, while a detour is being planned. */
  #wait(from: Point, route: Route): void {
    for (let k = 0; k < route.points.length; k += 2) {
      route.points[k] = route.end.x = from.x;
      route.points[k + 1] = route.end.y = from.y;
    }
    route.ends = true;
    route.end.heading = NaN;
    route.length = route.speed = 0;
    route.cost = route.least = this.line.left[this.#progress];
    route.cost += Math.hypot(this.line.x[this.#progress] - from.x, this.line.y[this.#progress] - from.y);
  }

  #fits({ walls, tight }: Graph, sample: number): boolean {
    const probe = this.#probe;
    probe.x = this.line.x[sample];
    probe.y = this.line.y[sample];
    walls.measure(probe);
    return probe.distance >= (tight - 0.4) * walls.cell;
  }

  #firstBlocked(graph: Graph): number {
    const { left, last } = this.line;
    const { ahead } = this.#route;
    const farthest = left[this.#progress] - ahead[ahead.length - 1];
    for (let k = this.#progress; k <= last && left[k] >= farthest; k++) if (!this.#fits(graph, k)) return k;
    return -1;
  }

  /** The first sample from which the line is clear for a stretch, or else the last. */
  #nextClear(graph: Graph, from: number): number {
    const { last } = this.line;
    for (let k = from; k <= Math.min(from + CLEAR, last); k++) if (!this.#fits(graph, k)) from = k + 1;
    return Math.min(from, last);
  }

  /** Whether the robot is near its place on the line, and can drive straight there. */
  #canReach({ walls }: Graph, robot: Point): boolean {
    const { radius, margin } = this.scales;
    const probe = this.#probe;
    const dx = this.line.x[this.#progress] - robot.x;
    const dy = this.line.y[this.#progress] - robot.y;
    const radii = Math.sqrt(dx * dx + dy * dy) / radius;
    if (radii > (this.#isOnLine ? settings.strayed : settings.near)) return false;
    const steps = Math.ceil(radii / settings.spacing);
    for (let k = 1; k <= steps; k++) {
      probe.x = robot.x + (dx * k) / steps;
      probe.y = robot.y + (dy * k) / steps;
      walls.measure(probe);
      if (probe.distance < radius + margin / 2) return false;
    }
    return true;
  }
}
