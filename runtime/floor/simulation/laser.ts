import { anyNumber, integer, integerIn, notNegative, numberRule, positiveFinite } from "../../../formats/rules.js";
import { checkOptions, readVector } from "../../core/guards.js";
import { type Grid, inCells } from "../../core/maps/grid.js";
import { type Random, seededRandom } from "../../core/numerics/random.js";
import type { Scan } from "../sensing/scan.js";

export interface LaserOptions {
  /** By default 720. */
  readonly rays?: number;
  /** In radians, centred on the heading. By default, a full circle. */
  readonly fieldOfView?: number;
  /** In metres: 0.05 and 8 by default. Anything nearer than `rangeMin` reads −Infinity. */
  readonly rangeMin?: number;
  readonly rangeMax?: number;
  /** The standard deviation of a range, in metres. By default 0.01. */
  readonly noise?: number;
  /** What a ray with no return reads. By default Infinity; some lasers give 0 or NaN. */
  readonly noReturn?: number;
  /** Of the noise. By default 1. */
  readonly seed?: number;
}

/** Something round that is not on the map. */
export interface Disc {
  readonly position: ArrayLike<number>;
  readonly radius: number;
}

/** The length, in cells, at which a ray enters a cell that is not free; or Infinity beyond `most` or the grid's edge. */
function toCell({ width, height, data }: Grid, p: number, q: number, angle: number, most: number): number {
  const [dx, dy] = [Math.cos(angle), Math.sin(angle)];
  let [column, row] = [Math.floor(p), Math.floor(q)];
  for (let length = 0; length < most && column >= 0 && column < width && row >= 0 && row < height;) {
    if (data[row * width + column] !== 0) return length;
    const toColumn = Math.abs((column + Number(dx >= 0) - p) / dx);
    const toRow = Math.abs((row + Number(dy >= 0) - q) / dy);
    if (toColumn < toRow) column += Math.sign(dx);
    else row += Math.sign(dy);
    length = Math.min(toColumn, toRow);
  }
  return Infinity;
}

/** The length at which a ray first meets any of the discs, or Infinity. */
function toDisc(discs: readonly Disc[], x: number, y: number, angle: number): number {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  let least = Infinity;
  for (const { position, radius } of discs) {
    const ahead = cos * (position[0] - x) + sin * (position[1] - y);
    const aside = cos * (position[1] - y) - sin * (position[0] - x);
    const halfChord = Math.sqrt(radius * radius - aside * aside);
    if (ahead + halfChord > 0) least = Math.min(least, Math.max(ahead - halfChord, 0));
  }
  return least;
}

/** A planar laser with Gaussian noise on its ranges. */
export class SimulatedLaser {
  readonly #options: LaserOptions;
  readonly #random: Random;

  constructor(options: LaserOptions = {}) {
    checkOptions<LaserOptions>("SimulatedLaser", options, {
      rays: integerIn(2, 100_000),
      fieldOfView: numberRule("above 0 and at most 2π radians", (angle) => angle > 0 && angle <= 2 * Math.PI),
      rangeMin: numberRule("from 0 to below rangeMax", (range) => range >= 0 && range < (options.rangeMax ?? 8)),
      rangeMax: positiveFinite,
      noise: notNegative,
      noReturn: anyNumber,
      seed: integer,
    });
    this.#options = { ...options };
    this.#random = seededRandom(options.seed ?? 1);
  }

  /** What it reads from [x, y, heading] of a grid, and of some discs, as `addScan` takes it. */
  scan(grid: Grid, pose: ArrayLike<number>, discs: readonly Disc[] = []): Scan {
    const { rays = 720, fieldOfView = 2 * Math.PI, rangeMin = 0.05, rangeMax = 8 } = this.#options;
    const { noise = 0.01, noReturn = Infinity } = this.#options;
    const [x, y, heading] = readVector("pose", pose, new Float64Array(3));
    const [p, q] = inCells(grid, x, y);
    const [angleMin, angleIncrement] = [-fieldOfView / 2, fieldOfView / (fieldOfView < 2 * Math.PI ? rays - 1 : rays)];
    const ranges = new Float64Array(rays).map((_, ray) => {
      const angle = heading + angleMin + ray * angleIncrement;
      const toWall = grid.resolution * toCell(grid, p, q, angle - grid.origin[2], rangeMax / grid.resolution);
      const range = Math.min(toWall, toDisc(discs, x, y, angle)) + noise * this.#random.normal();
      return range >= rangeMax ? noReturn : range <= rangeMin ? -Infinity : range;
    });
    return { pose: [x, y, heading], ranges, angleMin, angleIncrement, rangeMin, rangeMax };
  }
}
