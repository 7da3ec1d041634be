// The ends that one search may aim at, with their copies a whole turn away, the least bound first. It allocates nothing.
import { type Ranges, TURN } from "../kinematics/joints.js";
import { settings } from "./settings.js";

/** Copies of one end that are looked at. */
const MOST_COPIES = 1024;
/** Ends closer than this many radians are one. */
const SAME = 1e-3;

export class Candidates {
  count = 0;
  /** The `cost` and `turnCost` of the next pose to add. They are fields, since V8 would box them as arguments. */
  cost = NaN;
  turnCost = NaN;
  /** The slots in use, by rising bound. */
  readonly order = new Int32Array(settings.ends);
  /** For each slot, the cost of ending there; and that plus the straight distance, which no route can beat. */
  readonly costs = new Float64Array(settings.ends);
  readonly bounds = new Float64Array(settings.ends);
  /** [slot][joint]. */
  readonly poses: Float64Array;

  /** [joint][3]: the angles that a joint may take, and how many there are. The first is the one preferred. */
  readonly #choices: Float64Array;
  readonly #counts: Int32Array;
  readonly #pose: Float64Array;
  #copyCost = NaN;

  constructor(
    private readonly ranges: Ranges,
    private readonly start: Float64Array,
  ) {
    this.poses = new Float64Array(settings.ends * start.length);
    this.#choices = new Float64Array(3 * start.length);
    this.#counts = new Int32Array(start.length);
    this.#pose = new Float64Array(start.length);
  }

  read(slot: number, pose: Float64Array): Float64Array {
    for (let j = 0; j < pose.length; j++) pose[j] = this.poses[slot * pose.length + j];
    return pose;
  }

  /** Adds a clear pose. Where turns cost nothing, at most one joint goes the long way round. */
  add(angles: Float64Array): void {
    let copies = 1;
    for (let j = 0; j < angles.length; j++) {
      this.#listChoices(j, angles);
      copies = Math.min(copies * this.#counts[j], MOST_COPIES);
    }
    for (let copy = 0; copy < copies; copy++) {
      let longWays = 0;
      this.#copyCost = this.cost;
      for (let j = 0, digits = copy; j < angles.length; digits = (digits / this.#counts[j++]) | 0) {
        const choice = digits % this.#counts[j];
        this.#pose[j] = this.#choices[3 * j + choice];
        if (choice === 0) continue;
        if (this.turnCost === 0 || this.ranges.high[j] === Infinity) longWays++;
        else this.#copyCost += this.turnCost;
      }
      if (longWays <= 1) this.#insert();
    }
  }

  /** The angle as given, unless turns are free, and then its nearest copies on either side of the start. */
  #listChoices(j: number, angles: Float64Array): void {
    const { low, high, turns } = this.ranges;
    const isFree = turns[j] === 1 && (this.turnCost === 0 || high[j] === Infinity);
    const nearest = angles[j] - TURN * Math.round((angles[j] - this.start[j]) / TURN);
    let count = 0;
    for (let side = 0; side < 2 && turns[j] === 1 && (isFree || this.turnCost < Infinity); side++) {
      const angle = nearest + side * (nearest > this.start[j] ? -TURN : TURN);
      if (angle < low[j] || angle > high[j] || (!isFree && Math.abs(angle - angles[j]) < 1)) continue;
      this.#choices[3 * j + count++ + (isFree ? 0 : 1)] = angle;
    }
    if (!isFree || count === 0) {
      this.#choices[3 * j] = angles[j];
      count++;
    }
    this.#counts[j] = count;
  }

  #insert(): void {
    const { order, bounds } = this;
    const pose = this.#pose;
    let squares = 0;
    for (let j = 0; j < pose.length; j++) squares += (pose[j] - this.start[j]) ** 2;
    const bound = Math.sqrt(squares) + this.#copyCost;
    let place = this.count;
    while (place > 0 && bounds[order[place - 1]] > bound) place--;
    if (place === settings.ends) return;
    for (let rank = place - 1; rank >= 0 && bounds[order[rank]] > bound - SAME; rank--) {
      if (this.#isAt(order[rank])) return;
    }
    const slot = this.count < settings.ends ? this.count++ : order[this.count - 1];
    order.copyWithin(place + 1, place, this.count - 1);
    order[place] = slot;
    bounds[slot] = bound;
    this.costs[slot] = this.#copyCost;
    this.poses.set(pose, slot * pose.length);
  }

  #isAt(slot: number): boolean {
    const pose = this.#pose;
    for (let j = 0; j < pose.length; j++)
      if (Math.abs(this.poses[slot * pose.length + j] - pose[j]) > SAME) return false;
    return true;
  }
}
