// The knots of an elastic band, and how they come and go as the robot drives.
import type { Motion } from "../../drives/motion.js";
import { Waypoint } from "./schedule.js";
import { settings } from "./settings.js";
import { FIRST, HEADING, NEXT, SECOND, TIME, X, Y } from "./system.js";

/**
 * What each knot holds of the edge that ends at it. SHARE is how much of a nominal edge that stands for: the first
 * edge's falls as it is driven, so that the last tick's optimum is this tick's too. LINE is a pose to keep to, or NaN.
 */
export const [SHARE, SOFTNESS, LINE_X, LINE_Y, LINE_HEADING, LINE_DONE] = [0, 1, 2, 3, 4, 5];

export class Knots {
  /** [knot][NEXT], both. The first knot is the robot. */
  readonly values = new Float64Array(NEXT * settings.capacity);
  readonly edges = new Float64Array(NEXT * settings.capacity);
  count = 0;
  /** The seconds that an edge should last. */
  nominal = NaN;
  /** The state that the last knot is drawn to, whether that is the goal, and whether its heading is then free. */
  readonly end = new Waypoint();
  endsAtGoal = false;
  hasFreeHeading = false;
  /** The seconds since the last tick, for `advance`; or from the last knot to the next, for `append`. */
  interval = NaN;

  /** Where the last knot begins in `values`. */
  get last(): number {
    return NEXT * (this.count - 1);
  }

  /** Leaves only the robot. */
  restart(motion: Motion): void {
    this.count = 1;
    this.values[HEADING] = motion.heading;
    this.#placeRobot(motion);
  }

  append(waypoint: Waypoint): void {
    const { values, edges, end } = this;
    const at = NEXT * this.count++;
    end.set(waypoint);
    values[at + X] = waypoint.x;
    values[at + Y] = waypoint.y;
    values[at + HEADING] = waypoint.heading;
    values[at + FIRST] = end.first = waypoint.first;
    values[at + SECOND] = end.second = waypoint.second;
    values[at + TIME] = values[at - NEXT + TIME] + this.interval;
    edges[at + SHARE] = Math.min(1, this.interval / this.nominal);
    edges[at + SOFTNESS] = settings.softness;
    edges[at + LINE_X] = waypoint.x;
    edges[at + LINE_Y] = waypoint.y;
    edges[at + LINE_HEADING] = NaN;
    if (waypoint.isOnLine) edges[at + LINE_HEADING] = waypoint.heading;
    edges[at + LINE_DONE] = waypoint.lineDone;
  }

  /** Lets `interval` pass, and moves the first knot to where the robot now is. Only that one is left at the band's end. */
  advance(motion: Motion): void {
    const { values, edges, interval } = this;
    while (this.count > 1 && values[NEXT + TIME] <= interval) this.#remove(NEXT);
    edges[NEXT + SHARE] *= (values[NEXT + TIME] - interval) / (values[NEXT + TIME] - values[TIME]);
    for (let at = NEXT; at <= this.last; at += NEXT) values[at + TIME] -= interval;
    this.#placeRobot(motion);
    for (let at = NEXT; at <= this.last; at += NEXT) {
      const lasts = (values[at + TIME] - values[at - NEXT + TIME]) / this.nominal;
      const least = at === NEXT ? settings.merge / 4 : settings.merge * edges[at + SHARE];
      if (lasts < least && at < this.last) this.#merge(at);
      else if (lasts > settings.split && this.count < settings.capacity) this.#split(at);
    }
  }

  /** Headings run on without wrapping, whatever the caller's do. */
  #placeRobot(motion: Motion): void {
    const { values } = this;
    values[X] = motion.x;
    values[Y] = motion.y;
    values[HEADING] = motion.heading + 2 * Math.PI * Math.round((values[HEADING] - motion.heading) / (2 * Math.PI));
    values[FIRST] = motion.first;
    values[SECOND] = motion.second;
    values[TIME] = 0;
  }

  /** The knot takes the place of the one before it. */
  #remove(at: number): void {
    this.values.copyWithin(at - NEXT, at, this.last + NEXT);
    this.edges.copyWithin(at - NEXT, at, this.last + NEXT);
    this.count--;
  }

  #merge(at: number): void {
    const { edges } = this;
    edges[at + NEXT + SHARE] = Math.min(edges[at + NEXT + SHARE] + edges[at + SHARE], 1);
    this.#remove(at + NEXT);
  }

  #split(at: number): void {
    const { values, edges } = this;
    values.copyWithin(at + NEXT, at, this.last + NEXT);
    edges.copyWithin(at + NEXT, at, this.last + NEXT);
    this.count++;
    const before = at - NEXT;
    const after = at + NEXT;
    for (let k = 0; k < NEXT; k++) values[at + k] = (values[before + k] + values[after + k]) / 2;
    const lead = (values[after + TIME] - values[before + TIME]) / 8;
    const from = values[before + HEADING];
    const to = values[after + HEADING];
    values[at + X] += lead * (values[before + FIRST] * Math.cos(from) - values[after + FIRST] * Math.cos(to));
    values[at + Y] += lead * (values[before + FIRST] * Math.sin(from) - values[after + FIRST] * Math.sin(to));
    edges[at + SHARE] = edges[after + SHARE] = 1;
  }
}
