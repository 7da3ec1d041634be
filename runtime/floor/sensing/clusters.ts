// Groups a scan's hits into things: a body, or a pair of legs.
import type { Point } from "../drives/motion.js";
import type { Hit } from "./hits.js";
import type { Sweep } from "./scan.js";
import { settings } from "./settings.js";

/** Its place is that of the thing's centre, which lies behind the hits. */
export interface Cluster extends Point {
  readonly hits: readonly Hit[];
  readonly width: number;
  /** The ends and the middle of each part, by which to tell whether it moves. A single hit is too easily missed. */
  readonly outline: readonly Hit[];
}

export const apart = (a: Point, b: Point): number => Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);

/** Runs of hits with no gap in them. The last run may go on into the first, on a laser that sweeps a full circle. */
function runsOf(hits: readonly Hit[], { increment, noise }: Sweep): Hit[][] {
  const isJoined = (a: Hit, b: Hit): boolean =>
    apart(a, b) < settings.clusters.gap + 2 * a.range * Math.abs(increment) + 2 * noise;
  const runs: Hit[][] = [];
  hits.forEach((hit, k) => (k > 0 && isJoined(hits[k - 1], hit) ? runs[runs.length - 1].push(hit) : runs.push([hit])));
  if (runs.length > 1 && isJoined(hits[hits.length - 1], hits[0])) runs[0].unshift(...runs.splice(-1)[0]);
  return runs;
}

function clusterOf(hits: readonly Hit[], sweep: Sweep): Cluster {
  const [first, last] = [hits[0], hits[hits.length - 1]];
  const range = hits.reduce((sum, hit) => sum + hit.range, 0) / hits.length;
  const width = apart(first, last) + range * Math.abs(sweep.increment);
  // The mean hit on a disc is π/4 of its radius in front of its centre. What is much wider than a person is flatter.
  const distance = range + (Math.PI / 4) * Math.min(width / 2, 1.5 * settings.clusters.person);
  const [dx, dy] = [(first.x + last.x) / 2 - sweep.x, (first.y + last.y) / 2 - sweep.y];
  const scale = distance / (Math.hypot(dx, dy) + 1e-9);
  const outline = hits.length > 1 ? [first, hits[hits.length >> 1], last] : [];
  return { x: sweep.x + scale * dx, y: sweep.y + scale * dy, hits, width, outline };
}

const areLegs = (a: Cluster, b: Cluster): boolean =>
  Math.max(a.width, b.width) < settings.clusters.leg && apart(a, b) < settings.clusters.stride;

const pairOf = (a: Cluster, b: Cluster): Cluster => ({
  x: (a.x + b.x) / 2,
  y: (a.y + b.y) / 2,
  hits: [...a.hits, ...b.hits],
  width: apart(a, b) + (a.width + b.width) / 2,
  outline: [...a.outline, ...b.outline],
});

/** `hits` must be in the order of their rays. */
export function clustersOf(hits: readonly Hit[], sweep: Sweep): Cluster[] {
  const parts = runsOf(hits, sweep).map((run) => clusterOf(run, sweep));
  const clusters: Cluster[] = [];
  if (parts.length > 1 && areLegs(parts[parts.length - 1], parts[0]))
    clusters.push(pairOf(parts.splice(-1)[0], parts.splice(0, 1)[0]));
  for (let k = 0; k < parts.length; k++) {
    clusters.push(k + 1 < parts.length && areLegs(parts[k], parts[k + 1]) ? pairOf(parts[k], parts[++k]) : parts[k]);
  }
  return clusters;
}
