// What it costs to pass near movers. Each is taken to hold its course, but may turn at any moment.
import { Point } from "../../model/drives/motion.js";
import { DODGE, MOVER_WIDTH, type Movers, RADIUS, SPEED, VX, VY, X, Y } from "../../safety/movers.js";
import type { Scales } from "./scales.js";

/** Times and costs are in manoeuvre times, and lengths in radii. */
export const tuning = {
  /** The gap to keep from a mover that stands, and what is added for each unit of length that it will have travelled. */
  gap: 0.5,
  spread: 0.03,
  /** The cost of a unit of time at a mover's edge. Unless the mover stands, it halves in `contactFading`, as it may be gone. */
  contact: 24,
  contactFading: 0.45,
  /**
   * A mover that turns toward the robot from close by cannot be dodged. So there is a lesser cost, `turning`, wherever
   * a mover could get to in `reaction` from where it was `lag` ago. Both are in the time that the robot takes to
   * step aside by the two radii, since a small mover is soon dodged.
   */
  turning: 20,
  turningFading: 0.9,
  reaction: 0.7,
  lag: 0.55,
  /**
   * A mover that would pass on the robot's right is given more room: the way that the two close in this time. Both see
   * the same side, so two robots agree to keep right.
   */
  keepRight: 0.12,
};

export class Risk {
  /** In: one straight step of the robot, and when it begins and ends. */
  readonly from = new Point();
  readonly to = new Point();
  begins = NaN;
  ends = NaN;
  /** In: the velocity that a mover which stands is taken to have. It is zero unless the robot is giving way. */
  readonly approach = new Point();
  /** In: the share of the `turning` cost that counts. */
  wariness = 1;
  /** The sum over the steps so far. */
  total = NaN;

  constructor(
    private readonly scales: Scales,
    private readonly movers: Movers,
    /** The speed below which a mover stands. */
    private readonly standstill: number,
  ) {}

  /** Whether a mover stands in the way of the step. */
  isObstructed(): boolean {
    const { near, end } = this.movers;
    const { from, to } = this;
    const ex = to.x - from.x;
    const ey = to.y - from.y;
    for (let at = 0; at < end; at += MOVER_WIDTH) {
      if (near[at + SPEED] >= this.standstill) continue;
      const dx = near[at + X] - from.x;
      const dy = near[at + Y] - from.y;
      const along = Math.min(Math.max((dx * ex + dy * ey) / (ex * ex + ey * ey + 1e-12), 0), 1);
      if ((dx - along * ex) ** 2 + (dy - along * ey) ** 2 < near[at + RADIUS] ** 2) return true;
    }
    return false;
  }

  addStep(): void {
    const { radius, margin, time: unit } = this.scales;
    const { near, end } = this.movers;
    const { from, to, begins, ends } = this;
    const duration = ends - begins;
    const standing = tuning.gap * radius + margin;
    const side = (tuning.keepRight * unit) / duration;
    let contact = 0;
    let obstruction = 0;
    let turning = 0;
    for (let at = 0; at < end; at += MOVER_WIDTH) {
      const stands = near[at + SPEED] < this.standstill;
      const vx = near[at + VX] + (stands ? this.approach.x : 0);
      const vy = near[at + VY] + (stands ? this.approach.y : 0);
      const lagged = ends - tuning.lag * near[at + DODGE];
      const range = near[at + RADIUS] + near[at + SPEED] * tuning.reaction * near[at + DODGE];
      const ax = near[at + X] + vx * lagged - to.x;
      const ay = near[at + Y] + vy * lagged - to.y;
      const square = ax * ax + ay * ay;
      if (square < range * range) turning += (1 - square / (range * range)) ** 2 * (1 - near[at + RADIUS] / range);

      // From the robot to the mover at the step's beginning, and how that changes over the step.
      const dx = near[at + X] + vx * begins - from.x;
      const dy = near[at + Y] + vy * begins - from.y;
      const ex = vx * duration - (to.x - from.x);
      const ey = vy * duration - (to.y - from.y);
      const wanted = standing + tuning.spread * ends * near[at + SPEED];
      const reach = near[at + RADIUS] + wanted;
      const far = reach + (1 + side) * (Math.abs(ex) + Math.abs(ey));
      if (dx * dx + dy * dy > far * far) continue;
      const closing = ex * ex + ey * ey + 1e-12;
      const along = Math.min(Math.max(-(dx * ex + dy * ey) / closing, 0), 1);
      const across = Math.min(Math.max((dy * ex - dx * ey) / closing, 0), side);
      const cx = dx + along * ex + across * ey;
      const cy = dy + along * ey - across * ex;
      const depth = Math.max(reach - Math.sqrt(cx * cx + cy * cy), 0) / wanted;
      if (stands) obstruction += depth * depth;
      else contact += depth * depth;
    }
    const age = (-Math.LN2 * begins) / unit;
    if (contact > 0) contact *= Math.exp(age / tuning.contactFading);
    if (turning > 0) turning *= this.wariness * Math.exp(age / tuning.turningFading);
    this.total += ((tuning.contact * (contact + obstruction) + tuning.turning * turning) * duration) / unit;
  }
}
