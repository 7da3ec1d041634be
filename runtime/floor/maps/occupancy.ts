import { checkOptions } from "../../core/guards.js";
import { count, finite, isRecord, list, listRule, numberRule, positiveFinite } from "../../../formats/rules.js";
import { type Rule, type Rules, show } from "../../../formats/rules.js";
import { badMap, checkCellCount, type Grid, type Patch } from "../../core/maps/grid.js";

export interface MapOptions {
  /** What unknown cells count as. By default, "occupied". */
  readonly unknown?: "occupied" | "free";
  /** The least value of a cell that is solid. By default 1, so that only 0 is free. */
  readonly threshold?: number;
}

/** What a cell is. All but FREE are solid, and a laser scan can clear all but WALL. */
export const [FREE, UNCERTAIN, WALL] = [0, 1, 2];

/** Columns from `left` and rows from `bottom`, up to but not including `right` and `top`. */
export class Region {
  constructor(
    public left = Infinity,
    public bottom = Infinity,
    public right = -Infinity,
    public top = -Infinity,
  ) {}

  get isEmpty(): boolean {
    return this.left >= this.right;
  }

  include(column: number, row: number): void {
    this.left = Math.min(this.left, column);
    this.right = Math.max(this.right, column + 1);
    this.bottom = Math.min(this.bottom, row);
    this.top = Math.max(this.top, row + 1);
  }
}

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
  /** [row][column]: FREE, UNCERTAIN or WALL. */
  readonly cells: Uint8Array;
  readonly #unknown: number;
  readonly #threshold: number;

  constructor(grid: Grid, options: MapOptions = {}) {
    checkMapOptions(options);
    const origin = { ...listRule(3, finite), wants: "[x, y, yaw], all finite" };
    checkFields("map", grid, { width: count, height: count, resolution: positiveFinite, origin, data: list });
    checkCellCount(grid.width, grid.height);
    this.width = grid.width;
    this.height = grid.height;
    this.resolution = grid.resolution;
    this.origin = Array.from(grid.origin);
    this.#unknown = options.unknown === "free" ? FREE : UNCERTAIN;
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

  /** Writes a checked patch. Returns where cells became solid or free. */
  write({ x, y, width, height, data }: Patch): Region {
    const changed = new Region();
    for (let row = 0; row < height; row++) {
      for (let column = 0; column < width; column++) this.set(x + column, y + row, data[row * width + column], changed);
    }
    return changed;
  }

  /** Adds the cell to `changed` if it becomes solid or free. */
  set(column: number, row: number, kind: number, changed: Region): void {
    const cell = row * this.width + column;
    if ((this.cells[cell] === FREE) !== (kind === FREE)) changed.include(column, row);
    this.cells[cell] = kind;
  }

  #classify(name: string, { width, height, data }: Pick<Grid, "width" | "height" | "data">): Uint8Array {
    if (data.length !== width * height) {
      throw badMap(`the ${name}'s data must have ${width} × ${height} = ${width * height} cells, not ${data.length}`);
    }
    const cells = new Uint8Array(data.length);
    const [unknown, threshold] = [this.#unknown, this.#threshold];
    for (let cell = 0; cell < cells.length; cell++) {
      const value = data[cell];
      if (value === 0) continue;
      if (value === -1) cells[cell] = unknown;
      else if (typeof value === "number" && value > 0 && value <= 100) cells[cell] = value < threshold ? FREE : WALL;
      else throw badMap(`the ${name}'s data[${cell}] must be from 0 to 100, or −1 for unknown, not ${show(value)}`);
    }
    return cells;
  }
}
