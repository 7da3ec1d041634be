// A hall to cross among discs that turn without warning and never give way. In metres and seconds.
import { type Random, seededRandom } from "../../../runtime/core/numerics/random.js";
import type { Mover } from "../../../runtime/floor/avoidance/movers.js";
import { openFloor } from "./warehouse.js";

export const HALL = { width: 20, height: 12, start: [1, 6, 0], goal: [19, 6] } as const;

export const hallFloor = (): ReturnType<typeof openFloor> => openFloor(HALL.width, HALL.height);

/** The discs' centres stay in this box, which leaves the start and the goal clear. */
const [LOW, HIGH] = [
  [3, 0.5],
  [HALL.width - 3, HALL.height - 0.5],
];

/** Each is drawn uniformly between its two numbers. */
export const DISCS = { radius: [0.25, 0.45], speed: [0.5, 1.5], secondsBetweenTurns: [1, 5], turn: [-2, 2] } as const;

interface Disc extends Mover {
  readonly position: number[];
  velocity: number[];
  untilTurn: number;
}

/** The same seed gives the same motion, whatever the robot does. */
export class Crowd {
  /** As `setMovers` takes them. They are updated in place. */
  readonly movers: readonly Disc[];
  readonly #random: Random;

  constructor(count: number, seed: number) {
    const random = (this.#random = seededRandom(seed));
    this.movers = Array.from({ length: count }, () => ({
      position: LOW.map((low, k) => random.uniform(low, HIGH[k])),
      velocity: this.#velocity(random.uniform(-Math.PI, Math.PI)),
      radius: random.uniform(...DISCS.radius),
      untilTurn: random.uniform(0, DISCS.secondsBetweenTurns[1]),
    }));
  }

  advance(seconds: number): void {
    for (const disc of this.movers) {
      const { position, velocity } = disc;
      for (const k of [0, 1]) {
        position[k] += velocity[k] * seconds;
        if (velocity[k] < 0 ? position[k] < LOW[k] : position[k] > HIGH[k]) velocity[k] *= -1;
      }
      if ((disc.untilTurn -= seconds) > 0) continue;
      disc.velocity = this.#velocity(Math.atan2(velocity[1], velocity[0]) + this.#random.uniform(...DISCS.turn));
      disc.untilTurn = this.#random.uniform(...DISCS.secondsBetweenTurns);
    }
  }

  #velocity(heading: number): number[] {
    const speed = this.#random.uniform(...DISCS.speed);
    return [speed * Math.cos(heading), speed * Math.sin(heading)];
  }
}

/** The least gap between the edges of a robot and of any mover. Below zero, they touch. */
export const gapToMovers = (movers: readonly Mover[], place: ArrayLike<number>, radius: number): number =>
  movers.reduce((least, { position, radius: own }) => {
    const distance = Math.sqrt((position[0] - place[0]) ** 2 + (position[1] - place[1]) ** 2);
    return Math.min(least, distance - own - radius);
  }, Infinity);
