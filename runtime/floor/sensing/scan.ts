import { finite, list, listRule, numberRule, positiveFinite, type Rule, show } from "../../../formats/rules.js";
import { badMap } from "../../core/maps/grid.js";
import type { Point } from "../drives/motion.js";
import { checkFields } from "../maps/occupancy.js";
import { settings } from "./settings.js";

/** One sweep of a planar laser, as in ROS's LaserScan. */
export interface Scan {
  /** [x, y, heading] of the sensor, in the map's frame. */
  readonly pose: ArrayLike<number>;
  /**
   * In metres. `rangeMax` or more, Infinity included, is no return. −Infinity is too close to measure. NaN, or any other
   * range up to `rangeMin`, is no reading.
   */
  readonly ranges: ArrayLike<number>;
  /** The first ray's angle from the heading, and the angle from each ray to the next. Anticlockwise, in radians. */
  readonly angleMin: number;
  readonly angleIncrement: number;
  /** Zero by default. */
  readonly rangeMin?: number;
  readonly rangeMax: number;
  /** When it was taken, on the clock that `control` is given. By default, at the next tick. */
  readonly time?: number;
  /** A name for the laser, on a robot that has several. By default, lasers are told apart by their rays. */
  readonly sensor?: string;
}

/** What a scan shows of a place. It is "silent" if some ray there has no reading, and none is stopped. */
export type Visibility = "free" | "silent" | "hidden";

const optional = ({ wants, holds }: Rule): Rule => ({ wants, holds: (value) => value === undefined || holds(value) });

function checkScan(scan: Scan): void {
  const pose = { ...listRule(3, finite), wants: "[x, y, heading], all finite" };
  checkFields("scan", scan, { pose, ranges: list, angleMin: finite, angleIncrement: finite, rangeMax: positiveFinite });
  checkFields("scan", scan, {
    rangeMin: optional(numberRule("from 0 to below rangeMax", (value) => value >= 0 && value < scan.rangeMax)),
    time: optional(finite),
    sensor: optional({ wants: "a string", holds: (value) => typeof value === "string" }),
  });
}

function rangesOf({ ranges, rangeMin = 0, rangeMax }: Scan): Float64Array {
  const copy = new Float64Array(ranges.length);
  for (let k = 0; k < copy.length; k++) {
    const range = ranges[k];
    if (typeof range !== "number") throw badMap(`the scan's ranges[${k}] must be a number, not ${show(range)}`);
    copy[k] = range >= rangeMax ? Infinity : range > rangeMin || range === -Infinity ? range : NaN;
  }
  return copy;
}

/** The deviation of the ranges' noise, from the median size of their second differences, which edges do not move. */
function noiseOf(ranges: Float64Array, increment: number): number {
  const { widestRays, usual, most } = settings.noise;
  const bends = new Float32Array(ranges.length);
  let count = 0;
  for (let k = 1; k + 1 < ranges.length; k++) {
    const bend = Math.abs(ranges[k - 1] - 2 * ranges[k] + ranges[k + 1]);
    if (bend < Infinity) bends[count++] = bend;
  }
  if (count < 16 || Math.abs(increment) > widestRays) return usual;
  // A second difference has six times the variance, and half of a normal's values are within 0.6745 deviations.
  return Math.min(bends.subarray(0, count).sort()[count >> 1] / (0.6745 * Math.sqrt(6)), most);
}

/** Neighbours count in pairs, one from each side, so that a slanted wall stays where it is. */
function smoothed(ranges: Float64Array, noise: number): Float64Array {
  const { neighbours, sameSurface } = settings.noise;
  const result = ranges.slice();
  for (let k = neighbours; k + neighbours < ranges.length; k++) {
    let [sum, count] = [ranges[k], 1];
    for (let away = 1; away <= neighbours; away++, count += 2) {
      const pair = ranges[k - away] + ranges[k + away];
      if (!(Math.abs(pair - 2 * ranges[k]) < sameSurface * Math.sqrt(6) * noise)) break;
      sum += pair;
    }
    result[k] = sum / count;
  }
  return result;
}

/** A checked copy of a scan, which answers what it shows of any place. */
export class Sweep {
  /** The sensor's place, and the direction of its first ray, in the map's frame. */
  readonly x: number;
  readonly y: number;
  readonly firstAngle: number;
  readonly increment: number;
  readonly rangeMin: number;
  readonly rangeMax: number;
  /** Smoothed. Infinity is no return, −Infinity too close, and NaN no reading. */
  readonly ranges: Float64Array;
  readonly noise: number;
  readonly sensor: string;
  /** Whether no reading may stand for no return. It does not on a laser that has a value for that. */
  readonly mayOmitMisses: boolean;
  /** On the robot's `Timeline`. */
  time = NaN;
  readonly #raysPerTurn: number;

  constructor(scan: Scan) {
    checkScan(scan);
    const ranges = rangesOf(scan);
    [this.x, this.y, this.firstAngle] = [scan.pose[0], scan.pose[1], scan.pose[2] + scan.angleMin];
    this.increment = scan.angleIncrement || 1e-9;
    [this.rangeMin, this.rangeMax] = [scan.rangeMin ?? 0, scan.rangeMax];
    this.noise = noiseOf(ranges, this.increment);
    this.ranges = smoothed(ranges, this.noise);
    this.sensor = scan.sensor ?? String([ranges.length, scan.angleMin, scan.angleIncrement, scan.rangeMax]);
    this.mayOmitMisses = !ranges.includes(Infinity);
    this.#raysPerTurn = (2 * Math.PI) / Math.abs(this.increment);
  }

  /** How far from its surface a hit at this range may lie. */
  toleranceAt(range: number): number {
    const { base, deviations, perMetre, most } = settings.tolerance;
    return Math.min(base + deviations * this.noise + perMetre * range, most);
  }

  /** A place is free if the rays on both sides of it, and all that pass within `width`, go on for `beyond` past it. */
  look(place: Point, width: number, beyond: number): Visibility {
    const { ranges } = this;
    const perTurn = this.#raysPerTurn;
    const dx = place.x - this.x;
    const dy = place.y - this.y;
    const distance = Math.sqrt(dx * dx + dy * dy);
    if (distance + beyond >= this.rangeMax) return "hidden";
    const turned = (Math.atan2(dy, dx) - this.firstAngle) / this.increment + 0.5;
    const ray = turned - perTurn * Math.floor(turned / perTurn) - 0.5;
    if (!(ray <= ranges.length - 0.5)) return "hidden";
    const half = Math.min(Math.min(width / (distance + 1e-9), 1) / Math.abs(this.increment), ranges.length);
    const isFullCircle = ranges.length >= perTurn - 0.5;
    let isSilent = false;
    for (let k = Math.floor(ray - half); k <= Math.ceil(ray + half); k++) {
      if (!isFullCircle && (k < 0 || k >= ranges.length)) continue;
      const range = ranges[(k + 2 * ranges.length) % ranges.length];
      if (range <= distance + beyond) return "hidden";
      isSilent ||= Number.isNaN(range);
    }
    return isSilent ? "silent" : "free";
  }
}
