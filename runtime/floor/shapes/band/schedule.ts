// A first guess at the timing of a route: on each arc a trapezoid of speed, slowed for the steering between arcs. It
// need not be feasible or quick, since the elastic band makes it both.
import { Pose } from "../arc.js";
import type { Leg } from "../trip.js";
import type { Vehicle } from "../vehicle.js";

/** Even the shortest route has this many edges, so that the band has the freedom to meet its end. */
const FEWEST_EDGES = 5;
/** A change of arc is spread over about this many edges. */
const BLENDING = 2;

/** A state on the schedule. */
export class Waypoint extends Pose {
  first = NaN;
  second = NaN;
  isOnLine = false;
  /** How far along a line that is being followed the robot has got, in metres. */
  lineDone = NaN;
}

/** A leg's progress is measured in metres, with a turn counted as the drive that takes as long to get going. */
class Piece {
  readonly start = new Pose();
  size = NaN;
  /** Rates of progress. */
  entry = NaN;
  peak = NaN;
  exit = NaN;
  /** The seconds for which a car stands before it, to steer, and the angle that it steers from. */
  dwell = 0;
  steeredFrom = NaN;
  steering = NaN;
  /** Seconds, with the dwell. */
  duration = NaN;

  constructor(readonly leg: Leg) {}
}

export class Schedule {
  /** The seconds between waypoints, and how many are still to come. */
  readonly interval: number;
  left: number;
  /** The last that `advance` gave. */
  readonly waypoint = new Waypoint();
  readonly #pieces: readonly Piece[];
  /** The piece that the waypoint is on, and the seconds since that began. */
  #index = 0;
  #time = 0;

  /** `start` is the robot's state, which may be under way along the first leg. */
  constructor(
    private readonly vehicle: Vehicle,
    private readonly start: Waypoint,
    private readonly legs: readonly Leg[],
    private readonly nominal: number,
  ) {
    const { acceleration, secondRate, isCar } = vehicle;
    const lever = isCar ? 0 : acceleration / secondRate;
    const pose = new Pose().set(start);
    const pieces = legs.map((leg) => {
      const piece = new Piece(leg);
      piece.start.set(pose);
      pose.along(pose, leg, 1);
      piece.steering = vehicle.steeringOf(leg);
      piece.size = Math.abs(leg.length) + lever * Math.abs(leg.turn);
      piece.peak = piece.size / vehicle.timeOf(leg.length, leg.turn) || vehicle.forward;
      return piece;
    });
    let rate = Math.abs(start.first) + lever * Math.abs(start.second);
    pieces.forEach((piece, k) => {
      if (k > 0) rate = Math.min(rate, this.#join(pieces[k - 1], piece, lever, nominal));
      else if (isCar) this.#steerFirst(piece, start.second);
      piece.entry = rate;
      rate = Math.sqrt(rate * rate + 2 * acceleration * piece.size);
    });
    let total = (rate = 0);
    for (const piece of pieces.toReversed()) {
      piece.exit = rate;
      rate = piece.entry = Math.min(piece.entry, Math.sqrt(rate * rate + 2 * acceleration * piece.size));
      const ends = (piece.entry ** 2 + piece.exit ** 2) / 2;
      piece.peak = Math.max(Math.min(piece.peak, Math.sqrt(acceleration * piece.size + ends)), piece.entry, piece.exit);
      const cruise = (piece.size - (piece.peak ** 2 - ends) / acceleration) / piece.peak;
      total += piece.duration = piece.dwell + (2 * piece.peak - piece.entry - piece.exit) / acceleration + cruise;
    }
    this.#pieces = pieces;
    this.left = Math.max(Math.round(total / nominal), FEWEST_EDGES);
    this.interval = total / this.left;
  }

  /** One that has got as far. */
  copy(): Schedule {
    const copy = new Schedule(this.vehicle, this.start, this.legs, this.nominal);
    [copy.left, copy.#index, copy.#time] = [this.left, this.#index, this.#time];
    return copy;
  }

  /** Moves `waypoint` on by one interval. */
  advance(): void {
    const { waypoint, vehicle } = this;
    const pieces = this.#pieces;
    this.left--;
    this.#time += this.interval;
    while (this.#index + 1 < pieces.length && this.#time > pieces[this.#index].duration) {
      this.#time -= pieces[this.#index++].duration;
    }
    const { leg, start, size, entry, peak, exit, dwell, steeredFrom, steering, duration } = pieces[this.#index];
    const { acceleration } = vehicle;
    const since = Math.max(this.#time - dwell, 0);
    const until = Math.max(duration - this.#time, 0);
    const rate = Math.min(peak, entry + acceleration * since, exit + acceleration * until);
    const isSlowing = rate < peak && rate === exit + acceleration * until;
    const done = isSlowing
      ? size - ((rate + exit) * until) / 2
      : rate * since - (rate - entry) ** 2 / (2 * acceleration);
    waypoint.share = done / size;
    waypoint.place(start, leg);
    waypoint.first = (rate * leg.length) / size;
    waypoint.second = vehicle.isCar ? steering : (rate * leg.turn) / size;
    if (this.#time < dwell) waypoint.second += (steeredFrom - waypoint.second) * (1 - this.#time / dwell);
    waypoint.isOnLine = leg.isLine === true;
    waypoint.lineDone = (leg.along ?? NaN) + (waypoint.isOnLine ? waypoint.share * leg.length : 0);
  }

  #steerFirst(piece: Piece, from: number): void {
    piece.steeredFrom = from;
    piece.dwell = Math.abs(piece.steering - from) / this.vehicle.secondRate;
  }

  /** The greatest rate of progress from one piece to the next. */
  #join(before: Piece, after: Piece, lever: number, nominal: number): number {
    const { vehicle } = this;
    const [a, b] = [before.leg, after.leg];
    const top = Math.min(before.peak, after.peak);
    if (!vehicle.isCar) {
      const jump = Math.abs(a.length / before.size - b.length / after.size);
      const swing = lever * Math.abs(a.turn / before.size - b.turn / after.size);
      if (a.length * b.length + lever * lever * a.turn * b.turn <= 0) return 0;
      return Math.min(top, (vehicle.acceleration * BLENDING * nominal) / Math.max(jump, swing));
    }
    // The steering changes over part of the shorter arc. Where that would take a crawl, the car stands to steer.
    const steering = Math.abs(before.steering - after.steering) / vehicle.secondRate;
    const rate = Math.min(top, Math.min(before.size, after.size, vehicle.turningRadius / 2) / steering);
    if (a.length * b.length > 0 && rate > Math.min(top / 2, vehicle.acceleration * nominal)) return rate;
    this.#steerFirst(after, before.steering);
    return 0;
  }
}
