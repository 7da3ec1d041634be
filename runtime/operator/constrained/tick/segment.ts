import { settings } from "../settings.js";
import type { RoundedBox } from "../tables/tables.js";

/** A line between two positions, and how much of it is clear. Numbers are fields, since V8 would box arguments. */
export class Segment {
  readonly from: Float64Array;
  readonly to: Float64Array;
  /** The clearance needed at each end. */
  fromClearance = NaN;
  toClearance = NaN;
  /** The share of the line, from its beginning, that is still taken to be clear. */
  share = NaN;

  /** From the last `measure`: the signed distance, and the direction in which it grows. */
  distance = NaN;
  readonly normal: Float64Array;
  readonly #point: Float64Array;

  constructor(positions: number) {
    const vector = (): Float64Array => new Float64Array(positions);
    [this.from, this.to, this.normal, this.#point] = [vector(), vector(), vector(), vector()];
  }

  measure({ low, high, radius }: RoundedBox, point: Float64Array): void {
    const { normal } = this;
    let squares = 0;
    let nearest = 0;
    let depth = -Infinity;
    for (let k = 0; k < normal.length; k++) {
      const below = low[k] - point[k];
      const above = point[k] - high[k];
      normal[k] = above > 0 ? above : below > 0 ? -below : 0;
      squares += normal[k] * normal[k];
      if (above > depth || below > depth) {
        nearest = k;
        depth = Math.max(above, below);
      }
    }
    if (squares > 0) {
      depth = Math.sqrt(squares);
      for (let k = 0; k < normal.length; k++) normal[k] /= depth;
    } else normal[nearest] = 2 * point[nearest] < low[nearest] + high[nearest] ? -1 : 1;
    this.distance = depth - radius;
  }

  /** Lowers `share` to the first contact. A line that begins too close may still move away. */
  stopAt(obstacle: RoundedBox): void {
    if (!this.#liesToOneSide(obstacle)) this.#advance(obstacle);
  }

  /** A quick test, which settles most cases. */
  #liesToOneSide({ low, high, radius }: RoundedBox): boolean {
    const { from, to } = this;
    const reach = radius + this.fromClearance + this.toClearance;
    for (let k = 0; k < from.length; k++) {
      if (from[k] > high[k] + reach ? to[k] > high[k] + reach : from[k] < low[k] - reach && to[k] < low[k] - reach)
        return true;
    }
    return false;
  }

  /** The distance is convex along the line, so Newton's method never passes a contact, and what recedes stays clear. */
  #advance(obstacle: RoundedBox): void {
    const { from, to, normal } = this;
    const point = this.#point;
    const widening = this.toClearance - this.fromClearance;
    let share = 0;
    for (let step = 0; step < settings.contactSteps; step++) {
      for (let k = 0; k < point.length; k++) point[k] = from[k] + share * (to[k] - from[k]);
      this.measure(obstacle, point);
      let approach = widening;
      for (let k = 0; k < point.length; k++) approach -= normal[k] * (to[k] - from[k]);
      if (approach <= 0) return;
      const gap = this.distance - this.fromClearance - share * widening;
      if (gap <= 0) break;
      share += gap / approach;
      if (share >= this.share) return;
    }
    this.share = share;
  }
}
