import type { Sliced } from "../../core/numerics/slices.js";
import { Point } from "../drives/motion.js";
import { Region } from "./changes.js";
import type { DistanceTile } from "./distance.js";
import { type Occupancy, SOLID, WALL } from "./occupancy.js";

/** A point in the map's frame, and what `Clearance.measure` finds there. */
export class ClearanceProbe extends Point {
  /** Metres to the nearest solid cell's edge. It is never too large. Past two cells, it is under a cell too small. */
  distance = NaN;
  /** The gradient of the distance. It is shorter than 1 midway between two walls, and 0 beyond the reach. */
  slopeX = NaN;
  slopeY = NaN;
}

/** The distance to the nearest solid cell, anywhere on a map. Everything off the map is solid. */
export class Clearance {
  /** The side of a cell in metres, after each of the map's was split into `split` by `split`. */
  readonly cell: number;
  /** Corners along a row, and along a column. */
  readonly columns: number;
  readonly rows: number;
  /** [row][column]: squared distances in cells. */
  readonly squares: Uint16Array;
  readonly originX: number;
  readonly originY: number;
  /** Of the map's yaw. */
  readonly cos: number;
  readonly sin: number;
  readonly #perMetre: number;

  /** It is all solid until `refresh` has been given the whole map. `layers` are those of a cell that count as solid. */
  constructor(
    private readonly map: Occupancy,
    private readonly split: number,
    private readonly tile: DistanceTile,
    private readonly layers: number = SOLID,
  ) {
    this.cell = map.resolution / split;
    this.#perMetre = 1 / this.cell;
    this.columns = map.width * split + 1;
    this.rows = map.height * split + 1;
    this.squares = new Uint16Array(this.columns * this.rows);
    [this.originX, this.originY] = map.origin;
    [this.cos, this.sin] = [Math.cos(map.origin[2]), Math.sin(map.origin[2])];
  }

  /** A copy for which only these layers are solid. It is right wherever no other layer has been solid so far. */
  withLayers(layers: number): Clearance {
    const copy = new Clearance(this.map, this.split, this.tile, layers);
    copy.squares.set(this.squares);
    return copy;
  }

  /** Works out again whatever depends on these cells of the map. Returns the corners that it wrote. */
  *refresh(cells: Region): Sliced<Region> {
    const { split, tile } = this;
    const corners = new Region(
      Math.max(0, cells.left * split - tile.reach),
      Math.max(0, cells.bottom * split - tile.reach),
      Math.min(this.columns, cells.right * split + tile.reach + 1),
      Math.min(this.rows, cells.top * split + tile.reach + 1),
    );
    for (let bottom = corners.bottom; bottom < corners.top; bottom += tile.side) {
      for (let left = corners.left; left < corners.right; left += tile.side) {
        const [width, height] = [Math.min(tile.side, corners.right - left), Math.min(tile.side, corners.top - bottom)];
        this.#copyCells(
          left - tile.reach - 1,
          bottom - tile.reach - 1,
          width + 2 * tile.reach + 1,
          height + 2 * tile.reach + 1,
        );
        tile.run(width, height);
        for (let row = 0; row < height; row++) {
          const from = row * tile.stride;
          this.squares.set(tile.squares.subarray(from, from + width), (bottom + row) * this.columns + left);
        }
        yield;
      }
    }
    return corners;
  }

  measure(probe: ClearanceProbe): void {
    const { cell, columns, squares, cos, sin } = this;
    const east = (probe.x - this.originX) * this.#perMetre;
    const north = (probe.y - this.originY) * this.#perMetre;
    const p = cos * east + sin * north;
    const q = cos * north - sin * east;
    if (!(p >= 0 && q >= 0 && p < columns - 1 && q < this.rows - 1)) {
      probe.distance = probe.slopeX = probe.slopeY = 0;
      return;
    }
    const at = (q | 0) * columns + (p | 0);
    const u = p - (p | 0);
    const v = q - (q | 0);
    const lowRise = squares[at + 1] - squares[at];
    const highRise = squares[at + columns + 1] - squares[at + columns];
    const low = squares[at] + u * lowRise;
    const high = squares[at + columns] + u * highRise;
    const square = low + v * (high - low);
    // d² − |x|² is concave for any set of obstacles, so interpolating that can only give too little.
    probe.distance = cell * Math.sqrt(Math.max(0, square - u * (1 - u) - v * (1 - v)));
    const scale = 0.5 / Math.sqrt(square + 1e-9);
    const along = scale * (lowRise + v * (highRise - lowRise));
    const across = scale * (high - low);
    probe.slopeX = cos * along - sin * across;
    probe.slopeY = sin * along + cos * across;
  }

  /** Fills the tile with a window of split cells, which may reach off the map. */
  #copyCells(left: number, bottom: number, width: number, height: number): void {
    const { map, split, tile } = this;
    const [from, to] = [Math.max(0, left), Math.min(this.columns - 1, left + width)];
    tile.cells.fill(WALL, 0, height * tile.stride);
    for (let row = Math.max(0, bottom); row < Math.min(this.rows - 1, bottom + height); row++) {
      const [source, target] = [Math.floor(row / split) * map.width, (row - bottom) * tile.stride - left];
      if (split === 1) tile.cells.set(map.cells.subarray(source + from, source + to), target + from);
      else for (let i = from; i < to; i++) tile.cells[target + i] = map.cells[source + ((i / split) | 0)];
    }
    const words = new Int32Array(tile.cells.buffer, tile.cells.byteOffset, (height * tile.stride) / 4);
    const [mask, used] = [this.layers * 0x01010101, (width + 3) >> 2];
    for (let first = 0; first < words.length; first += tile.stride >> 2) {
      for (let k = first; k < first + used; k++) words[k] &= mask;
    }
  }
}
