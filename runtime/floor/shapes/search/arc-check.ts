import type { Point } from "../../drives/motion.js";
import type { Clearance } from "../../maps/clearance.js";
import { type Arc, arcOf, type Pose } from "../arc.js";
import { type Collider, Probe } from "../collider.js";
import type { Disc } from "../cover.js";

/** Where an arc is cut short, it goes on by halves this many times. */
const HALVINGS = 2;
/** The least distance between samples, in half widths. */
const FINEST = 0.04;

/** The gaps that a route must keep, in metres. */
interface Gaps {
  readonly wanted: number;
  /** For a body that already has less than is wanted, or is within its reach of the `cramped` place. */
  readonly least: number;
  readonly cramped?: Point;
  /** Movers to go round. */
  readonly standing?: readonly Disc[];
  /** Whether `least` is kept between samples too. */
  readonly isStrict?: boolean;
}

/** How far a body can go along an arc, for planning. The braking check has the last word. */
export class ArcCheck {
  /** The gap at the end of the part that is clear. */
  gap = NaN;
  readonly #start = new Probe();
  readonly #arc = arcOf();
  readonly #probe = new Probe();

  readonly wanted: number;
  readonly least: number;
  readonly standing: readonly Disc[];
  readonly #isStrict: boolean;
  readonly #cramped: Point | undefined;

  constructor(
    readonly body: Collider,
    readonly walls: Clearance,
    { wanted, least, standing = [], isStrict = false, cramped }: Gaps,
  ) {
    this.wanted = wanted;
    this.least = least;
    this.standing = standing;
    this.#isStrict = isStrict;
    this.#cramped = cramped;
  }

  gapAt(pose: Pose): number {
    const probe = this.#probe.set(pose).face();
    probe.tooLittle = -Infinity;
    probe.enough = Infinity;
    this.#measure();
    return probe.gap;
  }

  /** The share of the arc that is clear. */
  clearShare(start: Pose, startGap: number, arc: Arc, findsEnd = false): number {
    this.#start.set(start).face();
    this.#arc.length = arc.length;
    this.#arc.turn = arc.turn;
    const probe = this.#probe;
    const sweep = this.body.sweepOf(this.#arc);
    const cramped = this.#cramped;
    const isCramped =
      cramped !== undefined && (start.x - cramped.x) ** 2 + (start.y - cramped.y) ** 2 < this.body.reach ** 2;
    let clear = 0;
    this.gap = startGap;
    while (clear < 1) {
      // No point of the body can reach a wall between two samples. With no room to spare, none can get much nearer.
      const isTight = isCramped || this.gap < this.wanted;
      const least = isTight ? this.least : this.wanted;
      const safe =
        isTight || this.#isStrict
          ? Math.max(this.gap - this.least, FINEST * this.body.halfWidth)
          : this.gap + least / 2;
      let stride = Math.min(1 - clear, safe / sweep);
      probe.tooLittle = least;
      probe.share = clear + stride;
      if (this.#passes()) {
        clear += stride;
        continue;
      }
      for (let k = 0; findsEnd && k < HALVINGS; k++) {
        stride /= 2;
        probe.share = clear + stride;
        if (this.#passes()) clear += stride;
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

  /** Whether the probe has enough of a gap at its share of the arc. Turning the start's direction spares three sines. */
  #passes(): boolean {
    const start = this.#start;
    const probe = this.#probe;
    const half = (probe.share * this.#arc.turn) / 2;
    const isStraight = Math.abs(half) < 1e-9;
    const cos = isStraight ? 1 : Math.cos(half);
    const sin = isStraight ? 0 : Math.sin(half);
    const chord = probe.share * this.#arc.length * (isStraight ? 1 : sin / half);
    const east = start.cos * cos - start.sin * sin;
    const north = start.sin * cos + start.cos * sin;
    probe.x = start.x + chord * east;
    probe.y = start.y + chord * north;
    probe.heading = start.heading + 2 * half;
    probe.cos = east * cos - north * sin;
    probe.sin = north * cos + east * sin;
    probe.enough = probe.tooLittle + this.body.halfWidth / 3;
    this.#measure();
    if (probe.gap >= probe.tooLittle) this.gap = probe.gap;
    return probe.gap >= probe.tooLittle;
  }

  #measure(): void {
    const probe = this.#probe;
    this.body.measureFacing(this.walls, probe);
    for (let k = 0; k < this.standing.length; k++) {
      const gap = (probe.enough = probe.gap);
      if (!this.body.touchDisc(this.standing[k], probe)) probe.gap = gap;
    }
  }
}
