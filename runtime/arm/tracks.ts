// The last part of a move, which needs no operator: a track of waypoints to each end. Most tracks are the end alone.
import { type End, waypointsOf } from "./terms.js";

const tuning = {
  /** Within this many radians of a track the arm follows it alone, and so finishes on its end exactly. */
  followWithin: 0.08,
  /** Beyond this many it follows the operator alone. */
  plannedBeyond: 0.3,
  /** How far along the track it aims, in radians. */
  lookAhead: 0.12,
} as const;

/** How a pose stands to one end. Distances are straight in joint space, in radians, over the pinned joints. */
class Fix {
  end = 0;
  cost = NaN;
  /** To the track's first waypoint, and to its nearest point. */
  toMouth = NaN;
  offTrack = NaN;
  /** The waypoint before that point, and the length of the track after it. */
  waypoint = 0;
  left = NaN;
  /** The operator's share in the heading. */
  planned = NaN;
  /** The whole way to the end. */
  distance = NaN;
}

/** It allocates nothing after construction. */
export class Tracks {
  /** For the pose last located, and the end at which the distance and the cost add up to the least. */
  best = new Fix();

  #trial = new Fix();
  /** [end][joint]. */
  readonly #pinned: Float64Array;
  readonly #costs: Float64Array;
  /** Where each end's waypoints begin, and then their number. */
  readonly #firsts: Int32Array;
  /** [waypoint][joint]. */
  readonly #angles: Float64Array;
  readonly #left: Float64Array;

  constructor(ends: readonly End[]) {
    const tracks = ends.map(waypointsOf);
    this.#pinned = Float64Array.from(ends.flatMap(({ pinned }) => [...pinned]));
    this.#costs = Float64Array.from(ends, ({ cost }) => cost);
    this.#firsts = new Int32Array(ends.length + 1);
    tracks.forEach((track, end) => (this.#firsts[end + 1] = this.#firsts[end] + track.length));
    this.#angles = Float64Array.from(tracks.flat().flatMap(({ angles }) => [...angles]));
    this.#left = Float64Array.from(tracks.flat(), ({ left }) => left);
  }

  /** Writes `best`. */
  locate(pose: Float64Array): void {
    for (let end = 0; end < this.#costs.length; end++) {
      const trial = this.#trial;
      this.#measure(pose, end, trial);
      if (end > 0 && !(trial.distance + (trial.cost - this.best.cost) < this.best.distance)) continue;
      this.#trial = this.best;
      this.best = trial;
    }
  }

  /** Writes the move from a pose to a point a little further along the best track, after `locate`. */
  aim(pose: Float64Array, out: Float64Array): void {
    const { end, waypoint } = this.best;
    const left = this.#left;
    const size = pose.length;
    const last = this.#firsts[end + 1] - 1;
    const wanted = Math.max(this.best.left - tuning.lookAhead, 0);
    let to = waypoint;
    while (to < last && left[to] >= wanted) to++;
    const from = Math.max(to - 1, waypoint);
    const back = left[from] > left[to] ? (wanted - left[to]) / (left[from] - left[to]) : 0;
    for (let j = 0; j < size; j++) {
      const ahead = this.#angles[to * size + j];
      out[j] = this.#pinned[end * size + j] * (ahead + back * (this.#angles[from * size + j] - ahead) - pose[j]);
    }
  }

  #measure(pose: Float64Array, end: number, fix: Fix): void {
    const angles = this.#angles;
    const left = this.#left;
    const size = pose.length;
    const first = this.#firsts[end];
    const last = this.#firsts[end + 1] - 1;
    let nearest = Infinity;
    for (let from = first; from <= last; from++) {
      const to = Math.min(from + 1, last);
      let squares = 0;
      let along = 0;
      for (let j = 0; j < size; j++) {
        const offset = this.#pinned[end * size + j] * (pose[j] - angles[from * size + j]);
        squares += offset * offset;
        along += offset * (angles[to * size + j] - angles[from * size + j]);
      }
      if (from === first) fix.toMouth = Math.sqrt(squares);
      const length = left[from] - left[to];
      const gone = length > 0 ? Math.min(Math.max(along / length, 0), length) : 0;
      if (gone > 0) squares += gone * (gone - (2 * along) / length);
      if (from > first && !(squares < nearest)) continue;
      nearest = squares;
      fix.waypoint = from;
      fix.left = left[from] - gone;
    }
    fix.end = end;
    fix.cost = this.#costs[end];
    fix.offTrack = Math.sqrt(Math.max(nearest, 0));
    const far = Math.min(
      Math.max((fix.offTrack - tuning.followWithin) / (tuning.plannedBeyond - tuning.followWithin), 0),
      1,
    );
    fix.planned = far * far * (3 - 2 * far);
    fix.distance = (1 - fix.planned) * (fix.offTrack + fix.left) + fix.planned * (fix.toMouth + left[first]);
  }
}
