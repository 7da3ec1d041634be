// The laser's layer of a map: obstacles that stand still. The braking check loses a mark only on evidence. Routes doubt
// an old one, so that the robot goes to look.
import { inCells } from "../../core/maps/grid.js";
import { Point } from "../drives/motion.js";
import { MARK, MARKED, type Occupancy, OLD_MARK } from "../maps/occupancy.js";
import type { Sweep } from "./scan.js";
import { settings } from "./settings.js";

/** Marks are kept by blocks 32 cells wide, so that a scan visits only those in its range. */
const BLOCK_BITS = 5;

/** One cell's mark. It keeps the place of its last hit, so that it can move to another grid without drifting. */
class Mark extends Point {
  /** The times of its first and last hits. */
  made = NaN;
  confirmed = NaN;
  sensor = "";
  /** How many scans have had no reading for it since then. */
  silences = 0;
}

type Block = Map<number, Mark>;

export class Marks {
  /** Seconds of scanning. Forks have clocks of their own, and this keeps up with the fastest. */
  time = 0;
  /** Whether any mark has ever been old. */
  hasAged = false;
  /** The block that was last checked for age comes last. */
  #blocks = new Map<number, Block>();

  constructor(readonly map: Occupancy) {}

  isEstablished(place: Point): boolean {
    const cell = this.map.cellAt(place.x, place.y);
    const mark = this.map.cells[cell] & MARKED ? this.#blocks.get(this.#blockOf(cell))?.get(cell) : undefined;
    return mark !== undefined && this.time - mark.made >= settings.marks.established;
  }

  /** Marks where a scan's rays ended, and drops the marks that it saw through. */
  update(sweep: Sweep, hits: readonly Point[]): void {
    const { otherSensor, silences, silentRange } = settings.marks;
    const hit = new Set(hits.map((place) => this.#confirm(place, sweep.sensor)));
    const width = this.map.resolution / 2;
    const nearEnough = Math.min(silentRange, 0.8 * sweep.rangeMax);
    const longest = sweep.ranges.reduce((most, range) => (range > most ? range : most), nearEnough);
    this.dropNear(sweep, Math.min(longest, sweep.rangeMax), (mark, distance) => {
      if (hit.has(mark)) return false;
      if (mark.sensor !== sweep.sensor && this.time - mark.confirmed < otherSensor) return false;
      const seen = sweep.look(mark, width, sweep.toleranceAt(distance));
      if (seen !== "silent") return seen === "free";
      return sweep.mayOmitMisses && distance > sweep.rangeMin && distance < nearEnough && ++mark.silences >= silences;
    });
  }

  /** Drops the recent marks about a place, which were made by something that has turned out to move. */
  retract(place: Point, reach: number): void {
    this.dropNear(place, reach, (mark) => this.time - mark.made < settings.marks.established);
  }

  /** Drops the marks within `reach` of a place for which `isGone` holds. */
  dropNear({ x, y }: Point, reach: number, isGone: (mark: Mark, distance: number) => boolean): void {
    const { width, height, resolution } = this.map;
    const [p, q] = inCells(this.map, x, y);
    const span = (centre: number, size: number): number[] =>
      [-reach, reach].map((away) => Math.min(Math.max(centre + away / resolution, 0), size - 1) >> BLOCK_BITS);
    const [[left, right], [bottom, top]] = [span(p, width), span(q, height)];
    for (let row = bottom; row <= top && this.#blocks.size > 0; row++) {
      for (let key = row * width + left; key <= row * width + right; key++) {
        this.#blocks.get(key)?.forEach((mark, cell, block) => {
          const distance = Math.sqrt((mark.x - x) ** 2 + (mark.y - y) ** 2);
          if (distance > reach || !isGone(mark, distance)) return;
          this.#setLayer(cell, 0);
          block.delete(cell);
          if (block.size === 0) this.#blocks.delete(key);
        });
      }
    }
  }

  /** In the next so many blocks, makes old each mark that has outlived its lifetime and was last hit `before` a time. */
  age(before: number, blocks: number): void {
    const latest = Math.min(before, this.time - settings.marks.lifetime);
    for (let left = Math.min(blocks, this.#blocks.size); left > 0; left--) {
      const [[key, block]] = this.#blocks;
      this.#blocks.delete(key);
      this.#blocks.set(key, block);
      block.forEach(({ confirmed }, cell) => confirmed < latest && this.#setLayer(cell, OLD_MARK));
    }
  }

  clear(): void {
    for (const block of this.#blocks.values()) for (const cell of block.keys()) this.#setLayer(cell, 0);
    this.#blocks.clear();
  }

  /** Becomes the marks of another map, as far as they lie on this one. Only cells that differ count as changed. */
  copy(other: Marks): void {
    const before = this.#blocks;
    [this.#blocks, this.time] = [new Map(), other.time];
    for (const block of other.#blocks.values()) {
      block.forEach((mark, from) => {
        const cell = this.map.cellAt(mark.x, mark.y);
        if (cell < 0) return;
        this.#blockFor(cell).set(cell, mark);
        this.#setLayer(cell, other.map.cells[from] & MARKED);
      });
    }
    for (const [key, block] of before) {
      for (const cell of block.keys()) if (!this.#blocks.get(key)?.has(cell)) this.#setLayer(cell, 0);
    }
  }

  #confirm({ x, y }: Point, sensor: string): Mark | undefined {
    const cell = this.map.cellAt(x, y);
    if (cell < 0) return undefined;
    const block = this.#blockFor(cell);
    let mark = block.get(cell);
    if (!mark) block.set(cell, (mark = Object.assign(new Mark(), { made: this.time })));
    mark.x = x;
    mark.y = y;
    mark.confirmed = this.time;
    mark.sensor = sensor;
    mark.silences = 0;
    this.#setLayer(cell, MARK);
    return mark;
  }

  #setLayer(cell: number, layer: number): void {
    this.hasAged ||= layer === OLD_MARK;
    this.map.set(cell, (this.map.cells[cell] & ~MARKED) | layer);
  }

  #blockOf(cell: number): number {
    const { width } = this.map;
    return ((cell / width) >> BLOCK_BITS) * width + ((cell % width) >> BLOCK_BITS);
  }

  #blockFor(cell: number): Block {
    const key = this.#blockOf(cell);
    let block = this.#blocks.get(key);
    if (!block) this.#blocks.set(key, (block = new Map()));
    return block;
  }
}
