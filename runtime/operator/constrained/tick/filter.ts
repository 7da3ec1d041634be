// A manoeuvre is safe if the backup regulator, after its command, keeps every constraint for ever. Given a safe one and
// a proposed one, the filter finds how far along the line between them all are safe. Predictions are linear along
// that line, so one pass over the tabulated responses is enough. Beyond them, the envelopes are the terminal set.
//
// Model error or a bad start can leave the first manoeuvre unsafe. Then no prediction that breaks a constraint may get
// worse, and a constraint that the rest point itself breaks is passed over, so that the robot can be steered back.
import { settings } from "../settings.js";
import type { Response, Tables } from "../tables/tables.js";
import type { Manoeuvre } from "./manoeuvre.js";
import type { RestRegion } from "./rest-region.js";
import { shareBelow } from "./vectors.js";

export class Filter {
  /** The result of `limit`, from 0 to 1. */
  share = NaN;
  /** For each obstacle, the least distance of the rest points along the line, or Infinity if it is passed over. */
  readonly #gaps: Float64Array;

  constructor(
    private readonly tables: Tables,
    private readonly region: RestRegion,
  ) {
    this.#gaps = new Float64Array(tables.obstacles.length);
  }

  limit(safe: Manoeuvre, proposed: Manoeuvre): void {
    const { responses } = this.tables.backup;
    this.share = proposed.norm < Infinity ? 1 : 0;
    for (let n = 0; n < responses.length && this.share > 0; n++) this.#keepBounds(responses[n], safe, proposed);
    if (this.#gaps.length === 0 || this.share === 0) return;
    const { segment } = this.region;
    segment.share = this.share;
    this.#keepRestClear(safe, proposed);
    this.#keepPathClear(safe, proposed);
    this.share = segment.share;
  }

  #keepBounds({ entry, axes, rows, envelope }: Response, safe: Manoeuvre, proposed: Manoeuvre): void {
    const { region } = this;
    const range = this.tables.rest.range[entry];
    const from = safe.rest[entry];
    const to = proposed.rest[entry];
    // The lower bound is an upper one on the negated entry.
    let above = region.high[entry] - settings.rounding * range;
    let below = -region.low[entry] - settings.rounding * range;
    if (from > above) above += Infinity;
    if (-from > below) below += Infinity;
    const inset = settings.inset * range;
    let share = Math.min(this.share, shareBelow(from, to, above - inset), shareBelow(-from, -to, below - inset));

    const last = envelope.length - 1;
    const fromTail = envelope[last] * safe.norm;
    const toTail = envelope[last] * proposed.norm;
    share = Math.min(share, shareBelow(from + fromTail, to + toTail, above));
    share = Math.min(share, shareBelow(fromTail - from, toTail - to, below));

    const fromError = safe.error;
    const toError = proposed.error;
    for (let tick = 0, at = 0; tick < last && share > 0; tick++) {
      const rest = from + share * (to - from);
      const spread = envelope[tick] * (safe.norm + share * (proposed.norm - safe.norm));
      if (spread + rest <= above && spread - rest <= below) break;
      let first = from;
      let second = to;
      for (let k = 0; k < axes.length; k++, at++) {
        first += rows[at] * fromError[axes[k]];
        second += rows[at] * toError[axes[k]];
      }
      if (second > above) share = Math.min(share, shareBelow(first, second, above));
      if (-second > below) share = Math.min(share, shareBelow(-first, -second, below));
    }
    this.share = share;
  }

  /** The rest point must keep its inset, and the terminal set round it must be clear. */
  #keepRestClear(safe: Manoeuvre, proposed: Manoeuvre): void {
    const { obstacles, backup, positionRange } = this.tables;
    const { segment } = this.region;
    const { from, to, normal } = segment;
    const rounding = settings.rounding * positionRange;
    for (let k = 0; k < from.length; k++) {
      from[k] = safe.rest[k];
      to[k] = proposed.rest[k];
    }
    for (let n = 0; n < obstacles.length; n++) {
      segment.measure(obstacles[n], from);
      this.#gaps[n] = Infinity;
      if (segment.distance < rounding) continue;
      let slope = 0;
      for (let k = 0; k < from.length; k++) slope += normal[k] * (to[k] - from[k]);
      this.#gaps[n] = segment.distance + segment.share * Math.min(slope, 0) - rounding;
      segment.fromClearance = segment.toClearance = settings.inset * positionRange;
      segment.stopAt(obstacles[n]);
      segment.fromClearance = rounding + backup.positionEnvelope[backup.ticks] * safe.norm;
      segment.toClearance = rounding + backup.positionEnvelope[backup.ticks] * proposed.norm;
      segment.stopAt(obstacles[n]);
    }
  }

  #keepPathClear(safe: Manoeuvre, proposed: Manoeuvre): void {
    const { obstacles, backup, positionRange } = this.tables;
    const { segment } = this.region;
    const gaps = this.#gaps;
    const fromError = safe.error;
    const toError = proposed.error;
    segment.fromClearance = segment.toClearance = settings.rounding * positionRange;
    for (let tick = 0, near = true; tick < backup.ticks && near && segment.share > 0; tick++) {
      for (let i = 0; i < segment.from.length; i++) {
        const { axes, rows } = backup.responses[i];
        let first = safe.rest[i];
        let second = proposed.rest[i];
        for (let k = 0, at = tick * axes.length; k < axes.length; k++, at++) {
          first += rows[at] * fromError[axes[k]];
          second += rows[at] * toError[axes[k]];
        }
        segment.from[i] = first;
        segment.to[i] = second;
      }
      const norm = safe.norm + segment.share * Math.max(proposed.norm - safe.norm, 0);
      near = false;
      for (let n = 0; n < gaps.length; n++) {
        if (backup.positionEnvelope[tick] * norm <= gaps[n]) continue;
        near = true;
        segment.stopAt(obstacles[n]);
      }
    }
  }
}
