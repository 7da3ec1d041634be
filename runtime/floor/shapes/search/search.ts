// A search over position and heading. Where the shortest way stalls it, other ways are tried before it goes on to the end.
import type { Sliced } from "../../../core/numerics/slices.js";
import type { Graph } from "../../planning/graph.js";
import { Spares } from "../../planning/spares.js";
import type { Vehicle } from "../vehicle.js";
import { BidirectionalSearch, type End, type Found, type NoRoute, type Query } from "./bidirectional.js";
import { closeBeyond, terrainOf } from "./bottleneck.js";
import { Heuristic, type Source } from "./heuristic.js";
import { settings } from "./settings.js";

const spares = new Spares<Graph, BidirectionalSearch>();

/** A route that keeps away from the place where a search has stalled, and from any where the next ones do. */
function* detour({ check, start, goal }: Query, stalled: BidirectionalSearch): Sliced<Found | undefined> {
  const { vehicle } = stalled;
  const { graph } = start.heuristic;
  const terrain = yield* terrainOf(graph);
  const [from, to] = [start, goal].map(({ roots }) => ({ roots, heuristic: new Heuristic(graph) }));
  const sourcesOf = ({ roots }: End): Source[] =>
    roots.map(({ pose: { x, y }, time }) => ({ x, y, cost: time * vehicle.robot.speed }));
  const other = new BidirectionalSearch(vehicle, settings.deferralOnDetour);
  for (let tries = 0, tree = stalled.stalest; tries < settings.detours; tries++, tree = other.stalest) {
    closeBeyond(tree.nearest, tree.heuristic, settings.closed * check.body.reach, terrain);
    yield* to.heuristic.spreadFrom(sourcesOf(to), { terrain });
    if (to.heuristic.near(from.roots[0].pose) === Infinity) break;
    yield* from.heuristic.spreadFrom(sourcesOf(from), { terrain });
    other.clear();
    const result = yield* other.run({ check, start: from, goal: to }, settings.mostStale);
    if (result !== "stalled") return typeof result === "string" ? undefined : result;
  }
  return undefined;
}

export function* search(vehicle: Vehicle, query: Query): Sliced<Found | NoRoute> {
  const { graph } = query.start.heuristic;
  const spare = spares.take(graph);
  const main = spare?.vehicle.hasLimitsOf(vehicle) ? spare : new BidirectionalSearch(vehicle);
  // A mover that stands in the way is no reason for a long detour, since it may soon go.
  let result = yield* main.run(query, query.check.standing.length > 0 ? Infinity : settings.mostStale);
  if (result === "stalled") result = (yield* detour(query, main)) ?? (yield* main.run(query));
  main.clear();
  spares.giveBack(graph, main);
  return result;
}
