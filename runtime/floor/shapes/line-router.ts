// The route for `follow`: the straight runs of the line on which the body fits, and the turns and detours between them.
import type { Sliced } from "../../core/numerics/slices.js";
import { arcOf, Pose, poseAt, wrapped } from "./arc.js";
import { STANDSTILL, type Destination, type Router } from "./router.js";
import type { ArcCheck } from "./search/arc-check.js";
import { Connection } from "./search/connect.js";
import { Move } from "./search/move.js";
import type { Departure, Leg, NoTrip, Trip } from "./trip.js";
import type { Vehicle } from "./vehicle.js";

/** Lengths are in half widths of the body. */
const settings = {
  /** Points that lie this near a straight line are dropped, so that a path drawn on a grid is not all corners. */
  straight: 0.15,
  /** A differential drive rounds a corner by at most this. */
  rounding: 0.25,
  /** The spacing at which the body is tried on the line. */
  spacing: 0.5,
  /** A robot that is this near the pose where it takes up the line, and this many radians, needs no route there. */
  near: 0.3,
  aligned: 0.15,
  /** A trip ends early after this many searches, or legs, so that planning never keeps the robot waiting for long. */
  mostSearches: 6,
  mostLegs: 1000,
} as const;

type Points = readonly (readonly number[])[];

/** A straight piece of the line, or of one of its sides. */
interface Run {
  readonly start: Pose;
  readonly length: number;
  /** How far along the line it begins. */
  readonly along: number;
}

/** Keeps each point that the straight line from the last one kept cannot skip. One pass, by the sleeve method. */
function simplified(points: Points, tolerance: number): Points {
  const kept = [points[0]];
  let [middle, low, high, farthest] = [NaN, -Infinity, Infinity, 0];
  for (let k = 1; k < points.length; k++) {
    const [x, y] = [0, 1].map((axis) => points[k][axis] - kept[kept.length - 1][axis]);
    const distance = Math.hypot(x, y);
    if (Number.isNaN(middle) && distance <= tolerance) continue;
    if (Number.isNaN(middle)) middle = Math.atan2(y, x);
    const angle = wrapped(Math.atan2(y, x) - middle);
    if (angle < low || angle > high || distance < farthest - tolerance) {
      kept.push(points[--k]);
      [middle, low, high, farthest] = [NaN, -Infinity, Infinity, 0];
      continue;
    }
    const spread = Math.asin(Math.min(1, tolerance / distance));
    [low, high, farthest] = [
      Math.max(low, angle - spread),
      Math.min(high, angle + spread),
      Math.max(farthest, distance),
    ];
  }
  return Number.isNaN(middle) ? kept : [...kept, points[points.length - 1]];
}

const partOf = ({ start, along }: Run, from: number, to: number): Run => ({
  start: new Pose().along(start, arcOf(from, 0), 1),
  length: to - from,
  along: along + from,
});

export class LineRouter {
  readonly length: number;
  readonly #sides: Run[] = [];

  constructor(
    points: Points,
    private readonly router: Router,
  ) {
    const corners = simplified(points, settings.straight * router.body.halfWidth);
    let along = 0;
    for (let k = 1; k < corners.length; k++) {
      const [[x, y], [toX, toY]] = [corners[k - 1], corners[k]];
      const length = Math.hypot(toX - x, toY - y);
      this.#sides.push({ start: poseAt(x, y, Math.atan2(toY - y, toX - x)), length, along });
      along += length;
    }
    this.length = along;
  }

  /** The route from `along` the line. `end` is where the line ends. */
  *route(end: Destination, departure: Departure, along: number): Sliced<Trip | NoTrip> {
    const { vehicle } = departure;
    const { walls } = end.graph;
    const [check] = this.router.checksOn(walls, departure);
    const legs: Leg[] = [];
    let [start, here, searches] = [departure.pose, departure, 0];
    for (const run of this.#runs(check, vehicle, along)) {
      if (!run) {
        yield;
        continue;
      }
      if (searches >= settings.mostSearches || legs.length >= settings.mostLegs) return { start, legs, walls };
      let joining = legs.length === 0 && this.#isAt(here.pose, run.start) ? [] : this.#turn(check, here, run.start);
      if (!joining) {
        const trip = yield* this.router.route(
          { graph: end.graph, stopCosts: end.stopCosts, places: [{ ...run.start, cost: 0 }] },
          here,
        );
        if (legs.length > 0) searches++;
        // A run that the robot has no room to turn into is left out. One that is cut off ends the route.
        if (trip === "cut-off") return trip;
        if (trip === "movers") return legs.length > 0 ? { start, legs, walls } : trip;
        if (typeof trip === "string" || trip.walls !== walls) continue;
        joining = [...trip.legs];
      }
      if (legs.length === 0 && joining.length === 0) start = run.start;
      legs.push(...joining.map(({ length, turn }) => ({ length, turn, along: run.along })));
      legs.push({ length: run.length, turn: 0, along: run.along, isLine: true });
      here = { ...departure, pose: partOf(run, run.length, run.length).start, arc: arcOf(run.length, 0) };
    }
    const last = yield* this.router.route(end, { ...here, arc: legs.length > 0 ? STANDSTILL : here.arc });
    if (typeof last === "string") return last === "movers" && legs.length > 0 ? { start, legs, walls } : last;
    const rest = last.legs.map(({ length, turn }) => ({ length, turn, along: this.length }));
    return { ...last, start, legs: [...legs, ...rest] };
  }

  /** The runs in order, each short of the corners and obstacles at its ends. Undefined stands for a pause. */
  *#runs(check: ArcCheck, vehicle: Vehicle, along: number): Generator<Run | undefined> {
    const spacing = settings.spacing * check.body.halfWidth;
    const room = vehicle.isCar ? 1.5 * vehicle.turningRadius : check.body.reach;
    const pose = new Pose();
    let work = 0;
    for (let k = 0; k < this.#sides.length; k++) {
      const side = this.#sides[k];
      if (side.along + side.length <= along) continue;
      const first = Math.max(this.#setback(k, vehicle), along - side.along);
      const last = side.length - this.#setback(k + 1, vehicle);
      const steps = last > first ? Math.ceil((last - first) / spacing) : -1;
      const whole = arcOf(last, 0);
      let from = first;
      for (let step = 0; step <= steps; step++) {
        const at = first + ((last - first) * step) / steps;
        if (++work % 400 === 0) yield;
        if (check.gapAt(pose.along(side.start, whole, at / last)) >= check.wanted) continue;
        if (at - room > from) yield partOf(side, from, at - room);
        from = at + room;
      }
      if (last > from) yield partOf(side, from, last);
    }
  }

  /** How far before a corner, and after it, the robot is off the straight. */
  #setback(corner: number, { isCar, turningRadius }: Vehicle): number {
    const [before, after] = [this.#sides[corner - 1], this.#sides[corner]];
    if (!before || !after) return 0;
    const half = Math.abs(wrapped(after.start.heading - before.start.heading)) / 2;
    const widest = turningRadius * Math.min(Math.tan(half), 1);
    const rounded = (settings.rounding * this.router.body.halfWidth) / Math.tan(half / 2);
    return isCar ? widest : Math.min(widest, rounded, 0.49 * before.length, 0.49 * after.length);
  }

  /** One arc if that joins the poses, as round a corner, or else three. Undefined if they are not clear. */
  #turn(check: ArcCheck, { pose, arc, vehicle }: Departure, to: Pose): Leg[] | undefined {
    const turn = wrapped(to.heading - pose.heading);
    const chord = Math.hypot(to.x - pose.x, to.y - pose.y);
    const bend = arcOf(chord * (turn / 2 / Math.sin(turn / 2) || 1), turn);
    const reached = new Pose().along(pose, bend, 1);
    const isSharp = vehicle.isCar && Math.abs(turn) * vehicle.turningRadius > 1.001 * bend.length;
    let arcs = [bend];
    if (isSharp || Math.hypot(reached.x - to.x, reached.y - to.y) > 1e-4) {
      const connection = new Connection(vehicle);
      const [before, after] = [new Move(vehicle).set(arc.length, arc.turn), new Move(vehicle).set(1, 0)];
      connection.find(pose, before, to, after, vehicle.isCar ? vehicle.turningRadius : 0, Infinity);
      arcs = connection.arcs;
    }
    return check.allows(pose, check.gapAt(pose), arcs, reached) ? arcs : undefined;
  }

  #isAt(pose: Pose, to: Pose): boolean {
    const isNear = Math.hypot(pose.x - to.x, pose.y - to.y) < settings.near * this.router.body.halfWidth;
    return isNear && Math.abs(wrapped(pose.heading - to.heading)) < settings.aligned;
  }
}
