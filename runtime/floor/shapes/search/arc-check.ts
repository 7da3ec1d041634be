import type { Clearance } from "../../maps/clearance.js";
import { type Arc, type Pose } from "../arc.js";
import { type Collider, Probe } from "../collider.js";
import type { Disc } from "../cover.js";

/** Where an arc is cut short, it goes on by halves this many times. */
const HALVINGS = 2;
/** The least distance between samples, in half widths. */
const FINEST = 0.04;

/** How far a body can go along an arc, for planning. The braking check has the last word. */
export class ArcCheck {
  /** The gap at the end of the part that is clear. */
  gap = NaN;
  readonly #probe = new Probe();

  /** `wanted` is the gap to keep, and `least` is for a body that has less. `standing` are movers to go round. One that `isStrict` keeps `least` between its samples too. */
  constructor(
    readonly body: Collider,
    readonly walls: Clearance,
    readonly wanted: number,
    readonly least: number,
    readonly standing: readonly Disc[] = [],
    private readonly isStrict = false,
  ) {}

  gapAt(pose: Pose): number {
    return this.#measure(this.#probe.set(pose), -Infinity, Infinity);
  }

  /** The share of the arc that is clear. */
  clearShare(start: Pose, startGap: number, arc: Arc, findsEnd = false): number {
    const sweep = this.body.sweepOf(arc);
    let clear = 0;
    this.gap = startGap;
    while (clear < 1) {
      // No point of the body can reach a wall between two samples. With no room to spare, none can get much nearer.
      const isTight = this.gap < this.wanted;
      const least = isTight ? this.least : this.wanted;
      const safe =
        isTight || this.isStrict ? Math.max(this.gap - this.least, FINEST * this.body.halfWidth) : this.gap + least / 2;
      let stride = Math.min(1 - clear, safe / sweep);
      if (this.#passes(start, arc, clear + stride, least)) {
        clear += stride;
        continue;
      }
      for (let k = 0; findsEnd && k < HALVINGS; k++) {
        stride /= 2;
        if (this.#passes(start, arc, clear + stride, least)) clear += stride;
      }
      return clear;
    }
    return 1;
  }

  /** Whether all of the arcs are clear. */
  allows(start: Pose, startGap: number, arcs: readonly Arc[], end: Pose): boolean {
    end.set(start);
    this.gap = startGap;
    for (const arc of arcs) {
      if (this.clearShare(end, this.gap, arc) < 1) return false;
      end.along(end, arc, 1);
    }
    return true;
  }

  #passes(start: Pose, arc: Arc, share: number, least: number): boolean {
    const gap = this.#measure(this.#probe.along(start, arc, share), least, least + this.body.halfWidth / 3);
    if (gap >= least) this.gap = gap;
    return gap >= least;
  }

  #measure(probe: Probe, tooLittle: number, enough: number): number {
    probe.tooLittle = tooLittle;
    probe.enough = enough;
    this.body.measure(this.walls, probe);
    for (let k = 0; k < this.standing.length; k++) {
      const gap = (probe.enough = probe.gap);
      if (!this.body.touchDisc(this.standing[k], probe)) probe.gap = gap;
    }
    return probe.gap;
  }
}
