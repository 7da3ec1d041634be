// Finds clear poses at which a function of the angles is least.
import type { Box } from "../../../formats/bundle.js";
import type { Point } from "../../core/numerics/descent.js";
import { findMinima, type MinimaSearch } from "../../core/numerics/minima.js";
import type { Random } from "../../core/numerics/random.js";
import { pacer, type Sliced } from "../../core/numerics/slices.js";
import type { World } from "../collision/world.js";
import type { End } from "./destination.js";

const settings = {
  /** Random poses, which give the function's spread. The starts are taken from them. */
  samples: 512,
  /** Descents in a round: half from the lowest samples, for narrow wells, and half from any. */
  starts: 64,
  /** Further rounds are run only while no clear minimum is known. */
  rounds: 4,
  /** The first step of a descent, in radians. */
  step: 0.5,
  /** Ends that are closer than this, in radians, are one. */
  separation: 0.3,
  /** A descent stops at gains of this share of a tie. */
  precision: 1e-3,
  /** Where it can, an end keeps this many metres more than the margin, since it is then easier to get to. */
  extraClearance: 0.03,
  /** The penalty on a lack of clearance equals the function's spread at this lack, in metres. */
  penaltyScale: 0.2,
  /** Angles at which a joint is tried, to tell whether the function depends on it. */
  probes: 5,
} as const;

export interface PoseFunction {
  f(angles: Float64Array): number;
  /** Poses to descend from first. */
  readonly hints?: readonly ArrayLike<number>[];
}

export interface MinimaSetting {
  readonly world: World;
  readonly random: Random;
  /** Minima tie if they differ by less than this share of the function's spread. */
  readonly tolerance: number;
  /** Where the arm stands. The minimum nearest to it is always sought. */
  readonly from?: Float64Array;
  /** Once true, the search keeps to what it has. */
  outOfTime(): boolean;
}

export interface Found {
  /** The cost of each is f there. */
  readonly ends: readonly End[];
  /** A pose that is not clear, at which f is lower than at the ends by more than a tie. */
  readonly obstructed?: Float64Array;
  /** Whether the function took one value wherever it was tried. */
  readonly flat: boolean;
}

/** Random poses at which f is finite, in the order drawn. */
function* drawSamples({ f }: PoseFunction, { low, high }: Box, random: Random): Sliced<Point[]> {
  const [samples, due] = [[] as Point[], pacer()];
  for (let n = 0; n < settings.samples; n++) {
    if (due()) yield;
    const x = Float64Array.from(low, (edge, j) => random.uniform(edge, high[j]));
    samples.push({ x, value: f(x) });
  }
  return samples.filter(({ value }) => value < Infinity);
}

/** How far a typical value lies above the least. */
function spreadOf(sorted: readonly Point[]): number {
  const rises = sorted.map(({ value }) => value - sorted[0].value).filter((rise) => rise > 0);
  return rises[rises.length >> 1] ?? 0;
}

/** 0 for each joint that can turn without raising f above `limit`, together with those found before it. */
function pinnedAt(angles: Float64Array, { f }: PoseFunction, { low, high }: Box, limit: number): Float64Array {
  let trials = Array.from({ length: settings.probes }, () => angles);
  return angles.map((_, j) => {
    const place = (n: number): number =>
      low[j] + ((high[j] - low[j]) * ((n + j) % settings.probes)) / (settings.probes - 1);
    const turned = trials.map((trial, n) => trial.with(j, place(n)));
    const free = turned.every((trial) => f(trial) <= limit);
    if (free) trials = turned;
    return Number(!free);
  });
}

const isNear = ({ angles, pinned }: End, x: Float64Array): boolean =>
  Math.hypot(...angles.map((angle, j) => pinned[j] * (angle - x[j]))) < settings.separation;

class MinimaFinder {
  /** The least point that a descent came to, whether it is clear or not. */
  lowest?: Point;
  spread = 0;
  /** Clear minima, those with room to spare first. */
  readonly #candidates: Point[] = [];
  readonly #range: Box;

  constructor(
    private readonly objective: PoseFunction,
    private readonly setting: MinimaSetting,
    private readonly most: number,
  ) {
    const { joints } = setting.world.arm;
    this.#range = { low: joints.map(({ low }) => low), high: joints.map(({ high }) => high) };
  }

  /** Values that differ by no more than this are equally good. */
  get tie(): number {
    return this.setting.tolerance * (this.spread || 1);
  }

  *run(): Sliced<End[]> {
    const { hints = [] } = this.objective;
    const { from } = this.setting;
    for (let round = 0; round < settings.rounds && this.#candidates.length === 0; round++) {
      const samples = yield* drawSamples(this.objective, this.#range, this.setting.random);
      const sorted = samples.toSorted((a, b) => a.value - b.value);
      this.spread ||= spreadOf(sorted);
      if (from && round === 0) yield* this.#descendFrom([from]);
      const starts = samples.slice(0, settings.starts / 2).flatMap(({ x }, n) => [x, sorted[n].x]);
      yield* this.#descendFrom(round === 0 ? [...hints, ...starts] : starts);
      if (this.setting.outOfTime()) break;
    }
    return yield* this.#ends();
  }

  /** Finds minima of f. Those that lack clearance are moved by a penalty on that, and then by f alone again. */
  *#descendFrom(starts: readonly ArrayLike<number>[]): Sliced<void> {
    const { f } = this.objective;
    const { world } = this.setting;
    const wanted = [world.margins[0] + settings.extraClearance, 1.5 * world.margins[1]];
    const tight: Point[] = [];
    const accept = (x: Float64Array, value: number): boolean => {
      if (!(this.lowest && this.lowest.value <= value)) this.lowest = { x: x.slice(), value };
      if (world.clearanceAt(x, wanted, 0) >= 0) return true;
      tight.push({ x: x.slice(), value });
      return false;
    };
    const direct = yield* this.#minima(starts, { accept });
    const penalised = (x: Float64Array): number =>
      f(x) + (this.spread || 1) * (world.clearanceAt(x, wanted, 0) / settings.penaltyScale) ** 2;
    const easing = { f: penalised, tolerance: 1e-6 * (this.spread || 1), most: this.most };
    const eased = yield* this.#minima(
      tight.map(({ x }) => x),
      easing,
    );
    const polished = yield* this.#minima(eased.map(({ x }) => x));
    const others = [...polished, ...tight, ...eased.map(({ x }) => ({ x, value: f(x) }))];
    this.#candidates.push(...direct, ...others.filter(({ x }) => world.isClear(x)));
  }

  #minima(starts: readonly ArrayLike<number>[], changes: Partial<MinimaSearch> = {}): Sliced<Point[]> {
    const { outOfTime } = this.setting;
    function* timely(): Generator<ArrayLike<number>> {
      for (const [n, start] of starts.entries()) if (n === 0 || !outOfTime()) yield start;
    }
    return findMinima({
      f: this.objective.f,
      box: this.#range,
      starts: timely(),
      scale: settings.step,
      separation: settings.separation / settings.step,
      tolerance: settings.precision * this.tie,
      rise: this.tie,
      ...changes,
    });
  }

  *#ends(): Sliced<End[]> {
    const best = Math.min(...this.#candidates.map(({ value }) => value));
    const limit = best + this.tie;
    const [ends, due] = [[] as End[], pacer()];
    for (const { x, value } of this.#candidates) {
      if (due()) yield;
      if (ends.length === this.most || value > limit || ends.some((end) => isNear(end, x))) continue;
      ends.push({ angles: x, pinned: pinnedAt(x, this.objective, this.#range, limit), cost: best, turnCost: Infinity });
    }
    return ends;
  }
}

/** At most `most` distinct poses, all clear and all as good as the best. */
export function* minimaOf(objective: PoseFunction, setting: MinimaSetting, most: number): Sliced<Found> {
  const search = new MinimaFinder(objective, setting, most);
  const ends = yield* search.run();
  const { lowest, spread, tie } = search;
  const flat = spread === 0 && ends.every(({ pinned }) => !pinned.includes(1));
  return { ends, obstructed: lowest && !(ends[0]?.cost <= lowest.value + tie) ? lowest.x : undefined, flat };
}
