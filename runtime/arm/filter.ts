// Keeps an arm clear of its cell and of itself, and within its joints' ranges and rates, whatever it is asked to do.
//
// A control barrier function for every near pair steers the command along what is in the way. The guarantee rests on a
// second step alone, which shortens the command until no gap can close at any time within the period.
import type { ArmSpec } from "../../formats/arm.js";
import { leversOf } from "./kinematics/chain.js";
import { Contacts } from "./kinematics/contacts.js";
import type { Limiter } from "../operator/linear/limiter.js";

const tuning = {
  /** A gap or a joint nears its limit no faster than this many times its distance from it, each second. */
  approach: 8,
  /** Pairs further than this beyond the margin, in metres, have no say. No sphere may move further in a period. */
  influence: 0.15,
  /** The share of the margin that no gap falls below. The rest is room for an inexact projection. */
  floor: 0.5,
  /** Passes of the projection over the near pairs, which ends sooner once none is off by `settled` m/s. */
  sweeps: 24,
  settled: 1e-4,
  /** Lets barriers give way where they conflict, or where no joint moves a gap. In m²/rad², as a squared lever. */
  softness: 1e-5,
} as const;

/** It allocates nothing, and keeps nothing from one tick to the next. */
export class ArmFilter {
  readonly contacts: Contacts;
  /** How far the least gap is beyond the margin, at the pose last observed. */
  spare = NaN;

  readonly #limiter: Limiter;
  readonly #period: number;
  readonly #margin: number;
  readonly #gain: number;
  /** [joint][low, high, rate, lever]. */
  readonly #joints: Float64Array;
  /** The least and the greatest rate of each joint at this tick. */
  readonly #least: Float64Array;
  readonly #most: Float64Array;
  /** The command before it is clamped to those. */
  readonly #unclamped: Float64Array;
  /** How many pairs are near. The arrays below have a row for each. */
  #near = 0;
  /** [row][joint]. */
  readonly #gradients: Float64Array;
  readonly #gaps: Float64Array;
  /** The least rate at which each gap may change. */
  readonly #bounds: Float64Array;
  readonly #squares: Float64Array;
  readonly #multipliers: Float64Array;

  constructor(arm: ArmSpec, limiter: Limiter) {
    const levers = leversOf(arm);
    const size = arm.joints.length;
    this.contacts = new Contacts(arm);
    const pairs = this.contacts.gaps.length;
    this.#limiter = limiter;
    this.#period = arm.period;
    this.#margin = arm.margin;
    this.#gain = Math.min(tuning.approach, 0.5 / arm.period);
    this.#joints = Float64Array.from(arm.joints.flatMap(({ low, high, rate }, j) => [low, high, rate, levers[j]]));
    [this.#least, this.#most, this.#unclamped] = [0, 1, 2].map(() => new Float64Array(size));
    [this.#gaps, this.#bounds, this.#squares, this.#multipliers] = [0, 1, 2, 3].map(() => new Float64Array(pairs));
    this.#gradients = new Float64Array(pairs * size);
  }

  /** Slows the command, in place and in its own direction, to the joints' rates and the user's limits. */
  saturate(rates: Float64Array): void {
    const limited = this.#unclamped;
    for (let j = 0; j < rates.length; j++) limited[j] = rates[j];
    this.#limiter.apply(limited);
    let share = 1;
    for (let j = 0; j < rates.length; j++) {
      const most = Math.min(Math.abs(limited[j]), this.#joints[4 * j + 2]);
      if (Math.abs(rates[j]) > most) share = Math.min(share, most / Math.abs(rates[j]));
    }
    for (let j = 0; j < rates.length; j++) rates[j] *= share;
  }

  /** Takes in the pose of a tick. */
  observe(angles: Float64Array): void {
    this.#boundJoints(angles);
    this.#findNear(angles);
    this.spare = this.contacts.clearance - this.#margin;
  }

  /** Makes the command safe to hold for one period from that pose, in place. Any share of the result is safe too. */
  apply(rates: Float64Array): void {
    this.saturate(rates);
    this.#project(rates);
    this.saturate(rates);
    this.#shorten(rates);
  }

  /** A joint that is found outside its range is sent back. */
  #boundJoints(angles: Float64Array): void {
    const joints = this.#joints;
    for (let j = 0; j < angles.length; j++) {
      const rate = joints[4 * j + 2];
      this.#least[j] = Math.min(Math.max(this.#gain * (joints[4 * j] - angles[j]), -rate), rate);
      this.#most[j] = Math.min(Math.max(this.#gain * (joints[4 * j + 1] - angles[j]), -rate), rate);
    }
  }

  #findNear(angles: Float64Array): void {
    const { contacts } = this;
    const gradients = this.#gradients;
    const size = angles.length;
    contacts.measure(angles);
    contacts.chain.placeTwists();
    let row = 0;
    for (let pair = 0; pair < contacts.gaps.length; pair++) {
      const spare = contacts.gaps[pair] - this.#margin;
      if (spare >= tuning.influence) continue;
      contacts.gradient(pair, gradients, row * size);
      let square = tuning.softness;
      for (let n = row * size; n < (row + 1) * size; n++) square += gradients[n] * gradients[n];
      this.#squares[row] = square;
      this.#gaps[row] = contacts.gaps[pair];
      // The bound falls away at the edge of influence, so the command does not jump as a pair comes near.
      this.#bounds[row] = (-this.#gain * spare) / (1 - spare / tuning.influence);
      this.#multipliers[row++] = 0;
    }
    this.#near = row;
  }

  /** The nearest command that keeps every bound, by Hildreth's coordinate ascent on the dual. */
  #project(rates: Float64Array): void {
    const size = rates.length;
    const gradients = this.#gradients;
    const multipliers = this.#multipliers;
    const unclamped = this.#unclamped;
    for (let j = 0; j < size; j++) {
      unclamped[j] = rates[j];
      rates[j] = Math.min(Math.max(rates[j], this.#least[j]), this.#most[j]);
    }
    for (let sweep = 0, settled = false; sweep < tuning.sweeps && !settled; sweep++) {
      settled = true;
      for (let row = 0; row < this.#near; row++) {
        let lack = this.#bounds[row] - tuning.softness * multipliers[row];
        for (let j = 0; j < size; j++) lack -= gradients[row * size + j] * rates[j];
        if (lack <= 0 && multipliers[row] === 0) continue;
        const change = Math.max(lack / this.#squares[row], -multipliers[row]);
        if (Math.abs(change) * this.#squares[row] > tuning.settled) settled = false;
        multipliers[row] += change;
        for (let j = 0; j < size; j++) {
          unclamped[j] += change * gradients[row * size + j];
          rates[j] = Math.min(Math.max(unclamped[j], this.#least[j]), this.#most[j]);
        }
      }
    }
  }

  /**
   * A gap is convex in its sphere's centre, so after a time t it is at least gap + slope·t − ½·bend·t², where `bend`
   * bounds the acceleration of every centre. That must stay above the floor; a gap that is below it must not shrink.
   */
  #shorten(rates: Float64Array): void {
    const size = rates.length;
    let speed = 0;
    let bend = Number.MIN_VALUE;
    for (let j = 0, inner = 0; j < size; j++) {
      const rate = Math.abs(rates[j]);
      speed += this.#joints[4 * j + 3] * rate;
      bend += this.#joints[4 * j + 3] * rate * (rate + 2 * inner);
      inner += rate;
    }
    let time = Math.min(this.#period, tuning.influence / speed);
    for (let row = 0; row < this.#near; row++) {
      let slope = 0;
      for (let j = 0; j < size; j++) slope += this.#gradients[row * size + j] * rates[j];
      const room = Math.max(this.#gaps[row] - tuning.floor * this.#margin, 0);
      if (room + slope * time - 0.5 * bend * time * time >= 0) continue;
      const root = Math.sqrt(slope * slope + 2 * bend * room);
      time = slope < 0 ? (2 * room) / (root - slope) : (slope + root) / bend;
    }
    // A command that is not finite fails this test too, and the arm stands still.
    const moves = time > 0;
    for (let j = 0; j < size; j++) rates[j] = moves ? rates[j] * (time / this.#period) : 0;
  }
}
