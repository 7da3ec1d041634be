// Shortens a route, one try at a time: by skipping points, by cutting between two places on it, and by straightening
// some joints alone about a point, which frees those that an obstacle does not hold. It allocates nothing.
import type { World } from "../collision/world.js";
import { MOST_POINTS, type Polyline } from "./polyline.js";
import { type Sequence, SPARE } from "./sequence.js";
import { settings } from "./settings.js";

/** The most points that one skip passes over. */
const LONGEST_SKIP = 16;

export class Shortener {
  readonly #before: Float64Array;
  readonly #middle: Float64Array;
  readonly #after: Float64Array;
  #tries = 0;
  /** While points are being skipped: the edge to try next. `from` is otherwise -1. */
  #from = 0;
  #to = 0;
  /** A length along the route. It is a field, since V8 would box it as an argument. */
  #along = NaN;

  constructor(
    private readonly route: Polyline,
    private readonly sequence: Sequence,
  ) {
    [this.#before, this.#middle, this.#after] = [0, 1, 2].map(() => new Float64Array(route.joints));
  }

  begin(): void {
    this.#tries = 0;
    this.#skipFrom(0);
  }

  /** Says whether there is more to do. Points are skipped first, last, and twice in between. */
  step(world: World): boolean {
    if (this.route.count <= 2) return false;
    if (this.#from >= 0) this.#skip(world);
    else if (this.#tries === settings.shortcuts) return false;
    else {
      this.route.measure();
      if (++this.#tries % 4 === 0) this.#cut(world);
      else this.#straighten(world);
      if (this.#tries % (settings.shortcuts / 3) === 0) this.#skipFrom(0);
    }
    return true;
  }

  #skipFrom(index: number): void {
    this.#from = index + 2 < this.route.count ? index : -1;
    this.#to = Math.min(this.route.count - 1, index + 1 + LONGEST_SKIP);
  }

  #skip(world: World): void {
    const { route } = this;
    const isClear = world.isEdgeClear(route.read(this.#from, this.#before), route.read(this.#to, this.#after));
    if (isClear) route.shift(this.#to, this.#from + 1);
    if (isClear || --this.#to === this.#from + 1) this.#skipFrom(this.#from + 1);
  }

  /** Writes the pose that lies `along` the route, and gives the point before it. */
  #locate(pose: Float64Array): number {
    const { points, lengths, count, joints } = this.route;
    let index = 0;
    while (index < count - 2 && lengths[index + 1] <= this.#along) index++;
    const share = (this.#along - lengths[index]) / Math.max(lengths[index + 1] - lengths[index], 1e-100);
    for (let j = 0, n = index * joints; j < joints; j++, n++)
      pose[j] = points[n] + share * (points[n + joints] - points[n]);
    return index;
  }

  #cut(world: World): void {
    const { route } = this;
    const point = this.sequence.next();
    const length = route.lengths[route.count - 1];
    this.#along = length * Math.min(point[SPARE], point[SPARE + 1]);
    const first = this.#locate(this.#before);
    this.#along = length * Math.max(point[SPARE], point[SPARE + 1]);
    const last = this.#locate(this.#after);
    let squares = 0;
    for (let j = 0; j < route.joints; j++) squares += (this.#after[j] - this.#before[j]) ** 2;
    const saving = length * Math.abs(point[SPARE] - point[SPARE + 1]) - Math.sqrt(squares);
    // It adds a corner, and so must save more than another try.
    if (saving <= 4 * settings.saving * length || route.count >= MOST_POINTS - 1) return;
    if (!world.isEdgeClear(this.#before, this.#after)) return;
    route.shift(last + 1, first + 3);
    route.write(first + 1, this.#before);
    route.write(first + 2, this.#after);
  }

  #straighten(world: World): void {
    const { route } = this;
    const { lengths } = route;
    const point = this.sequence.next();
    const index = 1 + Math.floor(point[SPARE] * (route.count - 2));
    const before = route.read(index - 1, this.#before);
    const middle = route.read(index, this.#middle);
    const after = route.read(index + 1, this.#after);
    const length = lengths[index + 1] - lengths[index - 1];
    const share = (lengths[index] - lengths[index - 1]) / length;
    const pull = Math.min(0.2 + point[SPARE + 1], 1);
    let first = 0;
    let second = 0;
    for (let j = 0; j < middle.length; j++) {
      if (point[j] < 0.4) middle[j] += pull * (before[j] + share * (after[j] - before[j]) - middle[j]);
      first += (middle[j] - before[j]) ** 2;
      second += (after[j] - middle[j]) ** 2;
    }
    if (!(length - Math.sqrt(first) - Math.sqrt(second) > settings.saving * lengths[route.count - 1])) return;
    if (world.isClear(middle) && world.isEdgeClear(middle, after) && world.isEdgeClear(before, middle)) {
      route.write(index, middle);
    }
  }
}
