// The braking check's test for a disc.
import type { Movers } from "../avoidance/movers.js";
import { Separation } from "../avoidance/separation.js";
import { type ClearanceTest, LEAST_ESCAPE_SLOPE, LEAST_STRIDE, type Prediction } from "../braking-check.js";
import type { Drive } from "../drives/drive.js";
import type { BrakingPath, Motion, Step } from "../drives/motion.js";
import { type Clearance, ClearanceProbe } from "../maps/clearance.js";
import type { Scales } from "../scales.js";

export class DiscTest implements ClearanceTest {
  readonly #probe = new ClearanceProbe();
  readonly #separation: Separation;
  /** The gap to the nearest wall before the command. */
  #gap = NaN;

  /** The margin must be larger than the drive's deviation. */
  constructor(
    private readonly drive: Drive,
    private readonly scales: Scales,
  ) {
    this.#separation = new Separation(drive, scales.margin);
  }

  begin(motion: Motion, braking: Prediction, walls: Clearance): void {
    this.#probe.x = motion.x;
    this.#probe.y = motion.y;
    walls.measure(this.#probe);
    this.#gap = this.#probe.distance - this.drive.robot.radius;
    this.#separation.braking = braking.path;
  }

  passes(motion: Motion, { path }: Prediction, step: Step, walls: Clearance, movers: Movers): boolean {
    return this.#clearsWalls(motion, path, step, walls) && this.#separation.holds(path, movers, step);
  }

  /**
   * Sphere tracing: no stride is longer than the gap at its start, so nothing between two samples can be touched. A wrong
   * heading turns the whole path about its start, so each gap counts for less the farther along it is.
   */
  #clearsWalls(motion: Motion, path: BrakingPath, step: Step, walls: Clearance): boolean {
    const { radius } = this.drive.robot;
    const probe = this.#probe;
    const dx = path.x - motion.x;
    const dy = path.y - motion.y;
    const first = Math.sqrt(dx * dx + dy * dy);
    const length = first + (Math.sqrt(path.vx * path.vx + path.vy * path.vy) * path.duration) / 2;
    const { headingError } = this.scales;
    const margin = this.scales.margin + step.allowance;
    const least = Math.min(margin, this.#gap);
    // The outer half of the margin serves for an error of the heading as well as for one of the position.
    const spare = Math.max(least - margin / 2, 0);
    let gap = this.#gap;
    for (let along = 0; along < length;) {
      along = Math.min(
        length,
        along + Math.max((gap - this.drive.deviation) / (1 + headingError), LEAST_STRIDE * radius),
      );
      if (along <= first) {
        probe.x = motion.x + (dx * along) / first;
        probe.y = motion.y + (dy * along) / first;
      } else {
        path.share = (along - first) / (length - first);
        path.locate(probe);
      }
      walls.measure(probe);
      gap = probe.distance - radius - Math.max(headingError * along - spare, 0);
      if (gap < least || probe.distance === 0) return false;
    }
    return gap >= Math.min(margin, this.#gap + LEAST_ESCAPE_SLOPE * length);
  }
}
