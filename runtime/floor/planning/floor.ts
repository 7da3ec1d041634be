import { ThetaflowError } from "../../../formats/errors.js";
import { Clearance } from "../maps/clearance.js";
import { createDistanceTile, MOST_REACH } from "../maps/distance.js";
import { type Occupancy, Region } from "../maps/occupancy.js";
import type { Point } from "../drives/motion.js";
import type { Sliced } from "../../core/numerics/slices.js";
import { Graph } from "./graph.js";
import type { Scales } from "../scales.js";

/** Coarser cells are split until there are this many to a radius, since clearance is read between their corners. */
const CELLS_PER_RADIUS = 4;
/** Splitting stops short of this many cells. Gaps are then read as narrower than they are, never as wider. */
const MOST_SPLIT_CELLS = 2 ** 26;

/** A map, with what a robot of one size derives from it. */
export class Floor {
  readonly graph: Graph;
  /** The memory of a plan that was replaced, for the next plan to use. */
  spare?: Float64Array;

  private constructor(
    readonly map: Occupancy,
    readonly walls: Clearance,
    scales: Scales,
  ) {
    this.graph = new Graph(walls, scales);
  }

  /** It is all solid until it has been given `refresh()`. */
  static async allocate(map: Occupancy, scales: Scales, simd: boolean): Promise<Floor> {
    const { radius, margin, range } = scales;
    const wanted = Math.ceil((CELLS_PER_RADIUS * map.resolution) / radius - 1e-9);
    const split = Math.max(1, Math.min(wanted, Math.floor(Math.sqrt(MOST_SPLIT_CELLS / map.cells.length))));
    const cell = map.resolution / split;
    const finest = (2 * (radius + margin)) / MOST_REACH;
    if (cell < finest) {
      const message = `the map's cells must be at least ${finest.toPrecision(2)} m for this robot, not ${cell}: use larger ones`;
      throw new ThetaflowError("over-limit", message);
    }
    const reach = Math.min(MOST_REACH, Math.ceil((radius + margin + Math.max(range, 2 * radius)) / cell) + 1);
    return new Floor(map, new Clearance(map, split, await createDistanceTile(reach, simd)), scales);
  }

  /** Works out again whatever depends on these cells. By default, on all. */
  *refresh(cells: Region = new Region(0, 0, this.map.width, this.map.height)): Sliced<void> {
    if (!cells.isEmpty) yield* this.graph.refresh(yield* this.walls.refresh(cells));
  }

  /** Whether a point is on the map, or within `slack` metres of it along each axis. The point is overwritten. */
  isWithin(point: Point, slack: number): boolean {
    const { width, height, resolution } = this.map;
    this.graph.toNodes(point);
    const [along, across] = [(point.x - 1) * this.graph.spacing, (point.y - 1) * this.graph.spacing];
    return Math.min(along, across, width * resolution - along, height * resolution - across) >= -slack;
  }

  /** An array with an entry for each node. */
  takeMemory(): Float64Array {
    const memory = this.spare ?? new Float64Array(this.graph.slowness.length);
    this.spare = undefined;
    return memory;
  }
}
