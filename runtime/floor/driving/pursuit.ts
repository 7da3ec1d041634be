import type { Drive } from "../drives/drive.js";
import { Aim, type Command, type Motion, type Step } from "../drives/motion.js";
import { type Clearance, ClearanceProbe } from "../maps/clearance.js";
import type { Scales } from "../scales.js";
import type { Route } from "./route.js";

const tuning = {
  /** It aims at the point of the route that lies this share of a manoeuvre time ahead, or the nearest that it is shown. */
  lookAhead: 0.4,
  /** The share of its acceleration that it plans to brake with, which leaves some for steering. */
  braking: 0.8,
  /** Within this many radii beyond its margin, a robot is steered along a wall rather than toward it. */
  wallZone: 0.25,
  /** The slope at which it is steered away from a wall at the margin itself. */
  wallSlope: 0.35,
  /** A robot that docks closes the distance by a factor of e in this share of a manoeuvre time. It turns faster than that. */
  docking: 0.4,
  /** On a line, speed falls with this power of the cosine of the heading's error, so that a corner is turned on the spot. */
  alignment: 8,
} as const;

/** Pure pursuit of the route. It is slower than a policy but needs no training, and it finds its way through any gap. */
export class Pursuit {
  /** Whether the route's end is to be reached more exactly than usual. */
  docks = false;

  readonly #aim = new Aim();
  readonly #probe = new ClearanceProbe();

  constructor(
    private readonly drive: Drive,
    private readonly scales: Scales,
  ) {}

  steer(motion: Motion, route: Route, step: Step, walls: Clearance, command: Command): void {
    this.#aimAhead(motion, route);
    this.#slowForBends(motion, route, step);
    // A goal is known to be clear, and a dock is often beside a wall.
    if (!(this.docks && route.ends && route.length < route.ahead[0])) this.#veerFromWalls(motion, walls);
    if (route.speed < Infinity) this.#slowUntilAligned(motion, step);
    this.drive.pursue(motion, this.#aim, command, step);
  }

  #aimAhead(motion: Motion, { ahead, points }: Route): void {
    const distance = tuning.lookAhead * this.scales.time * Math.sqrt(motion.vx * motion.vx + motion.vy * motion.vy);
    let k = 1;
    while (k < ahead.length - 1 && ahead[k] < distance) k++;
    const share = Math.max((distance - ahead[k - 1]) / (ahead[k] - ahead[k - 1]), 0);
    const dx = points[2 * k - 2] + share * (points[2 * k] - points[2 * k - 2]) - motion.x;
    const dy = points[2 * k - 1] + share * (points[2 * k + 1] - points[2 * k - 1]) - motion.y;
    const length = Math.sqrt(dx * dx + dy * dy) + 1e-12;
    this.#aim.x = dx / length;
    this.#aim.y = dy / length;
  }

  /** The speed from which it can brake for the end, and for the circle to each point of the route. */
  #slowForBends(motion: Motion, route: Route, step: Step): void {
    const { ahead, points } = route;
    const aim = this.#aim;
    const braking = (tuning.braking * this.drive.robot.acceleration) / step.stretch;
    let speed = Math.min(this.drive.robot.speed, step.speed, route.speed);
    if (route.ends) {
      speed = Math.min(speed, Math.sqrt(2 * braking * route.length), route.length / (3 * step.duration * step.stretch));
      if (this.docks) speed = Math.min(speed, route.length / (tuning.docking * this.scales.time));
    }
    for (let k = 1; k < ahead.length; k++) {
      const dx = points[2 * k] - motion.x;
      const dy = points[2 * k + 1] - motion.y;
      const curvature = (2 * Math.abs(aim.x * dy - aim.y * dx)) / (dx * dx + dy * dy + 1e-12);
      speed = Math.min(speed, Math.sqrt(braking / (curvature + 1e-12) + braking * ahead[k - 1]));
      if (step.turnRate === Infinity) continue;
      // Under a limit on turning, it must also be able to turn onto that point from where it faces, or it would circle it.
      const turning = (2 * Math.abs(motion.cos * dy - motion.sin * dx)) / (dx * dx + dy * dy + 1e-12);
      speed = Math.min(speed, (tuning.braking * step.turnRate) / (turning + 1e-12));
    }
    aim.speed = speed;
  }

  /** A robot with no front points the way that it is going, unless it could stop at once. */
  #slowUntilAligned({ cos, sin, vx, vy }: Motion, step: Step): void {
    const { hasHeading, robot } = this.drive;
    const aim = this.#aim;
    const speed = Math.sqrt(vx * vx + vy * vy);
    if (!hasHeading && speed <= 2 * robot.acceleration * step.duration) return;
    const along = hasHeading ? cos * aim.x + sin * aim.y : (vx * aim.x + vy * aim.y) / speed;
    aim.speed *= Math.max(along, 0) ** tuning.alignment;
  }

  #veerFromWalls(motion: Motion, walls: Clearance): void {
    const { radius, margin } = this.scales;
    const aim = this.#aim;
    const probe = this.#probe;
    probe.x = motion.x;
    probe.y = motion.y;
    walls.measure(probe);
    const room = (probe.distance - radius - margin) / (tuning.wallZone * radius);
    // The least share of the motion that must lead away from the wall: `wallSlope` at the margin, and −1 beyond the zone.
    const least = tuning.wallSlope - (1 + tuning.wallSlope) * Math.min(Math.max(room, 0), 1);
    const push = least - (aim.x * probe.slopeX + aim.y * probe.slopeY);
    if (push <= 0) return;
    const x = aim.x + push * probe.slopeX;
    const y = aim.y + push * probe.slopeY;
    const length = Math.sqrt(x * x + y * y) + 1e-12;
    aim.x = x / length;
    aim.y = y / length;
  }
}
