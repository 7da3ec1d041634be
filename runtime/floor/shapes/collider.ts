// The gap between a robot's body and what is round it, at a pose and along an arc.
import type { Robot } from "../../../formats/robot.js";
import type { Clearance } from "../maps/clearance.js";
import { type Arc, type Placed, Pose } from "./arc.js";
import { coverOf, type Disc, treeOf } from "./cover.js";
import { nearestOnOutline } from "./footprint.js";

/** How far the discs may stand out of the footprint: this share of its reach, and a centimetre unless it is huge. */
const toleranceOf = (reach: number): number => Math.max(Math.min(0.015 * reach, 0.01), reach / 400);

/** A pose, and what `Collider` finds there. Numbers pass through fields, since a tick must not box them. */
export class Probe extends Pose {
  /** Gaps beyond this need not be told apart, which saves most of the work. */
  enough = Infinity;
  /** Any gap under this ends the work at once. */
  tooLittle = -Infinity;
  /** In metres. It is never too large, and is negative in an overlap. */
  gap = NaN;
  /** The direction of the heading. */
  cos = NaN;
  sin = NaN;

  face(): this {
    this.cos = Math.cos(this.heading);
    this.sin = Math.sin(this.heading);
    return this;
  }
}

/** The entries of a contact: a gap, and its derivatives by the pose. */
export const [GAP, BY_X, BY_Y, BY_HEADING, CONTACT_WIDTH] = [0, 1, 2, 3, 4];

export class Collider {
  /** The radii of the discs about the centre of turn that hold the body, and that it holds. The second may be 0. */
  readonly reach: number;
  readonly inscribed: number;
  /** Half its width: the radius of the largest disc that it holds anywhere. */
  readonly halfWidth: number;
  /** [contact][CONTACT_WIDTH], as the last call that finds contacts left them. */
  readonly contacts: Float64Array;

  readonly #discs: Float64Array;
  readonly #after: Int32Array;
  /** How far it extends from the centre of turn, along its heading and across it. */
  readonly #ahead: number;
  readonly #aside: number;

  constructor({ radius, footprint }: Pick<Robot, "radius" | "footprint">) {
    const leaves: Disc[] = footprint ? coverOf(footprint, toleranceOf(radius)) : [{ x: 0, y: 0, radius }];
    ({ discs: this.#discs, after: this.#after } = treeOf(leaves));
    this.reach = radius;
    this.#ahead = Math.max(...leaves.map((disc) => Math.abs(disc.x) + disc.radius));
    this.#aside = Math.max(...leaves.map((disc) => Math.abs(disc.y) + disc.radius));
    this.inscribed = footprint ? Math.max(0, nearestOnOutline(footprint, 0, 0).depth) : radius;
    this.halfWidth = Math.max(...leaves.map((disc) => disc.radius));
    this.contacts = new Float64Array(CONTACT_WIDTH * leaves.length);
  }

  /** Sets the probe's gap to the nearest wall. */
  measure(walls: Clearance, probe: Probe): void {
    this.#descend(walls, probe.face(), false);
  }

  /** That gap, outside a tick. */
  gapAt(walls: Clearance, pose: Placed): number {
    const probe = new Probe().set(pose);
    this.measure(walls, probe);
    return probe.gap;
  }

  /** As `measure`, for a probe whose direction is set. */
  measureFacing(walls: Clearance, probe: Probe): void {
    this.#descend(walls, probe, false);
  }

  /** Finds a contact for each disc whose gap is under `probe.enough`, by a smoother reading. Returns how many. */
  touchWalls(walls: Clearance, probe: Probe): number {
    return this.#descend(walls, probe.face(), true);
  }

  /** Sets the probe's gap to a disc, and the first contact if that is under `probe.enough`. Returns whether it is. */
  touchDisc(other: Disc, probe: Probe): boolean {
    const discs = this.#discs;
    const { contacts } = this;
    const east = other.x - probe.x;
    const north = other.y - probe.y;
    probe.gap = Math.sqrt(east * east + north * north) - this.reach - other.radius;
    if (probe.gap >= probe.enough) return false;
    const cos = Math.cos(probe.heading);
    const sin = Math.sin(probe.heading);
    const x = cos * east + sin * north;
    const y = cos * north - sin * east;
    probe.gap = probe.enough;
    for (let node = 0; node < this.#after.length;) {
      const dx = discs[3 * node] - x;
      const dy = discs[3 * node + 1] - y;
      const distance = Math.sqrt(dx * dx + dy * dy) + 1e-12;
      const gap = distance - discs[3 * node + 2] - other.radius;
      if (gap < probe.gap && this.#after[node] === node + 1) {
        contacts[GAP] = probe.gap = gap;
        contacts[BY_X] = (cos * dx - sin * dy) / distance;
        contacts[BY_Y] = (sin * dx + cos * dy) / distance;
        contacts[BY_HEADING] = (x * dy - y * dx) / distance;
      }
      node = gap < probe.gap ? node + 1 : this.#after[node];
    }
    return probe.gap < probe.enough;
  }

  /** No point of the body moves farther than this along the arc. */
  sweepOf({ length, turn }: Arc): number {
    const along = Math.abs(length) + this.#aside * Math.abs(turn);
    const across = this.#ahead * turn;
    return Math.min(Math.sqrt(along * along + across * across), Math.abs(length) + this.reach * Math.abs(turn));
  }

  /** Walks the tree of discs, in the map's cells. It reads the distance as `Clearance.measure` does. */
  #descend(walls: Clearance, probe: Probe, findsContacts: boolean): number {
    const { cell, columns, rows, squares } = walls;
    const { contacts } = this;
    const discs = this.#discs;
    const after = this.#after;
    const perMetre = 1 / cell;
    const east = (probe.x - walls.originX) * perMetre;
    const north = (probe.y - walls.originY) * perMetre;
    const centreP = walls.cos * east + walls.sin * north;
    const centreQ = walls.cos * north - walls.sin * east;
    const cos = (walls.cos * probe.cos + walls.sin * probe.sin) * perMetre;
    const sin = (walls.cos * probe.sin - walls.sin * probe.cos) * perMetre;
    const { enough, tooLittle } = probe;
    const lastP = columns - 1.000001;
    const lastQ = rows - 1.000001;
    let least = Infinity;
    let count = 0;
    for (let node = 0; node < after.length;) {
      const armP = cos * discs[3 * node] - sin * discs[3 * node + 1];
      const armQ = sin * discs[3 * node] + cos * discs[3 * node + 1];
      // The map's edge is solid, so a disc beyond it reads as one on it.
      const p = centreP + armP > 0 ? (centreP + armP < lastP ? centreP + armP : lastP) : 0;
      const q = centreQ + armQ > 0 ? (centreQ + armQ < lastQ ? centreQ + armQ : lastQ) : 0;
      const at = (q | 0) * columns + (p | 0);
      const u = p - (p | 0);
      const v = q - (q | 0);
      const lowRise = squares[at + 1] - squares[at];
      const highRise = squares[at + columns + 1] - squares[at + columns];
      const low = squares[at] + u * lowRise;
      const high = squares[at + columns] + u * highRise;
      const square = low + v * (high - low);
      // The smooth reading is the same at every place in a cell, and within a quarter of a squared cell of the other.
      const lowered = square - (findsContacts ? 0.25 : u * (1 - u) + v * (1 - v));
      const distance = lowered > 0 ? Math.sqrt(lowered) : 0;
      const gap = cell * distance - discs[3 * node + 2];
      const isNear = gap < enough && (findsContacts || gap < least);
      if (isNear && after[node] > node + 1) {
        node++;
        continue;
      }
      least = Math.min(least, gap);
      node = isNear && gap < tooLittle ? after.length : after[node];
      if (!(isNear && findsContacts)) continue;
      const scale = 0.5 / Math.max(distance, 0.5);
      const along = scale * (lowRise + v * (highRise - lowRise));
      const across = scale * (high - low);
      contacts[CONTACT_WIDTH * count + GAP] = gap;
      contacts[CONTACT_WIDTH * count + BY_X] = walls.cos * along - walls.sin * across;
      contacts[CONTACT_WIDTH * count + BY_Y] = walls.sin * along + walls.cos * across;
      contacts[CONTACT_WIDTH * count++ + BY_HEADING] = cell * (armP * across - armQ * along);
    }
    probe.gap = least;
    return count;
  }
}
