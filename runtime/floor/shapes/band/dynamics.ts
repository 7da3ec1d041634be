// The terms of an edge that the drive alone decides: its time, its kinematics and its limits. Over an edge both
// commands change at a steady rate.
import type { Vehicle } from "../vehicle.js";
import { type Knots, SHARE, SOFTNESS } from "./knots.js";
import { settings } from "./settings.js";
import { type BandedSystem, FIRST, HEADING, NEXT, SECOND, TIME, X, Y } from "./system.js";

/**
 * Terms of second order, which are held fixed during an iteration: what they add to an edge's run, sideways drift and
 * turn, and how far its poses bulge from the straight line between its knots.
 */
export const [RUN, DRIFT, TURN, BULGE_X, BULGE_Y, BULGE_HEADING] = [0, 1, 2, 3, 4, 5];

export class DynamicsTerms {
  /** [knot][NEXT], for the edge that ends at each. */
  readonly fixed = new Float64Array(NEXT * settings.capacity);
  /** For each end of the edge in hand: the rate of turn, and its derivatives by the two commands. */
  readonly #rates = new Float64Array(6);
  /** A quantity to be kept between two bounds, and its derivatives by the two commands at the edge's end. */
  readonly #bounded = { value: NaN, low: NaN, high: NaN, byFirst: NaN, bySecond: NaN };

  constructor(
    private readonly vehicle: Vehicle,
    private readonly knots: Knots,
    private readonly system: BandedSystem,
  ) {}

  /** Adds the terms of the edge from the knot at `system.at`. */
  add(values: Float64Array, linearises: boolean): void {
    const { at } = this.system;
    this.#readRate(values, at, 0);
    this.#readRate(values, at + NEXT, 3);
    if (linearises) this.#fix(values, at);
    this.#addTime(values, at);
    this.#addKinematics(values, at);
    this.#addLimits(values, at);
  }

  #readRate(values: Float64Array, at: number, slot: number): void {
    const { isCar, wheelbase } = this.vehicle;
    const tangent = isCar ? Math.tan(values[at + SECOND]) : 0;
    this.#rates[slot] = isCar ? (values[at + FIRST] * tangent) / wheelbase : values[at + SECOND];
    this.#rates[slot + 1] = isCar ? tangent / wheelbase : 0;
    this.#rates[slot + 2] = isCar ? (values[at + FIRST] * (1 + tangent * tangent)) / wheelbase : 1;
  }

  #fix(values: Float64Array, at: number): void {
    const { fixed, vehicle } = this;
    const to = at + NEXT;
    const time = values[to + TIME] - values[at + TIME];
    const turn = values[to + HEADING] - values[at + HEADING];
    const v0 = values[at + FIRST];
    const v1 = values[to + FIRST];
    const mean = (this.#rates[0] + this.#rates[3]) / 2;
    const steering = (values[at + SECOND] + values[to + SECOND]) / 2;
    const midway = vehicle.isCar ? ((v0 + v1) * Math.tan(steering)) / (2 * vehicle.wheelbase) : mean;
    fixed[to + BULGE_HEADING] = (time * (this.#rates[0] - this.#rates[3])) / 2;
    fixed[to + BULGE_X] = (time * (v0 * Math.cos(values[at + HEADING]) - v1 * Math.cos(values[to + HEADING]))) / 2;
    fixed[to + BULGE_Y] = (time * (v0 * Math.sin(values[at + HEADING]) - v1 * Math.sin(values[to + HEADING]))) / 2;
    fixed[to + RUN] = (-time * (v0 + v1) * turn * turn) / 48;
    fixed[to + DRIFT] = (time * ((v0 + v1) * fixed[to + BULGE_HEADING] + (v1 - v0) * turn)) / 12;
    fixed[to + TURN] = (2 * time * (midway - mean)) / 3;
  }

  #addTime(values: Float64Array, at: number): void {
    const { system, knots } = this;
    const { row } = system;
    const time = (values[at + NEXT + TIME] - values[at + TIME]) / knots.nominal;
    const share = knots.edges[at + NEXT + SHARE];
    // The time itself, and a pull toward the nominal, as one square.
    row[TIME] = -(row[NEXT + TIME] = 1 / knots.nominal);
    system.value = time - share + share / settings.evenness;
    system.weight = settings.evenness / share;
    system.addSquare();
  }

  #addKinematics(values: Float64Array, at: number): void {
    const { system, knots, fixed } = this;
    const { row } = system;
    const rates = this.#rates;
    const to = at + NEXT;
    const time = values[to + TIME] - values[at + TIME];
    const cos = Math.cos((values[at + HEADING] + values[to + HEADING]) / 2);
    const sin = Math.sin((values[at + HEADING] + values[to + HEADING]) / 2);
    const along = cos * (values[to + X] - values[at + X]) + sin * (values[to + Y] - values[at + Y]);
    const across = cos * (values[to + Y] - values[at + Y]) - sin * (values[to + X] - values[at + X]);
    const speed = (values[at + FIRST] + values[to + FIRST]) / 2;
    const stiffness = 1 / (knots.edges[to + SOFTNESS] * knots.edges[to + SHARE]);
    const perArea = 1 / (this.vehicle.forward * knots.nominal) ** 2;

    row[X] = -(row[NEXT + X] = cos);
    row[Y] = -(row[NEXT + Y] = sin);
    row[HEADING] = row[NEXT + HEADING] = across / 2;
    row[FIRST] = row[NEXT + FIRST] = -time / 2;
    row[NEXT + TIME] = -(row[TIME] = speed);
    system.value = along - time * speed - fixed[to + RUN];
    system.weight = settings.along * stiffness * perArea;
    system.addSquare();

    row[NEXT + X] = -(row[X] = sin);
    row[Y] = -(row[NEXT + Y] = cos);
    row[HEADING] = row[NEXT + HEADING] = -along / 2;
    system.value = across - fixed[to + DRIFT];
    system.weight = settings.across * stiffness * perArea;
    system.addSquare();

    row[HEADING] = -(row[NEXT + HEADING] = 1);
    for (let end = 0; end < 2; end++) {
      row[end * NEXT + FIRST] = (-time * rates[3 * end + 1]) / 2;
      row[end * NEXT + SECOND] = (-time * rates[3 * end + 2]) / 2;
    }
    row[NEXT + TIME] = -(row[TIME] = (rates[0] + rates[3]) / 2);
    system.value = values[to + HEADING] - values[at + HEADING] - time * row[TIME] - fixed[to + TURN];
    system.weight = (settings.turning * stiffness) / settings.turn ** 2;
    system.addSquare();
  }

  #addLimits(values: Float64Array, at: number): void {
    const { system, knots, vehicle } = this;
    const { row } = system;
    const to = at + NEXT;
    const time = values[to + TIME] - values[at + TIME];
    const span = knots.nominal * knots.edges[to + SHARE];
    system.weight = settings.barrier * knots.edges[to + SOFTNESS] * knots.edges[to + SHARE];
    system.relaxation = settings.relaxation * knots.edges[to + SOFTNESS];
    for (let command = FIRST; command <= SECOND; command++) {
      const most = command === FIRST ? vehicle.acceleration : vehicle.secondRate;
      for (let sign = -1; sign <= 1; sign += 2) {
        row[TIME] = -(row[NEXT + TIME] = 1 / span);
        row[command] = -(row[NEXT + command] = sign / (most * span));
        system.value = (time + (sign * (values[to + command] - values[at + command])) / most) / span;
        system.addBarrier(false);
      }
    }

    // A robot that is over a limit, as when that has just been lowered, is given the time to come down to it.
    const bounded = this.#bounded;
    const shed = (vehicle.acceleration * knots.values[to + TIME]) / 2;
    bounded.value = values[to + FIRST];
    bounded.low = Math.min(-vehicle.backward, values[FIRST] + shed);
    bounded.high = Math.max(vehicle.forward, values[FIRST] - shed);
    bounded.byFirst = 1;
    bounded.bySecond = 0;
    this.#addBounded();
    bounded.value = values[to + SECOND];
    bounded.low = -(bounded.high = vehicle.second);
    bounded.byFirst = 0;
    bounded.bySecond = 1;
    this.#addBounded();
    this.#addTurnLimits(values, to);
  }

  /** The limits that bind speed and turn together, where the robot has them. */
  #addTurnLimits(values: Float64Array, to: number): void {
    const { lateral, wheelSpeed, halfTrack, turnRate, isCar } = this.vehicle;
    const bounded = this.#bounded;
    const rates = this.#rates;
    const speed = values[to + FIRST];
    if (lateral < Infinity) {
      bounded.value = speed * rates[3];
      bounded.low = -(bounded.high = lateral);
      bounded.byFirst = rates[3] + speed * rates[4];
      bounded.bySecond = speed * rates[5];
      this.#addBounded();
    }
    for (let side = -1; side <= 1 && wheelSpeed < Infinity; side += 2) {
      bounded.value = speed + side * halfTrack * rates[3];
      bounded.low = -(bounded.high = wheelSpeed);
      bounded.byFirst = 1;
      bounded.bySecond = side * halfTrack;
      this.#addBounded();
    }
    if (isCar && turnRate < Infinity) {
      bounded.value = rates[3];
      bounded.low = -(bounded.high = turnRate);
      bounded.byFirst = rates[4];
      bounded.bySecond = rates[5];
      this.#addBounded();
    }
  }

  #addBounded(): void {
    const { system } = this;
    const { value, low, high, byFirst, bySecond } = this.#bounded;
    for (let sign = -1; sign <= 1; sign += 2) {
      const bound = sign > 0 ? low : high;
      const unit = sign * Math.max(Math.abs(bound), (high - low) / 8, 1e-6);
      system.row[NEXT + FIRST] = byFirst / unit;
      system.row[NEXT + SECOND] = bySecond / unit;
      system.value = (value - bound) / unit;
      system.addBarrier(false);
    }
  }
}
