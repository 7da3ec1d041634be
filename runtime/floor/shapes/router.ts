// Finds the route of one trip: where the body may stop, and the arcs that lead there.
import type { Sliced } from "../../core/numerics/slices.js";
import type { Point } from "../drives/motion.js";
import type { Clearance } from "../maps/clearance.js";
import type { Graph } from "../planning/graph.js";
import { Spares } from "../planning/spares.js";
import { arcOf, Pose, poseAt } from "./arc.js";
import type { Collider } from "./collider.js";
import type { Disc } from "./cover.js";
import { ArcCheck } from "./search/arc-check.js";
import { bestGoals, bestNodes, type Goal, type Place } from "./search/goals.js";
import { Heuristic } from "./search/heuristic.js";
import { search } from "./search/search.js";
import { settings } from "./search/settings.js";
import type { Root } from "./search/tree.js";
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

interface GoalRoot extends Root {
  readonly goal: Goal;
}

/** A heuristic from the start, and one from the goals that is made only once a plan's own cost to go will not serve. */
interface Memory {
  readonly fromStart: Heuristic;
  fromGoals?: Heuristic;
}

const spares = new Spares<Graph, Memory>();

const takeMemory = (graph: Graph): Memory => spares.take(graph) ?? { fromStart: new Heuristic(graph) };

/** The plan's own cost to go, if it is current and is for this one goal, unmoved. */
function solvedFor({ graph, places, solved }: Destination, goals: readonly Goal[]): Heuristic | undefined {
  const isOne = places.length === 1 && goals.length === 1 && goals[0].cost === 0;
  const serves = isOne && goals[0].x === places[0].x && goals[0].y === places[0].y && solved?.version === graph.version;
  return serves ? new Heuristic(graph, solved.costs) : undefined;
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
    const check = new ArcCheck(this.body, walls, {
      wanted: this.margin + this.#spare,
      least: this.margin + this.#spare / 4,
    });
    return [...(yield* bestGoals(check, places, from)), ...(yield* bestNodes(check, graph, stopCosts, from))];
  }

  *route(destination: Destination, departure: Departure): Sliced<Trip | NoTrip> {
    const { graph } = destination;
    const memory = takeMemory(graph);
    const result = yield* this.#route(destination, departure, memory);
    spares.giveBack(graph, memory);
    return result;
  }

  *#route(destination: Destination, departure: Departure, memory: Memory): Sliced<Trip | NoTrip> {
    const { graph } = destination;
    const { pose: start, vehicle } = departure;
    const { fromStart } = memory;
    const origin = [{ x: start.x, y: start.y, cost: 0 }];
    const hasChoice = destination.places.length > 1 || destination.stopCosts.length > 0;
    if (hasChoice) yield* fromStart.spreadFrom(origin);
    const goals = yield* this.goals(destination, hasChoice ? fromStart : undefined);
    if (goals.length === 0) return "no-room";
    const least = Math.min(...goals.map(({ cost }) => cost));
    this.nearness.share = NEAR_ENOUGH;
    const here = goals.find((goal) => goal.cost <= least + graph.spacing && this.nearness.holds(start, goal));
    if (here) return { start, legs: [], goal: here, walls: graph.walls };

    let fromGoals = solvedFor(destination, goals);
    if (!fromGoals) {
      fromGoals = memory.fromGoals ??= new Heuristic(graph);
      yield* fromGoals.spreadFrom(goals.map(({ x, y, cost }) => ({ x, y, cost: cost - least })));
    }
    const distance = fromGoals.near(start);
    if (distance === Infinity) return "cut-off";
    if (!hasChoice) yield* fromStart.spreadFrom(origin, { limit: distance + settings.beyond * vehicle.turningRadius });

    const ends: GoalRoot[] = [];
    for (const goal of goals) {
      const time = (goal.cost - least) / vehicle.robot.speed;
      for (const pose of this.#posesOf(goal, start, graph.walls)) ends.push({ pose, time, arc: STANDSTILL, goal });
    }
    return yield* this.#search(departure, fromStart, ends, fromGoals);
  }

  *#search(departure: Departure, fromStart: Heuristic, ends: GoalRoot[], fromGoals: Heuristic): Sliced<Trip | NoTrip> {
    const { pose, arc, vehicle, standing } = departure;
    const start = { roots: [{ pose, time: 0, arc }], heuristic: fromStart };
    const goal = { roots: ends, heuristic: fromGoals };
    const { walls, withoutOldMarks } = fromStart.graph;
    // An old mark is gone round, unless the cost to go finds it worth going to look.
    const checks = fromGoals.passesOldMark(pose) ? [] : this.checksOn(walls, departure);
    if (withoutOldMarks) checks.push(...this.checksOn(withoutOldMarks, departure));
    let failure: NoTrip = "exhausted";
    for (const check of checks) {
      const result = yield* search(vehicle, { check, start, goal });
      if (typeof result === "string") {
        failure = result;
        continue;
      }
      if (check.standing.length < standing.length) {
        const amongMovers = new ArcCheck(this.body, check.walls, {
          wanted: check.least / 2,
          least: check.least / 2,
          standing,
        });
        if (!amongMovers.allows(pose, this.margin, result.arcs, new Pose())) return "movers";
      }
      return { start: pose, legs: result.arcs, goal: ends[result.goal].goal, walls: check.walls };
    }
    return failure;
  }

  /** Whether the disc inside the body has a way from a place to any of these goals. */
  *joins(graph: Graph, { x, y }: Point, goals: readonly Goal[]): Sliced<boolean> {
    const memory = takeMemory(graph);
    yield* memory.fromStart.spreadFrom([{ x, y, cost: 0 }]);
    spares.giveBack(graph, memory);
    return goals.some((goal) => memory.fromStart.near(goal) < Infinity);
  }

  /**
   * The rules to search by, in turn. The first goes round standing movers, and asks for more room after a route has
   * failed, so that the same one is not found again. The last asks only for what is needed.
   */
  checksOn(walls: Clearance, { pose, vehicle, standing, failures, isStepwise }: Departure): ArcCheck[] {
    const { body, margin } = this;
    const gap = body.gapAt(walls, pose);
    // No more is asked of the braking check than it grants: the margin, or for a robot inside that, most of its gap.
    const least = gap < margin ? Math.max(Math.min((1 - SWING / 2) * gap, gap), -body.halfWidth / 4) : margin;
    // A robot can drive into places that leave it only its margin, so it may back out of them on the same terms.
    const cramped = vehicle.backward > 0 && gap < margin + settings.cramped * body.halfWidth ? pose : undefined;
    const checkWith = (times: number, movers: readonly Disc[]): ArcCheck =>
      new ArcCheck(body, walls, {
        wanted: margin + times * this.#spare,
        least,
        cramped,
        standing: movers,
        isStrict: isStepwise,
      });
    const more = isStepwise ? 0 : 2 * (failures % 3);
    return standing.length + more > 0 ? [checkWith(1 + more, standing), checkWith(1, [])] : [checkWith(1, [])];
  }

  /** Where any heading will do, the one that points straight from the start is tried too. */
  #posesOf(goal: Goal, start: Pose, walls: Clearance): readonly Pose[] {
    if (!Number.isNaN(goal.heading)) return goal.poses;
    const straight = poseAt(goal.x, goal.y, Math.atan2(goal.y - start.y, goal.x - start.x));
    const fits = this.body.gapAt(walls, straight) > this.margin + this.#spare;
    return fits ? [straight, ...goal.poses] : goal.poses;
  }
}
