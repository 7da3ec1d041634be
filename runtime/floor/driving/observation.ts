// What a policy is shown. A bundle's weights depend on every detail of this, so it is part of the bundle's format.
import { BRAKING_PROBES } from "../../../formats/robot.js";
import type { Drive } from "../drives/drive.js";
import { BrakingPath, type Motion, type Step } from "../drives/motion.js";
import { type Clearance, ClearanceProbe } from "../maps/clearance.js";
import type { Scales } from "../scales.js";
import type { Route } from "./route.js";

/** Everything is in the robot's frame and of about size 1. */
export class Observer {
  /** Out: the gap beyond the margin, in metres, at evenly spaced points of the braking path from its start to its end. */
  readonly gaps = new Float64Array(BRAKING_PROBES);
  readonly #path = new BrakingPath();
  readonly #probe = new ClearanceProbe();

  constructor(
    private readonly drive: Drive,
    private readonly scales: Scales,
  ) {}

  /** Turns a robot that has no front to face along its route. */
  face(motion: Motion, route: Route): void {
    if (this.drive.hasHeading) return;
    motion.cos = route.cos;
    motion.sin = route.sin;
  }

  /** Writes the first entries of `out`: how near a wall each point of the route is. They do not depend on the robot. */
  observeRoute({ points }: Route, walls: Clearance, out: Float32Array | Float64Array): void {
    const { radius, margin, range } = this.scales;
    const probe = this.#probe;
    for (let k = 0; 2 * k < points.length; k++) {
      probe.x = points[2 * k];
      probe.y = points[2 * k + 1];
      walls.measure(probe);
      const nearness = Math.min(Math.max(1 - (probe.distance - radius - margin) / range, 0), 1.2);
      out[k] = 2 * nearness * nearness * nearness;
    }
  }

  /** Writes the other entries. */
  observeRobot(motion: Motion, route: Route, step: Step, walls: Clearance, out: Float32Array | Float64Array): void {
    const { drive } = this;
    const { radius, margin, range } = this.scales;
    const { ahead, points } = route;
    this.face(motion, route);
    const { cos, sin } = motion;
    let at = ahead.length;
    for (let k = 0; k < ahead.length; k++) {
      const dx = (points[2 * k] - motion.x) / ahead[k];
      const dy = (points[2 * k + 1] - motion.y) / ahead[k];
      out[at++] = cos * dx + sin * dy;
      out[at++] = cos * dy - sin * dx;
    }

    const probe = this.#probe;
    drive.brakingPath(motion, this.#path, step);
    for (let k = 0; k < BRAKING_PROBES; k++) {
      this.#path.share = k / (BRAKING_PROBES - 1);
      this.#path.locate(probe);
      walls.measure(probe);
      this.gaps[k] = probe.distance - radius - margin;
      const nearness = Math.min(Math.max(1 - this.gaps[k] / range, 0), 1.2);
      out[at++] = 2 * nearness * nearness * nearness;
      out[at++] = nearness * (cos * probe.slopeX + sin * probe.slopeY);
      out[at++] = nearness * (cos * probe.slopeY - sin * probe.slopeX);
    }

    const { first, second } = drive.topVelocity;
    out[at++] = (2 * (cos * motion.vx + sin * motion.vy)) / first - 1;
    out[at++] = (2 * (drive.hasHeading ? motion.second : cos * motion.vy - sin * motion.vx)) / second;
    const dx = route.end.x - motion.x;
    const dy = route.end.y - motion.y;
    out[at] = route.ends ? 2 * (1 - Math.sqrt(Math.min(1, Math.sqrt(dx * dx + dy * dy) / ahead[ahead.length - 1]))) : 0;
  }
}
