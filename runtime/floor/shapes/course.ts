// One goal of a robot with a shape: how to find a trip to it, and what came of the last try.
import type { Sliced } from "../../core/numerics/slices.js";
import { Point } from "../drives/motion.js";
import type { Aims, Course } from "../pilot.js";
import type { CostToGo } from "../planning/cost-to-go.js";
import type { Scales } from "../scales.js";
import { type Finding, noRoomFor, noRouteFrom } from "../verdict.js";
import type { Collider } from "./collider.js";
import { LineRouter } from "./line-router.js";
import { type Destination, Router } from "./router.js";
import type { Goal } from "./search/goals.js";
import { MOST_NODES } from "./search/nodes.js";
import { type Departure, Nearness, type NoTrip, type Trip } from "./trip.js";

/** Unless `within` says otherwise, a robot has arrived within this many tolerances and radians, as a round one has. */
const [ARRIVED, HEADING_TOLERANCE] = [1.6, 0.05];

const movedOf = (goals: readonly Goal[]): Finding["moved"] =>
  goals
    .filter(({ x, y, asked }) => x !== asked.x || y !== asked.y)
    .map(({ x, y, asked }) => ({ from: [asked.x, asked.y], to: [x, y] }));

export class ShapedCourse implements Course {
  readonly nearness: Nearness;
  /** What `fit` found. The trip is kept until a tick takes it up. */
  isUnreachable = false;
  first?: { readonly plan: CostToGo; readonly departure: Departure; readonly trip: Trip };
  /** The places that goals were moved to, where the body did not fit. */
  moved: readonly Point[] = [];
  /** For `follow`: how far along the line the robot has got, in metres. */
  along = 0;

  readonly #router: Router;
  readonly #line?: LineRouter;

  /** `departureAt` gives the departure of a robot in a state. */
  constructor(
    private readonly aims: Aims,
    private readonly body: Collider,
    private readonly scales: Scales,
    private readonly speed: number,
    private readonly departureAt: (state: ArrayLike<number>) => Departure,
  ) {
    const { distance = ARRIVED * scales.tolerance, heading = HEADING_TOLERANCE } = aims.within;
    this.nearness = new Nearness(distance, heading);
    this.#router = new Router(body, scales.margin, this.nearness);
    this.#line = aims.line && new LineRouter(aims.line, this.#router);
  }

  /** The metres of the line that are left, if there is one. */
  get lineLeft(): number {
    return this.#line ? Math.max(this.#line.length - this.along, 0) : 0;
  }

  *assess(plan: CostToGo, from?: readonly number[]): Sliced<Finding> {
    const finding = yield* this.#find(plan, from);
    this.isUnreachable = finding.obstacle !== undefined;
    this.moved = finding.moved.map(({ to: [x, y] }) => Object.assign(new Point(), { x, y }));
    return finding;
  }

  /** With a heading in `from`, it searches to the end. Otherwise it can only ask where the body fits. */
  *#find(plan: CostToGo, from?: readonly number[]): Sliced<Finding> {
    if (!from || from.length < 3) {
      const goals = yield* this.#router.goals(this.#destination(plan));
      if (goals.length === 0) return { obstacle: noRoomFor(this.aims.targets), moved: [] };
      const [obstacle, moved] = [noRouteFrom(plan, this.scales, from), movedOf(goals)];
      if (!from || !obstacle || moved.length === 0) return { obstacle, moved };
      // The cost to go is for the goals as they were asked for, and one may have been moved out of a closed recess.
      const isJoined = yield* this.#router.joins(plan.graph, { x: from[0], y: from[1] }, goals);
      return { obstacle: isJoined ? undefined : obstacle, moved };
    }
    const departure = this.departureAt(from);
    const result = yield* this.route(plan, departure);
    if (typeof result !== "string") {
      this.first = { plan, departure, trip: result };
      return { moved: movedOf(result.goal ? [result.goal] : []) };
    }
    const isCramped = this.body.gapAt(plan.graph.walls, departure.pose) < this.scales.margin / 2;
    const causes: Partial<Record<NoTrip, string>> = {
      "no-room": noRoomFor(this.aims.targets),
      "cut-off": noRouteFrom(plan, this.scales, from) ?? "no route that is wide enough for the robot leads all the way",
      exhausted: isCramped
        ? "the robot stands too near a wall to turn away from it: move it by hand"
        : "the robot is narrow enough for the way to the goal, but has no room to make its turns",
      overflowed: `no route was found among ${MOST_NODES} poses: the shortest way is too tight to turn in, so give a goal on another`,
    };
    return { obstacle: causes[result], moved: [] };
  }

  *route(plan: CostToGo, departure: Departure): Sliced<Trip | NoTrip> {
    const destination = this.#destination(plan);
    // Under way, the line is taken up where the robot has had room to get back to it.
    const { isCar, turningRadius } = departure.vehicle;
    const lead = this.along > 0 ? Math.abs(departure.arc.length) + (isCar ? turningRadius : this.body.halfWidth) : 0;
    plan.readers++;
    const trip = yield* (
      this.#line?.route(destination, departure, this.along + lead) ?? this.#router.route(destination, departure)
    );
    plan.readers--;
    return trip;
  }

  /** One that has got as far, and can search while this one does. */
  copy(): ShapedCourse {
    return Object.assign(new ShapedCourse(this.aims, this.body, this.scales, this.speed, this.departureAt), {
      along: this.along,
    });
  }

  /** A function's exact minima are among the plan's stops. */
  #destination({ graph, stops, stopCosts, version, costs }: CostToGo): Destination {
    const { targets } = this.aims;
    const exact = targets.goals.map(({ point: [x, y, heading = NaN], offset }) => ({
      x,
      y,
      heading,
      cost: this.speed * offset,
    }));
    const minima = targets.other ? stops.filter(({ heading }) => Number.isNaN(heading)) : [];
    return { graph, places: [...exact, ...minima], stopCosts, solved: { version, costs } };
  }
}
