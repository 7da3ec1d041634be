// The braking check stops a robot that could not brake clear along its present arc. This term lets the band see that
// coming: it charges for the nearest that a knot's braking arc comes to a wall, so the band slows or straightens in time.
import type { Clearance } from "../../maps/clearance.js";
import { arcOf, Pose } from "../arc.js";
import { type Collider, BY_HEADING, BY_X, BY_Y, CONTACT_WIDTH, GAP, Probe } from "../collider.js";
import type { Vehicle } from "../vehicle.js";
import { type Knots, SHARE, SOFTNESS } from "./knots.js";
import { settings } from "./settings.js";
import { type BandedSystem, FIRST, HEADING, NEXT, SECOND, X, Y } from "./system.js";

export class BrakingTerms {
  /** The gap to keep from walls, and the seconds for which the robot goes on before it brakes. */
  margin = NaN;
  reaction = NaN;
  /** As the braking check has them. */
  stretch = NaN;
  headingError = NaN;
  walls?: Clearance;

  /** For each knot: how far along its arc the gap is read during this iteration, or 0 if it is wide all along. */
  readonly #shares = new Float64Array(settings.capacity);
  readonly #start = new Pose();
  readonly #probe = new Probe();
  readonly #arc = arcOf();
  /** The arc's derivatives by the two commands. */
  readonly #byFirst = arcOf();
  readonly #bySecond = arcOf();

  constructor(
    private readonly vehicle: Vehicle,
    private readonly body: Collider,
    private readonly knots: Knots,
    private readonly system: BandedSystem,
  ) {}

  /** Adds the term of the knot after the one at `system.at`. */
  add(values: Float64Array, linearises: boolean): void {
    const { body, system, knots, walls } = this;
    const probe = this.#probe;
    const at = system.at + NEXT;
    const knot = at / NEXT;
    if (!walls || knot > settings.brakingKnots || (!linearises && this.#shares[knot] === 0)) return;
    this.#readArc(values, at);
    const range = settings.brakingRange * body.halfWidth;
    probe.enough = this.margin + range + this.headingError * Math.abs(this.#arc.length);
    if (linearises) this.#findNearest(walls, knot);
    if (this.#shares[knot] === 0) return;
    const share = (probe.share = this.#shares[knot]);
    const count = body.touchWalls(walls, probe.place(this.#start, this.#arc));
    // A longer arc moves the probe along its chord, and a sharper one swings the chord by half as much as the heading.
    const dx = probe.x - values[at + X];
    const dy = probe.y - values[at + Y];
    for (let contact = 0; contact < CONTACT_WIDTH * count; contact += CONTACT_WIDTH) {
      const { row } = system;
      const byX = (row[NEXT + X] = body.contacts[contact + BY_X]);
      const byY = (row[NEXT + Y] = body.contacts[contact + BY_Y]);
      row[NEXT + HEADING] = body.contacts[contact + BY_HEADING] + byY * dx - byX * dy;
      const byLength = (byX * dx + byY * dy) / (this.#arc.length || 1);
      const byTurn = share * (body.contacts[contact + BY_HEADING] + (byY * dx - byX * dy) / 2);
      row[NEXT + FIRST] = byLength * this.#byFirst.length + byTurn * this.#byFirst.turn;
      row[NEXT + SECOND] = byLength * this.#bySecond.length + byTurn * this.#bySecond.turn;
      system.value = body.contacts[contact + GAP] - probe.enough;
      system.weight = (settings.braking * knots.edges[at + SHARE]) / (knots.edges[at + SOFTNESS] * range * range);
      system.addSquare();
    }
  }

  #readArc(values: Float64Array, at: number): void {
    const { acceleration, secondRate, isCar, wheelbase } = this.vehicle;
    const first = values[at + FIRST];
    const second = values[at + SECOND];
    const arc = this.#arc;
    this.#start.x = values[at + X];
    this.#start.y = values[at + Y];
    this.#start.heading = values[at + HEADING];
    // The arc is as long as `time` seconds at the present velocities, and the slower of them to stop sets that.
    const isByFirst = isCar || Math.abs(first) / acceleration > Math.abs(second) / secondRate;
    const timeByFirst = isByFirst ? (this.stretch * Math.sign(first)) / (2 * acceleration) : 0;
    const timeBySecond = isByFirst ? 0 : (this.stretch * Math.sign(second)) / (2 * secondRate);
    const time = this.reaction + timeByFirst * first + timeBySecond * second;
    const curvature = isCar ? Math.tan(second) / wheelbase : 0;
    arc.length = first * time;
    arc.turn = isCar ? curvature * arc.length : second * time;
    this.#byFirst.length = time + first * timeByFirst;
    this.#bySecond.length = first * timeBySecond;
    this.#byFirst.turn = isCar ? curvature * this.#byFirst.length : second * timeByFirst;
    this.#bySecond.turn = isCar ? arc.length / (wheelbase * Math.cos(second) ** 2) : time + second * timeBySecond;
  }

  /** It looks no farther than the first overlap, since beyond a thin wall the slope would lead on through. */
  #findNearest(walls: Clearance, knot: number): void {
    const { body } = this;
    const probe = this.#probe;
    const sweep = Math.abs(this.#arc.length) + body.reach * Math.abs(this.#arc.turn);
    const { enough } = probe;
    let least = enough;
    this.#shares[knot] = 0;
    probe.enough += body.halfWidth;
    probe.gap = 0;
    for (let share = 0; share < 1 && least > -body.halfWidth / 4;) {
      share = Math.min(1, share + Math.max(probe.gap - this.margin, settings.brakingStride * body.halfWidth) / sweep);
      probe.share = share;
      body.measure(walls, probe.place(this.#start, this.#arc));
      if (probe.gap >= least) continue;
      least = probe.gap;
      this.#shares[knot] = share;
    }
    probe.enough = enough;
  }
}
