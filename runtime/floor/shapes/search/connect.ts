// Joins two poses exactly by an arc, a straight line and an arc, each driven forwards or backwards. These are Dubins's
// paths with their variants that have cusps. With a radius of zero they are "turn, drive, turn".
import { type Arc, arcOf, type Pose, wrapped } from "../arc.js";
import type { Vehicle } from "../vehicle.js";
import { Move } from "./move.js";

/** An arc that turns less than this, or a line shorter than this in metres, is rounding error. */
const NEGLIGIBLE = 1e-5;

export class Connection {
  /** The quickest path that the last call found. Some of its arcs may be empty. */
  arcs = [arcOf(), arcOf(), arcOf()];
  #trial = [arcOf(), arcOf(), arcOf()];

  readonly #moves: readonly Move[];

  constructor(private readonly vehicle: Vehicle) {
    this.#moves = this.arcs.map(() => new Move(vehicle));
  }

  /** Its time, with the changes from the arc `before` it and to the one `after`; or Infinity if none is under `bound`. */
  find(from: Pose, before: Move, to: Pose, after: Move, radius: number, bound: number): number {
    const fromX = -radius * Math.sin(from.heading);
    const fromY = radius * Math.cos(from.heading);
    const toX = -radius * Math.sin(to.heading);
    const toY = radius * Math.cos(to.heading);
    let best = bound;
    for (let sides = 0; sides < (radius > 0 ? 4 : 1); sides++) {
      // 1 where the centre of an arc is on the left.
      const first = sides & 1 ? -1 : 1;
      const last = sides & 2 ? -1 : 1;
      const dx = to.x - from.x + last * toX - first * fromX;
      const dy = to.y - from.y + last * toY - first * fromY;
      const offset = (last - first) * radius;
      const straight = Math.sqrt(dx * dx + dy * dy - offset * offset);
      for (let way = 1; way >= -1; way -= 2) {
        if (!(this.vehicle.timeOf(way * straight, 0) < best)) continue;
        const length = straight < NEGLIGIBLE ? 0 : way * straight;
        const isOneCircle = length === 0 && offset === 0;
        const heading = isOneCircle ? from.heading : Math.atan2(dy * length - dx * offset, dx * length + dy * offset);
        const trial = this.#trial;
        this.#turn(trial[0], first * radius, heading - from.heading);
        trial[1].length = length;
        trial[1].turn = 0;
        this.#turn(trial[2], last * radius, to.heading - heading);
        const time = this.#timeOf(before, after, best);
        if (!(time < best)) continue;
        this.#trial = this.arcs;
        this.arcs = trial;
        best = time;
      }
    }
    return best < bound ? best : Infinity;
  }

  /** Those of `arcs` that are not empty. */
  copyArcs(): Arc[] {
    return this.arcs
      .filter(({ length, turn }) => length !== 0 || turn !== 0)
      .map(({ length, turn }) => arcOf(length, turn));
  }

  /** Backwards if that is quicker than going the long way round. */
  #turn(arc: Arc, radius: number, angle: number): void {
    const short = Math.abs(wrapped(angle)) < NEGLIGIBLE ? 0 : wrapped(angle);
    const long = short + 2 * Math.PI * Math.sign(radius);
    const isLong =
      radius * short < 0 && this.vehicle.timeOf(radius * long, long) < this.vehicle.timeOf(radius * short, short);
    arc.turn = isLong ? long : short;
    arc.length = radius * arc.turn;
  }

  #timeOf(before: Move, after: Move, bound: number): number {
    const { vehicle } = this;
    let time = 0;
    for (const arc of this.#trial) time += vehicle.timeOf(arc.length, arc.turn);
    if (!(time < bound)) return Infinity;
    let last = before;
    for (let k = 0; k < 3; k++) {
      const { length, turn } = this.#trial[k];
      if (length === 0 && turn === 0) continue;
      time += last.timeTo(this.#moves[k].set(length, turn));
      last = this.#moves[k];
    }
    return time + last.timeTo(after);
  }
}
