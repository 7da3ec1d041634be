// The braking check's rule for movers. Two robots that both keep it can always both brake without meeting.
import type { Drive } from "../model/drives/drive.js";
import { type BrakingPath, Point, type Step } from "../model/drives/motion.js";
import { MOVER_WIDTH, type Movers, RADIUS, SPEED, VX, VY, X, Y } from "./movers.js";

/** The straight pieces that stand for a pair of braking paths. */
const PIECES = 5;

/** A mover's braking path may curve, which its velocity does not show. This share of its length is kept clear beside it. */
const CURVING = 0.2;

/** Compares the robot's braking path with each mover's, taking the mover to brake in a straight line and as hard. */
export class Separation {
  readonly #point = new Point();
  /** Out, from `#measure`: the sum of squares of how far each mover comes inside the gap that should be kept. */
  #intrusion = NaN;
  /** The same if the robot brakes at once. */
  #baseline = NaN;

  constructor(
    private readonly drive: Drive,
    private readonly margin: number,
  ) {}

  setBaseline(path: BrakingPath, movers: Movers, step: Step): void {
    this.#measure(path, movers, step);
    this.#baseline = this.#intrusion;
  }

  /** Whether the path keeps its distance from the movers, or at least does better than braking at once. */
  holds(path: BrakingPath, movers: Movers, step: Step): boolean {
    if (movers.end === 0) return true;
    this.#measure(path, movers, step);
    return this.#intrusion <= this.#baseline;
  }

  /** `path` begins one step from now. */
  #measure(path: BrakingPath, { near, end }: Movers, step: Step): void {
    const point = this.#point;
    const lead = step.duration * step.stretch;
    const length = (Math.sqrt(path.vx * path.vx + path.vy * path.vy) * path.duration) / 2;
    let intrusion = 0;
    for (let at = 0; at < end; at += MOVER_WIDTH) {
      const stopping = (near[at + SPEED] / this.drive.robot.acceleration) * step.stretch + 1e-9;
      const run = (near[at + SPEED] * stopping) / 2;
      const x = near[at + X] + near[at + VX] * lead;
      const y = near[at + Y] + near[at + VY] * lead;
      const kept = near[at + RADIUS] + 2 * this.margin + near[at + SPEED] * lead;
      let dx = x - path.x;
      let dy = y - path.y;
      const reach = kept + length + (1 + CURVING) * run;
      if (dx * dx + dy * dy > reach * reach) continue;

      let worst = 0;
      for (let piece = 1; piece <= PIECES; piece++) {
        const time = (Math.max(stopping, path.duration) * piece) / PIECES;
        const mine = Math.min(1, time / path.duration);
        const theirs = Math.min(1, time / stopping);
        const share = theirs * (2 - theirs);
        path.share = mine * (2 - mine);
        path.locate(point);
        const ex = x + (near[at + VX] * share * stopping) / 2 - point.x - dx;
        const ey = y + (near[at + VY] * share * stopping) / 2 - point.y - dy;
        const nearest = Math.min(Math.max(-(dx * ex + dy * ey) / (ex * ex + ey * ey + 1e-12), 0), 1);
        const cx = dx + nearest * ex;
        const cy = dy + nearest * ey;
        worst = Math.max(worst, kept + CURVING * run * share * share - Math.sqrt(cx * cx + cy * cy));
        dx += ex;
        dy += ey;
      }
      intrusion += worst * worst;
    }
    this.#intrusion = intrusion;
  }
}
