// What planning needs to know of the robot's present state: where braking would leave it, and who is about.
import { MOVER_WIDTH, RADIUS, SPEED, X, Y } from "../avoidance/movers.js";
import type { Kinematics } from "../drives/drive.js";
import { BrakingPath, type Motion, type Step } from "../drives/motion.js";
import type { Clearance } from "../maps/clearance.js";
import type { Senses } from "../pilot.js";
import type { Scales } from "../scales.js";
import { arcOf, brakingArc, Pose } from "./arc.js";
import { type Collider, Probe } from "./collider.js";
import type { Disc } from "./cover.js";
import { AT_REST } from "./swept-test.js";
import type { Departure } from "./trip.js";
import { Vehicle } from "./vehicle.js";

/** A mover that is slower than this, in m/s, is gone round like a wall. */
export const STANDING = 0.1;
/** A trip serves if it starts within this many half widths of where braking would leave the robot. */
const NEAR = 0.5;

export class Situation {
  /** Where braking would leave the robot, and the way there. */
  readonly rest = new Pose();
  readonly arc = arcOf();
  readonly #path = new BrakingPath();
  readonly #probe = new Probe();

  constructor(
    readonly drive: Kinematics,
    readonly body: Collider,
    readonly scales: Scales,
    readonly senses: Senses,
  ) {}

  get isStill(): boolean {
    return Math.abs(this.arc.length) / this.body.reach + Math.abs(this.arc.turn) < AT_REST;
  }

  get hasMovingMovers(): boolean {
    const { near, end } = this.senses.movers;
    for (let at = 0; at < end; at += MOVER_WIDTH) if (near[at + SPEED] >= STANDING) return true;
    return false;
  }

  update(motion: Motion): void {
    this.drive.brakingPath(motion, this.#path, this.senses.step);
    this.rest.share = 1;
    this.rest.place(motion, brakingArc(motion, this.#path, this.arc));
  }

  /** Whether braking would leave the robot with less than this share of its margin. */
  wouldRestWithin(walls: Clearance, share: number): boolean {
    this.body.measure(walls, this.#probe.set(this.rest));
    return this.#probe.gap < share * this.scales.margin;
  }

  wouldRestNear(pose: Pose): boolean {
    const { rest, body } = this;
    const turn = 2 * Math.abs(Math.sin((rest.heading - pose.heading) / 2));
    return Math.sqrt((rest.x - pose.x) ** 2 + (rest.y - pose.y) ** 2) + turn * body.reach < NEAR * body.halfWidth;
  }

  /** That of a robot with no movers about, and no failures behind it. */
  departureFrom(motion: Motion, limits: Step): Departure {
    this.update(motion);
    const [pose, vehicle] = [new Pose().set(this.rest), new Vehicle(this.drive.robot).limitTo(limits)];
    return { pose, arc: { ...this.arc }, vehicle, standing: [], failures: 0, isStepwise: false };
  }

  standingMovers(): Disc[] {
    const { near, end } = this.senses.movers;
    const discs: Disc[] = [];
    for (let at = 0; at < end; at += MOVER_WIDTH) {
      const radius = near[at + RADIUS] - this.body.reach;
      if (near[at + SPEED] < STANDING) discs.push({ x: near[at + X], y: near[at + Y], radius });
    }
    return discs;
  }
}
