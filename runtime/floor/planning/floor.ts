import { ThetaflowError } from "../../../formats/errors.js";
import { inCells } from "../../core/maps/grid.js";
import { atOnce, type Sliced } from "../../core/numerics/slices.js";
import { Region } from "../maps/changes.js";
import { Clearance } from "../maps/clearance.js";
import { createDistanceTile, MOST_REACH } from "../maps/distance.js";
import { type Occupancy, OLD_MARK, SOLID } from "../maps/occupancy.js";
import type { Scales } from "../scales.js";
import { Marks } from "../sensing/marks.js";
import { Graph } from "./graph.js";

/** Coarser cells are split until there are this many to a radius, since clearance is read between their corners. */
const CELLS_PER_RADIUS = 4;
/** A footprint is also read at its corners, which come within a cell or two of a wall. */
const CELLS_PER_HALF_WIDTH = 6;
/** Splitting stops short of this many cells. Gaps are then read as narrower than they are, never as wider. */
const MOST_SPLIT_CELLS = 2 ** 26;

/** How many ways each of the map's cells is split along a side. It throws if they are too fine for the robot. */
export function splitOf(map: Occupancy, { halfWidth: radius, margin, isShaped }: Scales): number {
  const finest = (2 * (radius + margin)) / MOST_REACH;
  const wanted = Math.ceil(((isShaped ? CELLS_PER_HALF_WIDTH : CELLS_PER_RADIUS) * map.resolution) / radius - 1e-9);
  const split = Math.max(1, Math.min(wanted, Math.floor(Math.sqrt(MOST_SPLIT_CELLS / map.cells.length))));
  const cell = map.resolution / split;
  if (cell >= finest) return split;
  const message = `the map's cells must be at least ${finest.toPrecision(2)} m for this robot, not ${cell}: use larger ones`;
  throw new ThetaflowError("over-limit", message);
}

/** A map, with what a robot of one size derives from it. */
export class Floor {
  readonly graph: Graph;
  readonly marks: Marks;

  private constructor(
    readonly map: Occupancy,
    readonly walls: Clearance,
    scales: Scales,
  ) {
    this.graph = new Graph(walls, scales);
    this.marks = new Marks(map);
  }

  /** It is all solid until it has been given `refresh()`. */
  static async allocate(map: Occupancy, scales: Scales, simd: boolean): Promise<Floor> {
    const { radius, margin, range } = scales;
    const split = splitOf(map, scales);
    const cell = map.resolution / split;
    const reach = Math.min(MOST_REACH, Math.ceil((radius + margin + Math.max(range, 2 * radius)) / cell) + 1);
    return new Floor(map, new Clearance(map, split, await createDistanceTile(reach, simd)), scales);
  }

  /** Works out again whatever depends on these cells. By default, on all. */
  *refresh(cells: Region = new Region(0, 0, this.map.width, this.map.height)): Sliced<void> {
    const { graph, walls } = this;
    if (this.marks.hasAged) graph.withoutOldMarks ??= walls.withLayers(SOLID & ~OLD_MARK);
    if (graph.withoutOldMarks) yield* graph.withoutOldMarks.refresh(cells);
    yield* graph.refresh(yield* walls.refresh(cells));
  }

  /** Catches up with the map's changes, at once. */
  update(): void {
    for (const region of this.map.changes.take()) atOnce(this.refresh(region));
  }

  /** Whether a point is on the map, or within `slack` metres of it along each axis. */
  isWithin(x: number, y: number, slack: number): boolean {
    const { width, height, resolution } = this.map;
    const [p, q] = inCells(this.map, x, y);
    return Math.min(p, q, width - p, height - q) * resolution >= -slack;
  }
}
