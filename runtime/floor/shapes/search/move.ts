import type { Arc } from "../arc.js";
import type { Vehicle } from "../vehicle.js";

/** An arc as a vehicle drives it at its highest steady speed. */
export class Move implements Arc {
  length = NaN;
  turn = NaN;
  /** In seconds. */
  time = NaN;
  /** The two commands. */
  first = NaN;
  second = NaN;

  constructor(private readonly vehicle: Vehicle) {}

  set(length: number, turn: number): this {
    const { vehicle } = this;
    this.length = length;
    this.turn = turn;
    this.time = vehicle.timeOf(length, turn);
    this.first = length / this.time || 0;
    this.second = vehicle.isCar ? vehicle.steeringOf(this) : turn / this.time || 0;
    return this;
  }

  /** About the seconds lost in changing to another move: half of the change at a stop, and less of one made under way. */
  timeTo(next: Move): number {
    const { acceleration, secondRate, isCar } = this.vehicle;
    const steering = Math.abs(this.second - next.second) / secondRate;
    if (this.length * next.length > 0) return steering / (isCar ? 4 : 8);
    return Math.max(Math.abs(this.first - next.first) / acceleration, steering) / 2;
  }
}

/** A move by which a tree grows, with where it leads in the frame of the pose that it grows from. */
export class Branch extends Move {
  ahead = NaN;
  aside = NaN;
  cos = NaN;
  sin = NaN;

  /** `sense` is −1 for a tree that grows backwards in time. */
  lay(length: number, turn: number, sense: number): this {
    this.cos = Math.cos(turn);
    this.sin = sense * Math.sin(turn);
    this.ahead = turn === 0 ? sense * length : (length * this.sin) / turn;
    this.aside = turn === 0 ? 0 : (length * (1 - this.cos)) / turn;
    return this.set(length, turn);
  }
}
