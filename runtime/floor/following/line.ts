// A line to keep to, as closely spaced samples, each with the speed that the bends from there on allow.
import { ThetaflowError } from "../../../formats/errors.js";
import type { Robot } from "../../../formats/robot.js";

/** Lengths are in radii. */
export const settings = {
  /** The most from one sample to the next. Points closer than half of this are merged. */
  spacing: 0.25,
  /** The most samples, which take 32 bytes each: 55 km for a robot of radius 0.22 m. */
  samples: 2 ** 20,
  /** A bend is measured between chords this long, so that a path drawn on a grid does not count as all corners. */
  chord: 1,
  /** The share of its turn rate, and of its acceleration, that a bend or braking may take. The rest is for corrections. */
  effort: 0.55,
  /** The speed at the sharpest corner, as a share of the top speed. The robot turns on the spot there if it must. */
  slowest: 0.1,
  /** A sample this near to the robot counts as passed. */
  passed: 0.5,
  /** A robot farther than this from its place on the line is routed back to it. */
  strayed: 6,
  /** The robot leaves the line this far before an obstacle. It returns where the line is clear for `clear`, once `near`. */
  leave: 3,
  clear: 2,
  near: 1.5,
  /** Among movers it steers for the line this far ahead, so that it is drawn back gently and can get round one. */
  sight: 6,
  /** The most slices of a detour's plan in one tick. Each takes about half a millisecond. */
  slices: 3,
} as const;

type Points = readonly (readonly number[])[];

/** The points that are worth keeping. The last always is. */
function thinned(points: Points, least: number): Points {
  const kept = [points[0]];
  points.forEach((point, k) => {
    const [x, y] = kept[kept.length - 1];
    if (k > 0 && (k === points.length - 1 || Math.hypot(point[0] - x, point[1] - y) >= least)) kept.push(point);
  });
  return kept;
}

export class Line {
  readonly x: Float64Array;
  readonly y: Float64Array;
  /** The length of the line from each sample to its end. */
  readonly left: Float64Array;
  readonly speeds: Float64Array;
  readonly last: number;
  /** The heading to end with, or NaN. */
  readonly heading: number;

  constructor(given: Points, robot: Robot) {
    const spacing = settings.spacing * robot.radius;
    const points = thinned(given, spacing / 2);
    const lengths = points.slice(1).map(([x, y], k) => Math.hypot(x - points[k][0], y - points[k][1]));
    const pieces = lengths.map((length) => Math.max(1, Math.ceil(length / spacing)));
    this.last = pieces.reduce((a, b) => a + b, 0);
    if (!(this.last < settings.samples)) {
      const most = `about ${Math.round(settings.samples * spacing)} m long for this robot`;
      throw new ThetaflowError("over-limit", `a line to follow may be at most ${most}: give it in parts`);
    }
    [this.x, this.y, this.left, this.speeds] = [0, 1, 2, 3].map(() => new Float64Array(this.last + 1));
    [this.x[this.last], this.y[this.last], this.heading = NaN] = given[given.length - 1];
    for (let k = pieces.length - 1, at = this.last; k >= 0; k--) {
      for (let piece = pieces[k] - 1; piece >= 0; piece--) {
        at--;
        this.x[at] = points[k][0] + (piece / pieces[k]) * (points[k + 1][0] - points[k][0]);
        this.y[at] = points[k][1] + (piece / pieces[k]) * (points[k + 1][1] - points[k][1]);
        this.left[at] = this.left[at + 1] + lengths[k] / pieces[k];
      }
    }
    this.#profile(robot);
  }

  /** From the end backwards, so that the robot can brake for each bend. */
  #profile({ speed, acceleration, turnRate = Infinity, lateralAcceleration = Infinity }: Robot): void {
    const { left, speeds, last } = this;
    const [slowest, lateral] = [
      settings.slowest * speed,
      Math.min(settings.effort * acceleration, lateralAcceleration),
    ];
    speeds[last] = slowest;
    for (let k = last - 1; k >= 0; k--) {
      const curvature = this.#curvatureAt(k) + 1e-12;
      const inBend = Math.min((settings.effort * turnRate) / curvature, Math.sqrt(lateral / curvature), speed);
      const braking = Math.sqrt(speeds[k + 1] ** 2 + 2 * settings.effort * acceleration * (left[k] - left[k + 1]));
      speeds[k] = Math.min(Math.max(inBend, slowest), braking);
    }
  }

  #curvatureAt(k: number): number {
    const { x, y, left } = this;
    const span = settings.chord / settings.spacing;
    const [from, to] = [Math.max(k - span, 0), Math.min(k + span, this.last)];
    const [ax, ay, bx, by] = [x[k] - x[from], y[k] - y[from], x[to] - x[k], y[to] - y[k]];
    if (Math.min(Math.hypot(ax, ay), Math.hypot(bx, by)) === 0) return 0;
    return (2 * Math.abs(Math.atan2(ax * by - ay * bx, ax * bx + ay * by))) / (left[from] - left[to]);
  }
}
