import { settings } from "../settings.js";
import type { Geometry } from "../tables/tables.js";
import { Segment } from "./segment.js";
import { addProduct, setDifference, shareBelow } from "./vectors.js";

/** The rest points that keep the constraints. */
export class RestRegion {
  /** The bounds in force. A controller moves those of the control, for its limits and for a disturbance. */
  readonly low: Float64Array;
  readonly high: Float64Array;
  readonly segment: Segment;
  /** The length of the last line traced. */
  length = NaN;
  /** For each entry, how far the projection has pushed against its bounds. */
  readonly #multipliers: Float64Array;
  readonly #error: Float64Array;

  constructor(private readonly geometry: Geometry) {
    this.low = geometry.rest.low.slice();
    this.high = geometry.rest.high.slice();
    this.segment = new Segment(geometry.positions);
    this.#multipliers = new Float64Array(this.low.length);
    this.#error = new Float64Array(geometry.dimension);
  }

  /** Whether a state or a rest point lies so many insets within the constraints. */
  contains(point: Float64Array, insets: number): boolean {
    const { obstacles, rest, positionRange } = this.geometry;
    const inset = insets * settings.inset;
    for (let i = 0; i < point.length; i++) {
      if (Math.min(point[i] - this.low[i], this.high[i] - point[i]) < inset * rest.range[i]) return false;
    }
    for (let n = 0; n < obstacles.length; n++) {
      this.segment.measure(obstacles[n], point);
      if (this.segment.distance < inset * positionRange) return false;
    }
    return true;
  }

  /** Moves a rest point to agree with a state in whatever no control can change. */
  conserve(point: Float64Array, state: Float64Array): void {
    addProduct(point, this.geometry.rest.conserved, setDifference(this.#error, state, point));
  }

  /**
   * Moves a rest point to the nearest that lies so many insets within the constraints, and says whether it got there.
   * Bounds are met by Hildreth's method, and each obstacle by a step out along its normal.
   */
  project(point: Float64Array, insets: number): boolean {
    this.#multipliers.fill(0);
    for (let sweep = 0; sweep < settings.projectionSweeps; sweep++) {
      const wasClear = this.#leaveObstacles(point, insets);
      if (this.#enterBounds(point, insets) && wasClear) return this.contains(point, 1);
    }
    return false;
  }

  /** Sets `length`, and `segment.share` to how much of the line between two rest points a route may use. */
  trace(from: Float64Array, to: Float64Array): void {
    const { obstacles, softObstacles, rest, positionRange } = this.geometry;
    const { segment, low, high } = this;
    const inset = settings.routeInsets * settings.inset;
    let share = 1;
    for (let i = 0; i < from.length; i++) {
      const room = inset * rest.range[i];
      share = Math.min(share, shareBelow(from[i], to[i], high[i] - room), shareBelow(-from[i], -to[i], -low[i] - room));
    }
    for (let k = 0; k < segment.from.length; k++) {
      segment.from[k] = from[k];
      segment.to[k] = to[k];
    }
    segment.share = share;
    segment.fromClearance = segment.toClearance = inset * positionRange;
    for (let n = 0; n < obstacles.length; n++) segment.stopAt(obstacles[n]);
    // A line may end in a soft obstacle, if it goes no deeper on the way.
    for (let n = 0; n < softObstacles.length; n++) {
      segment.measure(softObstacles[n], to);
      segment.fromClearance = segment.toClearance = Math.min(segment.distance - inset * positionRange, 0);
      segment.stopAt(softObstacles[n]);
    }
    this.measure(from, to);
  }

  /** Sets `length` alone. */
  measure(from: Float64Array, to: Float64Array): void {
    const { axes } = this.geometry.rest;
    let squares = 0;
    for (let n = 0; n < axes.length; n++) squares += (to[axes[n]] - from[axes[n]]) * (to[axes[n]] - from[axes[n]]);
    this.length = Math.sqrt(squares);
  }

  /** One sweep, which is true if it moved the point by next to nothing. */
  #enterBounds(point: Float64Array, insets: number): boolean {
    const { moves, range } = this.geometry.rest;
    const size = point.length;
    let settled = true;
    for (let i = 0; i < size; i++) {
      const reach = moves[i * size + i];
      if (!(reach > 0)) continue;
      const inset = settings.inset * range[i];
      const released = point[i] - this.#multipliers[i] * reach;
      const change =
        Math.min(Math.max(released, this.low[i] + insets * inset), this.high[i] - insets * inset) - point[i];
      this.#multipliers[i] += change / reach;
      for (let k = 0; k < size; k++) point[k] += (change / reach) * moves[i * size + k];
      settled &&= Math.abs(change) < settings.projectionTolerance * inset;
    }
    return settled;
  }

  #leaveObstacles(point: Float64Array, insets: number): boolean {
    const { obstacles, rest, positions, positionRange } = this.geometry;
    const { segment } = this;
    const { normal } = segment;
    const size = point.length;
    const inset = settings.inset * positionRange;
    let settled = true;
    for (let n = 0; n < obstacles.length; n++) {
      segment.measure(obstacles[n], point);
      const depth = insets * inset - segment.distance;
      if (depth < settings.projectionTolerance * inset) continue;
      settled = false;
      let reach = 0;
      for (let i = 0; i < positions; i++) {
        for (let k = 0; k < positions; k++) reach += normal[i] * rest.moves[i * size + k] * normal[k];
      }
      for (let i = 0; i < positions && reach > 0; i++) {
        for (let k = 0; k < size; k++) point[k] += (depth / reach) * normal[i] * rest.moves[i * size + k];
      }
    }
    return settled;
  }
}
