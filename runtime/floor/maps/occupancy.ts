import { count, finite, isRecord, list, listRule, numberRule, positiveFinite } from "../../../formats/rules.js";
import { type Rule, type Rules, show } from "../../../formats/rules.js";
import { checkOptions } from "../../core/guards.js";
import { badMap, checkCellCount, type Grid, inCells, inMapFrame, type Patch } from "../../core/maps/grid.js";
import type { Sliced } from "../../core/numerics/slices.js";
import { Changes } from "./changes.js";

export interface MapOptions {
  /** What unknown cells count as. By default, "occupied". */
  readonly unknown?: "occupied" | "free";
  /** The least value of a cell that is solid. By default 1, so that only 0 is free. */
  readonly threshold?: number;
}

/**
 * The layers of a cell, a bit for each, so that none erases another. The map and its patches give WALL and UNKNOWN. The
 * laser gives MARK, which is OLD_MARK once routes doubt it. SEEN stands in place of UNKNOWN where the cell was found free.
 */
export const [FREE, WALL, UNKNOWN, MARK, OLD_MARK, SEEN] = [0, 1, 2, 4, 8, 16];
export const MARKED = MARK | OLD_MARK;
export const SOLID = WALL | UNKNOWN | MARKED;

/** A cell's layers, with the map's replaced by `kind`. */
const remapped = (layers: number, kind: number): number =>
  (layers & MARKED) | (kind === UNKNOWN && layers & SEEN ? SEEN : kind);

/** Cells four at a time, less any that are left over. */
const wordsOf = ({ buffer, byteOffset, length }: Int8Array | Uint8Array): Int32Array =>
  new Int32Array(buffer, byteOffset, length >> 2);

const optionRules: Rules<MapOptions> = {
  unknown: { wants: `"occupied" or "free"`, holds: (value) => value === "occupied" || value === "free" },
  threshold: numberRule("from 1 to 100", (value) => value >= 1 && value <= 100),
};

export const checkMapOptions = (options: MapOptions): void => checkOptions("setMap", options, optionRules);

/** Every key of `rules` must be there. Others are let through, as a ROS message has more. */
export function checkFields(name: string, value: unknown, rules: Readonly<Record<string, Rule>>): void {
  if (!isRecord(value)) throw badMap(`the ${name} must be { ${Object.keys(rules).join(", ")} }, not ${show(value)}`);
  for (const [key, { wants, holds }] of Object.entries(rules)) {
    if (!holds(value[key])) throw badMap(`the ${name}'s ${key} must be ${wants}, not ${show(value[key])}`);
  }
}

const index = numberRule("a whole number of cells, zero or more", (value) => Number.isInteger(value) && value >= 0);

/** A private copy of a grid, as one byte for each cell. */
export class Occupancy {
  readonly width: number;
  readonly height: number;
  readonly resolution: number;
  readonly origin: readonly number[];
  /** [row][column]: the layers of each cell. */
  readonly cells: Uint8Array;
  /** The cells whose solid layers have changed since they were last taken from here. */
  readonly changes = new Changes();
  /** False if no cell has ever been UNKNOWN. */
  hasUnknown = false;
  #hasSeen = false;
  #unknown: number;
  #threshold: number;

  constructor(grid: Grid, options: MapOptions = {}) {
    checkMapOptions(options);
    const origin = { ...listRule(3, finite), wants: "[x, y, yaw], all finite" };
    checkFields("map", grid, { width: count, height: count, resolution: positiveFinite, origin, data: list });
    checkCellCount(grid.width, grid.height);
    this.width = grid.width;
    this.height = grid.height;
    this.resolution = grid.resolution;
    this.origin = Array.from(grid.origin);
    this.#unknown = options.unknown === "free" ? FREE : UNKNOWN;
    this.#threshold = options.threshold ?? 1;
    this.cells = this.#classify("map", grid);
  }

  /** A copy of a patch with its data as kinds of cell, once it is known to be sound and to lie on the map. */
  checked(patch: Patch): Patch {
    checkFields("patch", patch, { x: index, y: index, width: count, height: count, data: list });
    const { x, y, width, height } = patch;
    if (x + width > this.width || y + height > this.height) {
      const size = `${this.width} by ${this.height}`;
      throw badMap(`the patch of ${width} by ${height} cells at (${x}, ${y}) runs off the map, which is ${size}`);
    }
    return { x, y, width, height, data: this.#classify("patch", patch) };
  }

  /** Writes a checked patch. */
  write({ x, y, width, height, data }: Patch): void {
    for (let row = 0; row < height; row++) {
      for (let column = 0, cell = (y + row) * this.width + x; column < width; column++, cell++) {
        this.set(cell, remapped(this.cells[cell], data[row * width + column]));
      }
    }
  }

  /** Writes the solid cells of a patch that was checked for another map, onto every cell here that they reach. */
  overlay(other: Occupancy, { x, y, width, data }: Patch): void {
    const reach = other.resolution / this.resolution / Math.SQRT2;
    const isAligned = Math.abs(Math.sin(2 * (other.origin[2] - this.origin[2]))) < 1e-9;
    const half = isAligned ? reach / Math.SQRT2 - 1e-6 : reach;
    for (let k = 0; k < data.length; k++) {
      if (data[k] === FREE) continue;
      const [east, north] = inMapFrame(other, x + (k % width) + 0.5, y + Math.floor(k / width) + 0.5);
      const [p, q] = inCells(this, east, north);
      for (let row = Math.max(0, Math.floor(q - half)); row < Math.min(this.height, q + half); row++) {
        for (let column = Math.max(0, Math.floor(p - half)); column < Math.min(this.width, p + half); column++) {
          const cell = row * this.width + column;
          if (!(this.cells[cell] & WALL)) this.set(cell, remapped(this.cells[cell], data[k]));
        }
      }
    }
  }

  /**
   * Takes the cells and options of a new map in place, if it lies on the same grid and differs in at most so many of the
   * regions of `Changes`. Returns whether it did.
   */
  absorb(other: Occupancy, mostRegions: number): boolean {
    const { width, cells } = this;
    const isAlike = width === other.width && this.height === other.height && this.resolution === other.resolution;
    if (!isAlike || this.origin.some((entry, k) => entry !== other.origin[k])) return false;
    const [mine, theirs] = [wordsOf(cells), wordsOf(other.cells)];
    const [differing, spread] = [[] as number[], new Changes()];
    // Four cells at a time. The last few have no word, and so are always looked at.
    for (let word = 0; word <= mine.length; word++) {
      if (word < mine.length && mine[word] === theirs[word]) continue;
      for (let cell = 4 * word; cell < Math.min(4 * word + 4, cells.length); cell++) {
        if (remapped(cells[cell], other.cells[cell]) === cells[cell]) continue;
        differing.push(cell);
        spread.include(cell % width, Math.floor(cell / width));
      }
      if (spread.size > mostRegions) return false;
    }
    for (const cell of differing) this.set(cell, remapped(cells[cell], other.cells[cell]));
    [this.#unknown, this.#threshold, this.hasUnknown] = [other.#unknown, other.#threshold, other.hasUnknown];
    return true;
  }

  /** The index of the cell at a place in the map's frame, or −1 off the map. */
  cellAt(x: number, y: number): number {
    const [p, q] = inCells(this, x, y);
    return p >= 0 && q >= 0 && p < this.width && q < this.height ? (q | 0) * this.width + (p | 0) : -1;
  }

  /** Frees a cell, if it is unknown. */
  reveal(cell: number): void {
    if (!(this.cells[cell] & UNKNOWN)) return;
    this.set(cell, this.cells[cell] ^ (UNKNOWN | SEEN));
    this.#hasSeen = true;
  }

  /** Frees each unknown cell whose centre was found free on another map. */
  *revealAsOn(other: Occupancy): Sliced<void> {
    for (let row = 0; other.#hasSeen && row < this.height; row++, yield) {
      const [[p, q], [nextP, nextQ]] = [0.5, 1.5].map((column) => {
        const [x, y] = inMapFrame(this, column, row + 0.5);
        return inCells(other, x, y);
      });
      for (let column = 0; column < this.width; column++) {
        const i = p + column * (nextP - p);
        const j = q + column * (nextQ - q);
        if (i < 0 || i >= other.width || j < 0 || j >= other.height) continue;
        if (other.cells[(j | 0) * other.width + (i | 0)] & SEEN) this.reveal(row * this.width + column);
      }
    }
  }

  /** Makes unknown again whatever was revealed. */
  conceal(): void {
    for (let cell = 0; this.#hasSeen && cell < this.cells.length; cell++) {
      if (this.cells[cell] & SEEN) this.set(cell, this.cells[cell] ^ (UNKNOWN | SEEN));
    }
    this.#hasSeen = false;
  }

  set(cell: number, layers: number): void {
    if ((this.cells[cell] ^ layers) & SOLID) this.changes.include(cell % this.width, Math.floor(cell / this.width));
    this.cells[cell] = layers;
  }

  #classify(name: string, { width, height, data }: Pick<Grid, "width" | "height" | "data">): Uint8Array {
    if (data.length !== width * height) {
      throw badMap(`the ${name}'s data must have ${width} × ${height} = ${width * height} cells, not ${data.length}`);
    }
    const cells = new Uint8Array(data.length);
    const [unknown, threshold] = [this.#unknown, this.#threshold];
    const classify = (from: number, to: number): void => {
      for (let cell = from; cell < to; cell++) {
        const value = data[cell];
        if (value === 0) continue;
        if (value === -1) cells[cell] = unknown;
        else if (typeof value === "number" && value > 0 && value <= 100) cells[cell] = value < threshold ? FREE : WALL;
        else throw badMap(`the ${name}'s data[${cell}] must be from 0 to 100, or −1 for unknown, not ${show(value)}`);
      }
    };
    // Most of a map is runs of one value, so where the cells are bytes, four that repeat the last four are copied.
    const given = data instanceof Int8Array && data.byteOffset % 4 === 0 ? wordsOf(data) : new Int32Array(0);
    const words = wordsOf(cells);
    for (let word = 0; word < given.length; word++) {
      if (given[word] === 0) continue;
      if (word > 0 && given[word] === given[word - 1]) words[word] = words[word - 1];
      else classify(4 * word, 4 * word + 4);
    }
    classify(4 * given.length, cells.length);
    this.hasUnknown ||= unknown === UNKNOWN && cells.includes(UNKNOWN);
    return cells;
  }
}
