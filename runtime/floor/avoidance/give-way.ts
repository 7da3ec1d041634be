import type { Clock } from "../../core/tick.js";
import { Point } from "../drives/motion.js";
import type { Route } from "../driving/route.js";
import type { Scales } from "../scales.js";
import { MOVER_WIDTH, type Movers, RADIUS, X, Y } from "./movers.js";
import { settings } from "./settings.js";

const tuning = settings.giveWay;

/** Decides when a robot that is held among movers backs off, to let the one in its way come through. */
export class GiveWay {
  /** Manoeuvre times for which it will go on giving way. */
  remaining = 0;

  readonly #anchor = new Point();
  #held = 0;
  readonly #lastPlace = new Point();

  constructor(
    private readonly scales: Scales,
    private readonly movers: Movers,
  ) {}

  reset(): void {
    this.remaining = this.#held = 0;
    this.#lastPlace.x = NaN;
  }

  update(robot: Point, route: Route, { elapsed }: Clock): void {
    const { radius, time } = this.scales;
    const anchor = this.#anchor;
    const last = this.#lastPlace;
    this.remaining = Math.max(0, this.remaining - elapsed / time);
    this.#held += elapsed / time;
    if (this.remaining > 0 || !((robot.x - anchor.x) ** 2 + (robot.y - anchor.y) ** 2 < (tuning.stay * radius) ** 2)) {
      anchor.x = robot.x;
      anchor.y = robot.y;
      this.#held = 0;
    }
    // Two robots that meet are bound in opposite directions, so just one is the first. The axis suits no aisle's grain.
    const wait = 0.8 * route.cos + 0.6 * route.sin < 0 ? tuning.first : tuning.second;
    if (this.#held < wait || (robot.x - last.x) ** 2 + (robot.y - last.y) ** 2 < (tuning.place * radius) ** 2) return;
    if (!this.#facesMover(robot, route)) return;
    this.remaining = tuning.duration;
    last.x = robot.x;
    last.y = robot.y;
  }

  #facesMover(robot: Point, route: Route): boolean {
    const { near, end } = this.movers;
    for (let at = 0; at < end; at += MOVER_WIDTH) {
      const dx = near[at + X] - robot.x;
      const dy = near[at + Y] - robot.y;
      const reach = near[at + RADIUS] + tuning.gap * this.scales.radius;
      if (dx * route.cos + dy * route.sin > 0 && dx * dx + dy * dy < reach * reach) return true;
    }
    return false;
  }
}
