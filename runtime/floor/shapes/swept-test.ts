// The braking check's test for a body with a heading: does all of it stay clear over the next step and the braking after
// that, turns on the spot included?
import { MOVER_WIDTH, type Movers, RADIUS, VX, VY, X, Y } from "../avoidance/movers.js";
import { type ClearanceTest, LEAST_ESCAPE_SLOPE, LEAST_STRIDE, Prediction } from "../braking-check.js";
import type { Kinematics } from "../drives/drive.js";
import type { Motion, Step } from "../drives/motion.js";
import type { Clearance } from "../maps/clearance.js";
import type { Scales } from "../scales.js";
import { arcOf, brakingArc, Pose } from "./arc.js";
import { type Collider, Probe } from "./collider.js";

/** A robot counts as at rest if braking would take it less than this far, in reaches. */
export const AT_REST = 0.002;
/** A robot that is found inside its margin may use up this share of its gap, once, since to turn away swings its tail in. */
export const SWING = 0.25;
/**
 * The test is of an arc this many times as long as braking needs. A robot that brakes then gains room, which it can use to
 * steer. Without that it would be held to one arc until it stopped, and noise in its odometry would take it past the end.
 */
export const RESERVE = 1.12;
/** The moments of a braking at which movers are looked at, and the gap to keep from them, in half widths. */
const [MOMENTS, MOVER_GAP] = [6, 0.3];

export class SweptTest implements ClearanceTest {
  /** The gap that no part of the path may go under. It is the margin, unless the robot is found inside that. */
  kept = NaN;

  /** The gap that the robot must work its way back to, if it has less. */
  #wanted = NaN;
  readonly #probe = new Probe();
  readonly #start = new Pose();
  readonly #arc = arcOf();
  readonly #disc = { x: NaN, y: NaN, radius: NaN };
  /** The gap before the command. */
  #gap = NaN;
  #braking = new Prediction();

  constructor(
    private readonly drive: Kinematics,
    private readonly body: Collider,
    private readonly scales: Scales,
  ) {
    this.kept = this.#wanted = scales.margin;
  }

  begin(motion: Motion, braking: Prediction, walls: Clearance): void {
    const { margin } = this.scales;
    const probe = this.#probe.set(motion);
    probe.enough = Infinity;
    this.body.measure(walls, probe);
    this.#gap = probe.gap;
    this.#braking = braking;
    brakingArc(braking.next, braking.path, this.#arc);
    const isAtRest = Math.abs(this.#arc.length) / this.body.reach + Math.abs(this.#arc.turn) < AT_REST;
    if (probe.gap >= margin) this.#wanted = margin;
    else if (isAtRest && this.#wanted === margin && probe.gap > 0) this.#wanted = (1 - SWING) * probe.gap;
    // A disc whose centre is in a wall reads no deeper, so a deep overlap cannot be told from a way through.
    this.kept = Math.max(Math.min(this.#wanted, probe.gap), -this.body.halfWidth / 4);
  }

  passes(motion: Motion, after: Prediction, step: Step, walls: Clearance, movers: Movers): boolean {
    if (!this.#clearsWalls(motion, after, step, walls)) return false;
    for (let at = 0; at < movers.end; at += MOVER_WIDTH) {
      const { near } = movers;
      const isComing = (motion.x - near[at + X]) * near[at + VX] + (motion.y - near[at + Y]) * near[at + VY] > 0;
      if (!this.#clearsMover(after, near, at, false)) return false;
      // To brake for one that is coming, in case it stops, would forfeit the chance to dodge it.
      if (!isComing && !this.#clearsMover(after, near, at, true)) return false;
    }
    return true;
  }

  /**
   * Conservative advancement: between two samples no point of the body moves as far as the gap at the first. A wrong
   * heading turns the whole path about its start, so each gap counts for less the farther along it is.
   */
  #clearsWalls(motion: Motion, { next, path }: Prediction, step: Step, walls: Clearance): boolean {
    const { body } = this;
    const { deviation, headingError } = this.scales;
    const probe = this.#probe;
    const arc = brakingArc(next, path, this.#arc);
    arc.length *= RESERVE;
    arc.turn *= RESERVE;
    const least = this.kept + Math.min(step.allowance, Math.max(this.#gap - this.kept, 0));
    const dx = next.x - motion.x;
    const dy = next.y - motion.y;
    const turn = next.heading - motion.heading;
    const run = Math.sqrt(dx * dx + dy * dy);
    probe.enough = least + body.halfWidth;
    let gap = this.#gap;
    for (let piece = 0; piece < 2; piece++) {
      const length = piece === 0 ? run : Math.abs(arc.length);
      const sweep = (1 + headingError) * length + body.reach * Math.abs(piece === 0 ? turn : arc.turn);
      for (let share = 0; share < 1;) {
        share = Math.min(1, share + Math.max(gap - deviation, LEAST_STRIDE * body.reach) / sweep);
        if (piece === 0) {
          probe.x = motion.x + share * dx;
          probe.y = motion.y + share * dy;
          probe.heading = motion.heading + share * turn;
        } else {
          probe.share = share;
          probe.place(this.#start.set(next), arc);
        }
        body.measure(walls, probe);
        gap = probe.gap - headingError * (piece * run + share * length);
        if (!(gap >= least)) return false;
      }
    }
    return gap >= Math.min(this.#wanted, this.#gap + LEAST_ESCAPE_SLOPE * (run + Math.abs(arc.length)));
  }

  /** A command must leave room, or no less than braking at once would. This is avoidance, and promises nothing. */
  #clearsMover(after: Prediction, near: Float64Array, at: number, stops: boolean): boolean {
    this.#findRoom(after, after, near, at, stops);
    const room = this.#probe.enough;
    if (room >= this.scales.margin + MOVER_GAP * this.body.halfWidth) return true;
    this.#findRoom(this.#braking, after, near, at, stops);
    return room >= this.#probe.enough;
  }

  /** Leaves in the probe's `enough` the least gap to a mover that holds its velocity or stops dead, while `timed` lasts. */
  #findRoom({ next, path }: Prediction, timed: Prediction, near: Float64Array, at: number, stops: boolean): void {
    const { body } = this;
    const { period } = this.drive.robot;
    const probe = this.#probe;
    const disc = this.#disc;
    brakingArc(next, path, this.#arc);
    disc.radius = near[at + RADIUS] - body.reach;
    probe.enough = this.scales.margin + MOVER_GAP * body.halfWidth;
    for (let moment = 1; moment <= MOMENTS; moment++) {
      const time = (timed.path.duration * moment) / MOMENTS;
      const mine = Math.min(1, time / path.duration);
      const theirs = stops ? 0 : period + time;
      disc.x = near[at + X] + near[at + VX] * theirs;
      disc.y = near[at + Y] + near[at + VY] * theirs;
      probe.share = mine * (2 - mine);
      if (body.touchDisc(disc, probe.place(this.#start.set(next), this.#arc))) probe.enough = probe.gap;
    }
  }
}
