// Follows what the map and the established marks do not account for, from scan to scan and from laser to laser.
import type { Mover } from "../avoidance/movers.js";
import type { Point } from "../drives/motion.js";
import { apart, type Cluster, clustersOf } from "./clusters.js";
import type { Hit } from "./hits.js";
import type { Sweep } from "./scan.js";
import { settings } from "./settings.js";
import { OLDEST } from "./timeline.js";
import { TrackFilter } from "./track.js";

const tuning = settings.tracks;

/** Something that the laser has seen to move. */
export interface Track extends Mover {
  /** It stays the same for as long as the thing is followed. */
  readonly id: number;
  readonly position: [x: number, y: number];
  readonly velocity: [vx: number, vy: number];
  readonly uncertainty: number;
}

export interface Sorting {
  /** The hits on things that are not known to move. */
  readonly still: Hit[];
  /** The tracks that this scan has shown to move. */
  readonly started: TrackFilter[];
}

/** The item with the least score, if any is below zero. */
function lowest<Item>(items: Iterable<Item>, scoreOf: (item: Item) => number): Item | undefined {
  let best: Item | undefined;
  let least = 0;
  for (const item of items) {
    const score = scoreOf(item);
    if (score < least) [best, least] = [item, score];
  }
  return best;
}

export class Tracker {
  /** That of the latest scan, as of which the tracks are given. */
  time = -Infinity;
  #tracks: TrackFilter[] = [];
  #count = 0;

  /** `isRobot` says whether a place is on another robot. That is a mover even at rest, so that it is never marked. */
  update(sweep: Sweep, hits: readonly Hit[], isRobot: (place: Point) => boolean): Sorting {
    // After a scan from the far future, the clock has been put right.
    if (sweep.time < this.time - OLDEST) [this.#tracks, this.time] = [[], sweep.time];
    this.time = Math.max(this.time, sweep.time);
    this.#tracks = this.#tracks.filter(({ seenAt }) => this.time - seenAt <= tuning.coasting);
    for (const track of this.#tracks) track.predict(this.time);

    const sightings = new Map<TrackFilter, Cluster>();
    const clusters = clustersOf(this.#claim(sweep, hits, sightings), sweep);
    const waiting = new Set(this.#tracks.filter((track) => !sightings.has(track)));
    const sorting: Sorting = { still: [], started: [] };
    const sort = (track: TrackFilter | undefined, cluster: Cluster): void => {
      if (track && isRobot(cluster)) track.isMoving = true;
      if (!track?.isMoving) sorting.still.push(...cluster.hits);
    };
    for (const cluster of clusters) {
      const isSmall = cluster.width <= settings.clusters.widest;
      const track = isSmall ? lowest(waiting, (each) => apart(each, cluster) / each.gate - 1) : undefined;
      if (track) {
        waiting.delete(track);
        sightings.set(track, cluster);
      } else sort(isSmall ? this.#begin(cluster, sweep) : undefined, cluster);
    }
    for (const [track, cluster] of sightings) {
      const wasMoving = track.isMoving;
      track.correct(cluster, sweep);
      sort(track, cluster);
      if (track.isMoving && !wasMoving) sorting.started.push(track);
    }
    return sorting;
  }

  moving(): Track[] {
    return this.#tracks
      .filter(({ isMoving }) => isMoving)
      .map(({ id, x, y, vx, vy, radius, velocityDeviation }) => ({
        id,
        position: [x, y],
        velocity: [vx, vy],
        radius,
        uncertainty: velocityDeviation,
      }));
  }

  /** Shares hits among the movers one by one, so that two which brush past each other stay two. Returns the rest. */
  #claim(sweep: Sweep, hits: readonly Hit[], sightings: Map<TrackFilter, Cluster>): Hit[] {
    const claims = this.#tracks
      .filter(({ isMoving }) => isMoving)
      .map((track) => {
        const gate = Math.min(tuning.gate + 2 * track.positionDeviation, tuning.firstGate);
        return { track, radius: track.radius, gate, hits: [] as Hit[] };
      });
    for (const hit of hits) {
      const claim = lowest(claims, ({ track, radius, gate }) => {
        const outside = apart(track, hit) - radius;
        return outside < gate ? outside - tuning.firstGate : 0;
      });
      claim?.hits.push(hit);
    }
    for (const { track, hits } of claims) {
      const nearest = lowest(clustersOf(hits, sweep), (each) => apart(track, each) - settings.clusters.widest);
      if (nearest && nearest.width <= settings.clusters.widest) sightings.set(track, nearest);
    }
    const taken = new Set([...sightings.values()].flatMap((cluster) => cluster.hits));
    return hits.filter((hit) => !taken.has(hit));
  }

  #begin(cluster: Cluster, sweep: Sweep): TrackFilter | undefined {
    if (cluster.outline.length === 0 || this.#tracks.length >= tuning.most) return undefined;
    const track = new TrackFilter(++this.#count, cluster, sweep);
    this.#tracks.push(track);
    return track;
  }
}
