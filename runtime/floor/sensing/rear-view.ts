import { type Motion, Point } from "../drives/motion.js";
import type { LoadedRobot } from "../pilot.js";
import type { Sweep } from "./scan.js";
import { settings } from "./settings.js";
import type { Timeline } from "./timeline.js";

/** Says whether a robot that has a laser has lately seen the ground that it would back into. */
export class RearView {
  /** The latest comes first. */
  #sweeps: Sweep[] = [];
  /** Pairs of distances ahead of the robot's centre, and to its left. */
  readonly #places: Float64Array;
  readonly #place = new Point();

  constructor(
    { drive, scales, rear }: LoadedRobot,
    private readonly timeline: Timeline,
  ) {
    const { reverse = 0, acceleration, period } = drive.robot;
    const stopping = reverse * (reverse / (2 * acceleration) + 2 * period) + scales.margin;
    this.#places = Float64Array.from(rear.flatMap(([ahead, aside]) => [ahead - stopping, aside]));
  }

  add(sweep: Sweep): void {
    this.#sweeps = [sweep, ...this.#sweeps.slice(0, settings.rearView.scans - 1)];
  }

  /** A robot that has had no scan relies on its map. */
  isClear({ x, y, cos, sin }: Motion): boolean {
    const places = this.#places;
    for (let k = 0; k < places.length && this.#sweeps.length > 0; k += 2) {
      this.#place.x = x + cos * places[k] - sin * places[k + 1];
      this.#place.y = y + sin * places[k] + cos * places[k + 1];
      if (!this.#wasSeen()) return false;
    }
    return true;
  }

  #wasSeen(): boolean {
    const sweeps = this.#sweeps;
    for (let k = 0; k < sweeps.length; k++) {
      const isRecent = this.timeline.now - sweeps[k].time <= settings.rearView.seconds;
      if (isRecent && sweeps[k].look(this.#place, 0, 0) === "free") return true;
    }
    return false;
  }
}
