import type { Drive } from "../drives/drive.js";
import type { Senses } from "../pilot.js";
import type { Scales } from "../scales.js";
import type { Route } from "./route.js";
import type { Steering } from "./steering.js";

/** Times are in manoeuvre times, and lengths in radii. */
const tuning = {
  /** The fall in the cost to go that counts as progress, and the fall that ends a stall. */
  progress: 0.25,
  recovery: 1.5,
  /** In the last turn on the spot, a radian still to turn counts as this far. */
  radian: 4,
  /** A rise of this much in one tick is a new route, from which progress is counted afresh. */
  detour: 6,
  /** How long a robot may stand, or move without progress, before it has stalled. */
  standing: 0.3,
  wandering: 2,
  /**
   * A policy can dither before a pillar that it could pass on either side. So a robot with no mover near has also stalled
   * once it has crawled for this long, under these shares of its top speed and turn rate. A start from rest is over sooner.
   */
  crawling: 0.2,
  crawlSpeed: 0.15,
  crawlTurn: 0.25,
  /** Within a radius of the route's end it may crawl for longer, since pursuit would turn round where a policy backs up. */
  crawlingAtEnd: 0.5,
  /** How long a stall lasts before the robot says that it is blocked. */
  blocked: 4,
} as const;

/** Watches the cost to go for progress. */
export class Stall {
  isStalled = false;
  isBlocked = false;
  /** Manoeuvre times since the last progress. */
  waited = 0;

  /** The cost to go at the last progress, and when the stall began. */
  #best = Infinity;
  #stalledAt = NaN;
  #stalledFor = 0;
  /** The cost to go at the last tick. */
  #last = NaN;
  /** Manoeuvre times at rest, and at a crawl. */
  #stood = 0;
  #crawled = 0;

  constructor(
    private readonly drive: Drive,
    private readonly scales: Scales,
  ) {}

  reset(): void {
    this.isStalled = this.isBlocked = false;
    this.waited = this.#stood = this.#crawled = this.#stalledFor = 0;
    this.#best = Infinity;
  }

  update(route: Route, steering: Steering, { motion, clock, step, movers }: Senses): void {
    const { radius, time } = this.scales;
    // Until then, the whole of that turn is counted as still to come, so that parking never raises the cost.
    const error = steering.isParked ? Math.acos(Math.cos(route.end.heading - motion.heading)) : NaN;
    const cost = route.cost + tuning.radian * radius * (error >= 0 ? error - Math.PI : 0);
    if (route.cost > this.#last + tuning.detour * radius) this.reset();
    this.#last = route.cost;
    if (cost < this.#best - tuning.progress * radius) {
      this.#best = cost;
      this.waited = this.#stood = this.#crawled = 0;
    }
    // Under a limit everything takes longer.
    const { first, second } = this.drive.topVelocity;
    const passed = (clock.elapsed / time) * Math.min(1, (4 * step.speed) / first, step.turnRate / second);
    this.waited += passed;
    this.#stood = steering.isAtRest(motion) ? this.#stood + passed : 0;
    const isSlow = motion.vx ** 2 + motion.vy ** 2 < (tuning.crawlSpeed * Math.min(first, step.speed)) ** 2;
    const crawls = isSlow && Math.abs(motion.second) < tuning.crawlTurn * second && !steering.isParked;
    this.#crawled = crawls && movers.end === 0 ? this.#crawled + passed : 0;
    const dithers = this.#crawled > (route.ends && route.length < radius ? tuning.crawlingAtEnd : tuning.crawling);
    if (!this.isStalled) this.#stalledAt = this.#best;
    const stalls = this.#stood > tuning.standing || dithers || this.waited > tuning.wandering;
    this.isStalled = stalls || (this.isStalled && cost > this.#stalledAt - tuning.recovery * radius);
    this.#stalledFor = this.isStalled ? this.#stalledFor + passed : 0;
    this.isBlocked = this.#stalledFor > tuning.blocked;
  }
}
