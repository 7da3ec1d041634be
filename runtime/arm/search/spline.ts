import type { Curve } from "../collision/world.js";
import { MOST_POINTS, type Polyline } from "./polyline.js";

/** A uniform cubic B-spline that begins and ends on a polyline's ends. Its parameter counts the points. */
export class Spline implements Curve {
  from = 0.5;
  to = 0.5;
  parameter = NaN;
  /** The parameter at its end. */
  end = 0;
  /** For each joint, bounds on its first three derivatives. */
  readonly rates: Float64Array;
  readonly bends: Float64Array;
  readonly twists: Float64Array;
  /** [point][joint], with a reflected one before the first and after the last. */
  readonly #points: Float64Array;

  constructor(joints: number) {
    [this.rates, this.bends, this.twists] = [0, 1, 2].map(() => new Float64Array(joints));
    this.#points = new Float64Array((MOST_POINTS + 2) * joints);
  }

  copy(other: Spline): void {
    this.end = other.end;
    this.#points.set(other.#points);
    for (const key of ["rates", "bends", "twists"] as const) this[key].set(other[key]);
  }

  fit({ points, count, joints }: Polyline): void {
    const own = this.#points;
    this.end = count - 1;
    for (let n = 0; n < count * joints; n++) own[n + joints] = points[n];
    for (let j = 0, last = count * joints; j < joints; j++, last++) {
      own[j] = 2 * own[j + joints] - own[j + 2 * joints];
      own[last + joints] = 2 * own[last] - own[last - joints];
      this.rates[j] = this.bends[j] = this.twists[j] = 0;
      for (let n = j; n < this.end * joints; n += joints) {
        const before = own[n + joints] - own[n];
        const step = own[n + 2 * joints] - own[n + joints];
        const after = own[n + 3 * joints] - own[n + 2 * joints];
        this.rates[j] = Math.max(this.rates[j], Math.abs(step));
        this.bends[j] = Math.max(this.bends[j], Math.abs(after - step));
        this.twists[j] = Math.max(this.twists[j], Math.abs(after - 2 * step + before));
      }
    }
  }

  place(pose: Float64Array): void {
    const points = this.#points;
    const joints = pose.length;
    const index = Math.min(Math.max(Math.floor(this.parameter), 0), this.end - 1);
    const t = this.parameter - index;
    const s = 1 - t;
    for (let j = 0, n = index * joints; j < joints; j++, n++) {
      const inner = (4 - 3 * t * t * (1 + s)) * points[n + joints] + (4 - 3 * s * s * (1 + t)) * points[n + 2 * joints];
      pose[j] = (s * s * s * points[n] + inner + t * t * t * points[n + 3 * joints]) / 6;
    }
  }
}
