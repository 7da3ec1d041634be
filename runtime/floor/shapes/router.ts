// Finds the route of one trip: where the body may stop, and the arcs that lead there.
import type { Sliced } from "../../core/numerics/slices.js";
import type { Clearance } from "../maps/clearance.js";
import type { Graph } from "../planning/graph.js";
import { arcOf, Pose, poseAt } from "./arc.js";
import type { Collider } from "./collider.js";
import type { Disc } from "./cover.js";
import { ArcCheck } from "./search/arc-check.js";
import { bestGoals, bestNodes, type Goal, type Place } from "./search/goals.js";
import { Heuristic } from "./search/heuristic.js";
import { search } from "./search/search.js";
import { settings } from "./search/settings.js";
import { SWING } from "./swept-test.js";
import type { Departure, Nearness, NoTrip, Trip } from "./trip.js";

/** A robot needs no trip within this share of what counts as arrived. The rest keeps noise from setting it off again. */
const NEAR_ENOUGH = 0.75;

export const STANDSTILL = arcOf(0, 0);

/** Where a robot may stop on a floor: at exact places, and for a cost that is a function at each node. */
export interface Destination {
  readonly graph: Graph;
  readonly places: readonly Place[];
  readonly stopCosts: Float64Array;
  /** The cost to go to them, as of a version of the graph, if that is known. */
  readonly solved?: { readonly version: number; readonly costs: Float64Array };
}

export class Router {
  /** The gap that routes keep beyond the margin. */
  readonly #spare: number;

  constructor(
    readonly body: Collider,
    private readonly margin: number,
    private readonly nearness: Nearness,
  ) {
    this.#spare = settings.spare * body.halfWidth;
  }

  /** The best places to stop. With the cost from the robot, the way there counts. */
  *goals({ graph, places, stopCosts }: Destination, from?: Heuristic): Sliced<Goal[]> {
    const walls = graph.withoutOldMarks ?? graph.walls;
    const check = new ArcCheck(this.body, walls, this.margin + this.#spare, this.margin + this.#spare / 4);
    return [...(yield* bestGoals(check, places, from)), ...(yield* bestNodes(check, graph, stopCosts, from))];
  }

  *route(destination: Destination, departure: Departure): Sliced<Trip | NoTrip> {
    const heuristics = [Heuristic.take(destination.graph), Heuristic.take(destination.graph)];
    const result = yield* this.#route(destination, departure, heuristics);
    for (const heuristic of heuristics) heuristic.giveBack();
    return result;
  }

  *#route(destination: Destination, departure: Departure, [fromStart, fromGoals]: Heuristic[]): Sliced<Trip | NoTrip> {
    const { graph } = destination;
    const { pose: start, vehicle } = departure;
    yield* fromStart.spreadFrom([{ x: start.x, y: start.y, cost: 0 }]);
    const goals = yield* this.goals(destination, fromStart);
    if (goals.length === 0) return "no-room";
    const least = Math.min(...goals.map(({ cost }) => cost));
    this.nearness.share = NEAR_ENOUGH;
    const here = goals.find((goal) => goal.cost <= least + graph.spacing && this.nearness.holds(start, goal));
    if (here) return { start, legs: [], goal: here, walls: graph.walls };
    // The plan's own cost to go serves for one goal that has not moved. It is copied, since its memory will be used again.
    const { solved, places } = destination;
    const isSolved =
      solved?.version === graph.version &&
      places.length === 1 &&
      goals[0].x === places[0].x &&
      goals[0].y === places[0].y;
    if (isSolved && goals.length === 1 && least === 0) fromGoals.costs.set(solved.costs);
    else yield* fromGoals.spreadFrom(goals.map(({ x, y, cost }) => ({ x, y, cost: cost - least })));
    if (!fromGoals.leadsFrom(start)) return "cut-off";

    const ends = goals.flatMap((goal) => {
      const time = (goal.cost - least) / vehicle.robot.speed;
      return this.#posesOf(goal, start, graph.walls).map((pose) => ({ goal, pose, time, arc: STANDSTILL }));
    });
    const from = { roots: [{ pose: start, time: 0, arc: departure.arc }], heuristic: fromStart };
    const hoped = graph.withoutOldMarks ?? graph.walls;
    // An old mark is gone round, unless the cost to go finds it worth going to look.
    const choices = new Set([fromGoals.passesOldMark(start) ? hoped : graph.walls, hoped]);
    let found: NoTrip = "exhausted";
    for (const check of [...choices].flatMap((walls) => this.checksOn(walls, departure))) {
      const result = yield* search(vehicle, check, from, { roots: ends, heuristic: fromGoals });
      if (typeof result === "string") {
        found = result;
        continue;
      }
      const amongMovers = new ArcCheck(this.body, check.walls, check.least / 2, check.least / 2, departure.standing);
      const mayMeet = check.standing.length < departure.standing.length;
      if (mayMeet && !amongMovers.allows(start, this.margin, result.arcs, new Pose())) return "movers";
      return { start, legs: result.arcs, goal: ends[result.goal].goal, walls: check.walls };
    }
    return found;
  }

  /**
   * The rules to search by, in turn. The first goes round standing movers, and asks for more room after a route has
   * failed, so that the same one is not found again. The last asks only for what is needed.
   */
  checksOn(walls: Clearance, { pose, standing, failures, isStepwise }: Departure): ArcCheck[] {
    const { body, margin } = this;
    const gap = new ArcCheck(body, walls, 0, 0).gapAt(pose);
    // No more is asked of the braking check than it grants: the margin, or for a robot inside that, most of its gap.
    const least = gap < margin ? Math.max(Math.min((1 - SWING / 2) * gap, gap), -body.halfWidth / 4) : margin;
    const checkWith = (spares: number, movers: readonly Disc[]): ArcCheck =>
      new ArcCheck(body, walls, margin + spares * this.#spare, least, movers, isStepwise);
    const more = isStepwise ? 0 : 2 * (failures % 3);
    return standing.length + more > 0 ? [checkWith(1 + more, standing), checkWith(1, [])] : [checkWith(1, [])];
  }

  /** Where any heading will do, the one that points straight from the start is tried too. */
  #posesOf(goal: Goal, start: Pose, walls: Clearance): readonly Pose[] {
    if (!Number.isNaN(goal.heading)) return goal.poses;
    const straight = poseAt(goal.x, goal.y, Math.atan2(goal.y - start.y, goal.x - start.x));
    const fits = new ArcCheck(this.body, walls, 0, 0).gapAt(straight) > this.margin + this.#spare;
    return fits ? [straight, ...goal.poses] : goal.poses;
  }
}
