import { type Motion, Point, type Step } from "../drives/motion.js";
import type { LoadedRobot } from "../pilot.js";
import type { Sweep } from "./scan.js";
import { settings } from "./settings.js";
import type { Timeline } from "./timeline.js";

/**
 * The shares of its top speed backwards that a robot may be held to. One that cannot turn on the spot must be able to creep
 * back toward a wall, behind which no laser can see.
 */
const [ALL_OR_NOTHING, BY_DEGREES] = [[1], [1, 0.5, 0.2]];

/** Keeps a robot that has a laser from backing into ground that it has not lately seen. */
export class RearView {
  /** The latest comes first. */
  #sweeps: Sweep[] = [];
  /** Speeds backwards, fastest first, and for each the pairs of distances ahead and to the left that it needs clear. */
  readonly #speeds: Float64Array;
  readonly #places: Float64Array[];
  readonly #place = new Point();

  constructor(
    { drive, scales, rear }: LoadedRobot,
    private readonly timeline: Timeline,
  ) {
    const { reverse = 0, acceleration, period } = drive.robot;
    this.#speeds = Float64Array.from(scales.isShaped ? BY_DEGREES : ALL_OR_NOTHING, (share) => share * reverse);
    this.#places = Array.from(this.#speeds, (speed) => {
      const stopping = speed * (speed / (2 * acceleration) + 2 * period) + scales.margin;
      return Float64Array.from(rear.flatMap(([ahead, aside]) => [ahead - stopping, aside]));
    });
  }

  add(sweep: Sweep): void {
    this.#sweeps = [sweep, ...this.#sweeps.slice(0, settings.rearView.scans - 1)];
  }

  /** Lowers the step's limit on reverse. A robot that has had no scan relies on its map. */
  limit(motion: Motion, step: Step): void {
    let level = 0;
    while (level < this.#speeds.length && !this.#isClear(motion, this.#places[level])) level++;
    if (level === this.#speeds.length) step.reverse = 0;
    else if (level > 0) step.reverse = Math.min(step.reverse, this.#speeds[level]);
  }

  #isClear({ x, y, cos, sin }: Motion, places: Float64Array): boolean {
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
