import { finite, flag, isList, positiveFinite } from "../../../formats/rules.js";
import { badInput, checkOptions, readVector } from "../../core/guards.js";
import type { Mover } from "../avoidance/movers.js";
import type { Disc } from "./laser.js";

export interface WalkerOptions {
  /** In m/s. By default 1.2. */
  readonly speed?: number;
  /** Of the body, in metres. By default 0.25. */
  readonly radius?: number;
  /** The time at which it sets off. By default 0. */
  readonly start?: number;
  /** Whether a laser sees two swinging legs, as one near the floor does, rather than the body. */
  readonly legs?: boolean;
  /** Whether it goes on from the last point to the first, for ever. By default it stays at the last. */
  readonly loop?: boolean;
}

/** In metres: a leg's radius, its distance from the middle, its swing each way, and the way walked in two steps. */
const LEG = { radius: 0.06, aside: 0.1, swing: 0.2, cycle: 1.3 } as const;

/** A person who walks from point to point at a steady speed, and gives way to nothing. */
export class Walker {
  readonly #points: Float64Array[];
  readonly #lengths: number[];
  readonly #options: WalkerOptions;

  /** Each point is [x, y]. */
  constructor(points: ArrayLike<ArrayLike<number>>, options: WalkerOptions = {}) {
    if (!isList(points) || points.length === 0) throw badInput("a walker's points", "a list of [x, y]", points);
    const rules = { speed: positiveFinite, radius: positiveFinite, start: finite, legs: flag, loop: flag };
    checkOptions<WalkerOptions>("Walker", options, rules);
    const checked = Array.from(points, (point, k) => readVector(`points[${k}]`, point, new Float64Array(2)));
    const all = (this.#points = options.loop ? [...checked, checked[0]] : checked);
    this.#lengths = all.slice(1).map(([x, y], k) => Math.hypot(x - all[k][0], y - all[k][1]));
    this.#options = { ...options };
  }

  /** As `setMovers` takes it. */
  at(time: number): Mover {
    const { speed = 1.2, radius = 0.25, start = 0, loop } = this.#options;
    const [points, lengths] = [this.#points, this.#lengths];
    let walked = speed * (time - start);
    if (walked < 0) return { position: [...points[0]], velocity: [0, 0], radius };
    if (loop) walked %= lengths.reduce((a, b) => a + b);
    for (const [k, length] of lengths.entries()) {
      if (walked < length) {
        const way = [0, 1].map((axis) => (points[k + 1][axis] - points[k][axis]) / length);
        const position = way.map((entry, axis) => points[k][axis] + walked * entry);
        return { position, velocity: way.map((entry) => speed * entry), radius };
      }
      walked -= length;
    }
    return { position: [...points[points.length - 1]], velocity: [0, 0], radius };
  }

  /** What a laser sees of it. */
  discsAt(time: number): Disc[] {
    const { position, velocity, radius } = this.at(time);
    if (!this.#options.legs) return [{ position, radius }];
    const [speed, heading] = [Math.hypot(velocity[0], velocity[1]), Math.atan2(velocity[1], velocity[0])];
    const [cos, sin, swing] = [
      Math.cos(heading),
      Math.sin(heading),
      LEG.swing * Math.sin((2 * Math.PI * speed * time) / LEG.cycle),
    ];
    return [-1, 1].map((side) => ({
      position: [
        position[0] + side * (swing * cos - LEG.aside * sin),
        position[1] + side * (swing * sin + LEG.aside * cos),
      ],
      radius: LEG.radius,
    }));
  }
}
