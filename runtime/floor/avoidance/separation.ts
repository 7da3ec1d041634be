// The braking check's rules for movers. A peer is taken to keep the same rule, so that the two can always both brake
// without meeting. From any other mover the robot keeps just the room to brake if it does. Braking for one that closes in
// regardless would forfeit the chance to dodge it, so then neither rule applies.
import type { Drive } from "../drives/drive.js";
import { BrakingPath, Point, type Step } from "../drives/motion.js";
import { MOVER_WIDTH, type Movers, PEER, RADIUS, SPEED, STEADY, VX, VY, X, Y } from "./movers.js";
import { settings } from "./settings.js";

const tuning = settings.separation;

/** What is supposed of a pair, in measuring the room between them. */
interface Hypothesis {
  /** The steps for which the mover holds its velocity. It then brakes in a straight line. */
  readonly steps: number;
  /** The time that it takes to stop, beside a robot like this one. */
  readonly slowness: number;
  /** How many times the robot's own curve toward it counts. Neither sees the other's, so each has half of the room. */
  readonly veering: number;
}

const BRAKES: Hypothesis = { steps: 1, slowness: 1, veering: 2 };
const BRAKES_WEAKLY: Hypothesis = { steps: 1, slowness: 2, veering: 2 };
const BRAKES_ALONE: Hypothesis = { steps: 1, slowness: 1, veering: 1 };
/** As the mover itself would see it. */
const COULD_BRAKE: Hypothesis = { steps: 1, slowness: 1, veering: 0 };
const GOES_ON: Hypothesis = { steps: 2, slowness: 1, veering: 0 };

/** Compares the robot's braking path with each mover's. */
export class Separation {
  /** The path if the robot brakes at once. The caller sets it at each tick. */
  braking = new BrakingPath();

  readonly #point = new Point();
  /** With as much again for its own braking, how far off a mover can matter. */
  readonly #reach: number;
  /** The share of the room that must be left after this step. */
  #kept = NaN;
  /** Out, from `#measure`: the least distance between the two as they brake, less what should be kept. */
  #room = NaN;

  constructor(
    private readonly drive: Drive,
    private readonly margin: number,
  ) {
    const { speed, acceleration } = drive.robot;
    this.#reach = speed ** 2 / acceleration + (2 * speed) / tuning.consumption + 2 * margin;
  }

  /** Whether the path, which begins one step from now, leaves enough room to every mover. */
  holds(path: BrakingPath, { near, end }: Movers, step: Step): boolean {
    this.#kept = Math.exp(-tuning.consumption * step.duration * step.stretch);
    for (let at = 0; at < end; at += MOVER_WIDTH) {
      const reach =
        (near[at + RADIUS] + near[at + SPEED] ** 2 / this.drive.robot.acceleration + this.#reach) * step.longest;
      if ((near[at + X] - path.x) ** 2 + (near[at + Y] - path.y) ** 2 > reach * reach) continue;
      const isPeer = near[at + PEER] === 1;
      const leavesRoom = isPeer ? this.#suitsPeer(path, near, at, step) : this.#suitsOther(path, near, at, step);
      if (!leavesRoom && !this.#isClosingIn(isPeer, near, at, step)) return false;
    }
    return true;
  }

  #suitsOther(path: BrakingPath, near: Float64Array, at: number, step: Step): boolean {
    this.#measure(path, near, at, step, BRAKES_ALONE);
    const room = this.#room;
    this.#measure(this.braking, near, at, step, BRAKES_ALONE);
    return room >= Math.min(0, this.#room);
  }

  #suitsPeer(path: BrakingPath, near: Float64Array, at: number, step: Step): boolean {
    this.#measure(path, near, at, step, BRAKES);
    const room = this.#room;
    this.#measure(this.braking, near, at, step, BRAKES);
    if (room >= 0 && room >= this.#kept * this.#room) return true;
    if (room < this.#room) return false;
    // Too close already, and better than braking. But two robots must not each press on because the other would stop.
    this.#measure(path, near, at, step, BRAKES_WEAKLY);
    const later = this.#room;
    this.#measure(this.braking, near, at, step, BRAKES_WEAKLY);
    return later >= this.#room;
  }

  /** Whether the mover is using up the room. A supposed peer must also be holding its velocity where one would brake. */
  #isClosingIn(isPeer: boolean, near: Float64Array, at: number, step: Step): boolean {
    if (isPeer && near[at + STEADY] === 0) return false;
    this.#measure(this.braking, near, at, step, COULD_BRAKE);
    const allowed = Math.min(this.#room, (isPeer ? this.#kept * this.#kept : 1) * this.#room);
    this.#measure(this.braking, near, at, step, GOES_ON);
    return this.#room < allowed - tuning.closing * near[at + SPEED] * step.duration;
  }

  #measure(path: BrakingPath, near: Float64Array, at: number, step: Step, supposed: Hypothesis): void {
    const point = this.#point;
    const lead = step.duration * step.longest;
    const stopping = (near[at + SPEED] / this.drive.robot.acceleration) * supposed.slowness * step.stretch + 1e-9;
    const run = (near[at + SPEED] * stopping) / 2;
    const kept = near[at + RADIUS] + 2 * this.margin + near[at + SPEED] * lead;
    const x = near[at + X] + near[at + VX] * lead * supposed.steps - path.x;
    const y = near[at + Y] + near[at + VY] * lead * supposed.steps - path.y;
    let room = Infinity;
    let dx = x;
    let dy = y;
    for (let piece = 1; piece <= tuning.pieces; piece++) {
      const time = (Math.max(stopping, path.duration) * piece) / tuning.pieces;
      const mine = Math.min(1, time / path.duration);
      const theirs = Math.min(1, time / stopping);
      const share = theirs * (2 - theirs);
      path.share = mine * (2 - mine);
      const straight = (path.share * path.duration) / 2;
      // The closest approach of the two straight paths, which both robots can work out.
      const ex = x + (near[at + VX] * share * stopping) / 2 - path.vx * straight - dx;
      const ey = y + (near[at + VY] * share * stopping) / 2 - path.vy * straight - dy;
      const nearest = Math.min(Math.max(-(dx * ex + dy * ey) / (ex * ex + ey * ey + 1e-12), 0), 1);
      const cx = dx + nearest * ex;
      const cy = dy + nearest * ey;
      const distance = Math.sqrt(cx * cx + cy * cy) + 1e-12;
      path.locate(point);
      const veer =
        ((point.x - path.x - path.vx * straight) * cx + (point.y - path.y - path.vy * straight) * cy) / distance;
      room = Math.min(
        room,
        distance - kept - supposed.veering * Math.max(veer, 0) - tuning.curving * run * share * share,
      );
      dx += ex;
      dy += ey;
    }
    this.#room = room;
  }
}
