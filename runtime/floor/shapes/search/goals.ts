// The poses at which a body may stop: the roots of the search's second tree.
import type { Sliced } from "../../../core/numerics/slices.js";
import { Point } from "../../drives/motion.js";
import type { Graph } from "../../planning/graph.js";
import { type Placed, type Pose, poseAt } from "../arc.js";
import type { ArcCheck } from "./arc-check.js";
import type { Heuristic } from "./heuristic.js";
import { settings } from "./settings.js";

/** A place to stop, in the map's frame. Its heading is NaN where any will do, and its cost is in metres of driving. */
export interface Place extends Placed {
  readonly cost: number;
}

/** A place where the body fits, at each of these poses. It was `asked` for, or is close by one that was. */
export interface Goal extends Place {
  readonly poses: readonly Pose[];
  readonly asked: Place;
}

/** How many of the best exact goals, and of the best nodes of a function, are searched for. */
const [MOST_GOALS, MOST_NODES] = [32, 4];
/** A goal where the body does not fit moves by at most this many half widths, in this many rings. */
const [MOST_MOVE, RINGS] = [2.5, 16];
/** Where none of the search's headings fits, this many times as many are tried. */
const FINER = 6;
/** Readings of the body's gap between pauses. Looking at a node counts as a thirtieth of one. */
const SLICE = 256;
/** The places, each tried at every heading, that this pays for. */
const PLACES_PER_SLICE = SLICE / settings.headings;

function posesAt(check: ArcCheck, { x, y, heading }: Placed, headings: number): Pose[] {
  const poses: Pose[] = [];
  for (let k = 0; k < (Number.isNaN(heading) ? headings : 1); k++) {
    const pose = poseAt(x, y, Number.isNaN(heading) ? (2 * Math.PI * k) / headings : heading);
    if (check.gapAt(pose) >= check.least) poses.push(pose);
  }
  return poses;
}

const goalAt = ({ x, y, heading, cost }: Place, poses: Pose[], asked: Place): Goal => ({
  x,
  y,
  heading,
  cost,
  poses,
  asked,
});

/** The place itself if the body fits there, or else the nearest close by where it has the room that routes want. */
function* goalNear(check: ArcCheck, asked: Place): Sliced<Goal | undefined> {
  for (const headings of [settings.headings, FINER * settings.headings]) {
    const poses = posesAt(check, asked, headings);
    if (poses.length > 0) return goalAt(asked, poses, asked);
  }
  const step = (MOST_MOVE * check.body.halfWidth + check.wanted) / RINGS;
  for (let ring = 1, tried = 0; ring <= RINGS; ring++) {
    let [best, most]: [Goal | undefined, number] = [undefined, check.wanted];
    for (let k = 0; k < 4 * ring; k++) {
      const angle = (2 * Math.PI * k) / (4 * ring);
      const place = {
        ...asked,
        x: asked.x + ring * step * Math.cos(angle),
        y: asked.y + ring * step * Math.sin(angle),
      };
      const poses = posesAt(check, place, settings.headings);
      const gap = Math.max(...poses.map((pose) => check.gapAt(pose)));
      if (gap > most) [best, most] = [goalAt(place, poses, asked), gap];
      if (++tried % PLACES_PER_SLICE === 0) yield;
    }
    if (best) return best;
  }
  return undefined;
}

/** The exact goals at which the body fits, whose cost, with that of getting there if that is known, is least. */
export function* bestGoals(check: ArcCheck, places: readonly Place[], from?: Heuristic): Sliced<Goal[]> {
  const goals: Goal[] = [];
  const ranked = places.map((place) => ({
    place,
    total: Math.min(place.cost + (from?.read(place) ?? 0), Number.MAX_VALUE),
  }));
  for (const { place } of ranked.sort((a, b) => a.total - b.total)) {
    const goal = yield* goalNear(check, place);
    if (goal && goals.push(goal) === MOST_GOALS) break;
    if (goals.length % PLACES_PER_SLICE === PLACES_PER_SLICE - 1) yield;
  }
  return goals;
}

/** The same for the nodes of a graph, each with its cost of stopping. */
export function* bestNodes(check: ArcCheck, graph: Graph, stopCosts: Float64Array, from?: Heuristic): Sliced<Goal[]> {
  const best: { place: Place; total: number }[] = [];
  const point = new Point();
  // It keeps the heading that last fitted, which will most likely fit again.
  const pose = poseAt(NaN, NaN, 0);
  for (let node = 0, work = 0; node < stopCosts.length; node++, work += 1 / 30) {
    if (work > SLICE) {
      work = 0;
      yield;
    }
    const total = stopCosts[node] + (from ? from.costs[node] : 0);
    if (!(total < (best[MOST_NODES - 1]?.total ?? Infinity))) continue;
    graph.placeIn(node, point);
    graph.toMap(point);
    Object.assign(pose, point);
    let tried = 0;
    while (tried++ < settings.headings && check.gapAt(pose) < check.wanted)
      pose.heading += (2 * Math.PI) / settings.headings;
    work += tried;
    if (tried > settings.headings) continue;
    best.push({ place: { ...point, heading: NaN, cost: stopCosts[node] }, total });
    best.sort((a, b) => a.total - b.total).splice(MOST_NODES);
  }
  return best.map(({ place }) => goalAt(place, posesAt(check, place, settings.headings), place));
}
