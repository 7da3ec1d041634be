// What it costs to pass near movers. Each is taken to hold its course, but may turn at any moment.
import { Point, type Step } from "../drives/motion.js";
import type { Scales } from "../scales.js";
import { STEPS } from "./manoeuvre.js";
import { DODGE, MOVER_WIDTH, type Movers, NearestMovers, RADIUS, SPEED, VX, VY, WARINESS, X, Y } from "./movers.js";
import { settings } from "./settings.js";

const tuning = settings.risk;

// The entries for one mover at one step. Where it is, and how far it moves:
const [AT_X, AT_Y, BY_X, BY_Y] = [0, 1, 2, 3];
// For contact: the distance to keep, and the weight of a squared metre of depth.
const [REACH, CONTACT] = [4, 5];
// For turning: the centre of the disc that it could reach, one over that disc's squared radius, and its weight.
const [FROM_X, FROM_Y, PER_AREA, TURNING, WIDTH] = [6, 7, 8, 9, 10];

export class Risk {
  /** In: one straight step of the robot, and its number. */
  readonly from = new Point();
  readonly to = new Point();
  step = 0;
  /** In: the share of the `turning` cost that counts. */
  turningShare = 1;
  /** In, for `prepare`: the velocity that a mover which stands is taken to have. It is zero unless the robot gives way. */
  readonly approach = new Point();
  /** The sum over the steps so far. */
  total = NaN;

  /** [step][mover][WIDTH]. */
  readonly #table = new Float64Array(STEPS * tuning.weighed * WIDTH);
  readonly #weighed = new NearestMovers(tuning.weighed);

  constructor(
    private readonly scales: Scales,
    private readonly topSpeed: number,
    private readonly movers: Movers,
  ) {}

  /** Works out, once for a tick, all that its rollouts share. */
  prepare(robot: Point, { duration }: Step): void {
    const { radius, margin, time: unit } = this.scales;
    const { near } = this.movers;
    const table = this.#table;
    const { sure, wary } = tuning.turning;
    this.#weighed.choose(this.movers, robot);
    for (let step = 0, to = 0; step < STEPS; step++) {
      const begins = step * duration;
      const contactWeight = (tuning.contact * duration) / unit;
      const fadedWeight = contactWeight * Math.exp((-Math.LN2 * begins) / (tuning.contactHalfLife * unit));
      const turningWeight = (duration / unit) * Math.exp((-Math.LN2 * begins) / (tuning.turningHalfLife * unit));
      for (let k = 0; k < this.#weighed.count; k++, to += WIDTH) {
        const at = this.#weighed.places[k];
        const stands = near[at + SPEED] < settings.movers.standstill * this.topSpeed;
        const vx = near[at + VX] + (stands ? this.approach.x : 0);
        const vy = near[at + VY] + (stands ? this.approach.y : 0);
        const gap = (stands ? tuning.standingGap : tuning.gap) * radius;
        const wanted = gap + margin + tuning.spread * (begins + duration) * near[at + SPEED];
        const lagged = begins + duration - tuning.lag * near[at + DODGE];
        const range = near[at + RADIUS] + near[at + SPEED] * tuning.reaction * near[at + DODGE];
        table[to + AT_X] = near[at + X] + vx * begins;
        table[to + AT_Y] = near[at + Y] + vy * begins;
        table[to + BY_X] = vx * duration;
        table[to + BY_Y] = vy * duration;
        table[to + REACH] = near[at + RADIUS] + wanted;
        table[to + CONTACT] = (stands ? contactWeight : fadedWeight) / (wanted * wanted);
        table[to + FROM_X] = near[at + X] + vx * lagged;
        table[to + FROM_Y] = near[at + Y] + vy * lagged;
        table[to + PER_AREA] = 1 / (range * range);
        const turning = turningWeight * (sure + near[at + WARINESS] * (wary - sure));
        // A turn that would have had to begin before now has not happened.
        table[to + TURNING] = lagged > -duration / 2 ? turning * (1 - near[at + RADIUS] / range) : 0;
      }
    }
  }

  addStep(): void {
    const table = this.#table;
    const { x: fromX, y: fromY } = this.from;
    const { x: toX, y: toY } = this.to;
    let contact = 0;
    let turning = 0;
    const size = this.#weighed.count * WIDTH;
    for (let at = this.step * size, end = at + size; at < end; at += WIDTH) {
      const inside = 1 - ((table[at + FROM_X] - toX) ** 2 + (table[at + FROM_Y] - toY) ** 2) * table[at + PER_AREA];
      if (inside > 0) turning += inside * table[at + TURNING];

      // From the robot to the mover at the step's beginning, and how that changes over the step.
      const dx = table[at + AT_X] - fromX;
      const dy = table[at + AT_Y] - fromY;
      const ex = table[at + BY_X] - (toX - fromX);
      const ey = table[at + BY_Y] - (toY - fromY);
      const reach = table[at + REACH];
      if (dx * dx + dy * dy > (reach + Math.abs(ex) + Math.abs(ey)) ** 2) continue;
      const along = Math.min(Math.max(-(dx * ex + dy * ey) / (ex * ex + ey * ey + 1e-12), 0), 1);
      const square = (dx + along * ex) ** 2 + (dy + along * ey) ** 2;
      if (square < reach * reach) contact += table[at + CONTACT] * (reach - Math.sqrt(square)) ** 2;
    }
    this.total += contact + this.turningShare * turning;
  }

  /** Whether a mover stands in the way from `from` to `to`. */
  isObstructed(): boolean {
    const { near, end } = this.movers;
    const { from, to } = this;
    const ex = to.x - from.x;
    const ey = to.y - from.y;
    for (let at = 0; at < end; at += MOVER_WIDTH) {
      if (near[at + SPEED] >= settings.movers.standstill * this.topSpeed) continue;
      const dx = near[at + X] - from.x;
      const dy = near[at + Y] - from.y;
      const along = Math.min(Math.max((dx * ex + dy * ey) / (ex * ex + ey * ey + 1e-12), 0), 1);
      if ((dx - along * ex) ** 2 + (dy - along * ey) ** 2 < near[at + RADIUS] ** 2) return true;
    }
    return false;
  }
}
