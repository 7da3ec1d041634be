// What a scan shows beside the map: where it met something that the map lacks, and which unknown cells it crossed.
import { inCells } from "../../core/maps/grid.js";
import type { Body } from "../body.js";
import { Point } from "../drives/motion.js";
import { type Occupancy, UNKNOWN, WALL } from "../maps/occupancy.js";
import type { Sweep } from "./scan.js";
import { settings } from "./settings.js";

/** A hit lies on the face of a cell. This much further on, in cells, it is inside. */
const PENETRATION = 1e-3;

/** Eight directions, as x and y in turn. */
const COMPASS = Float64Array.from({ length: 16 }, (_, k) => (k % 2 ? Math.sin : Math.cos)(((k >> 1) * Math.PI) / 4));

/** The end of a ray, in the map's frame. */
export class Hit extends Point {
  ray = 0;
  range = NaN;
}

/** A scan laid over a map. Places on it are in cells. */
export class Rays {
  readonly #column: number;
  readonly #row: number;
  /** The direction of the first ray, on the grid. */
  readonly #angle: number;

  constructor(
    private readonly sweep: Sweep,
    private readonly map: Occupancy,
  ) {
    [this.#column, this.#row] = inCells(map, sweep.x, sweep.y);
    this.#angle = sweep.firstAngle - map.origin[2];
  }

  /** The hits that no mapped wall accounts for, in the order of their rays. */
  unmapped(): Hit[] {
    const { sweep } = this;
    const hits: Hit[] = [];
    for (let ray = 0; ray < sweep.ranges.length; ray++) {
      const range = sweep.ranges[ray];
      if (Number.isFinite(range) && !this.#isNearWall(ray, range, 1)) hits.push(this.#hit(ray, range));
    }
    // Among hundreds of rays, noise takes one past any tolerance now and then. It does not take its neighbours.
    const isAlone = ({ ray }: Hit, k: number): boolean => hits[k - 1]?.ray !== ray - 1 && hits[k + 1]?.ray !== ray + 1;
    return hits.filter((hit, k) => !(isAlone(hit, k) && this.#isNearWall(hit.ray, hit.range, 2)));
  }

  /** For each ray that is too close to measure, and meets no mapped wall, the nearest place outside the robot. */
  tooClose(body: Body): Hit[] {
    const { sweep } = this;
    const { resolution } = this.map;
    const hits: Hit[] = [];
    for (let ray = sweep.ranges.indexOf(-Infinity); ray >= 0; ray = sweep.ranges.indexOf(-Infinity, ray + 1)) {
      let hit = this.#hit(ray, 0);
      while (body.depth(hit.x, hit.y) > -resolution / 2) hit = this.#hit(ray, hit.range + resolution / 2);
      const farthest = Math.min(sweep.rangeMin, settings.longestRay * resolution);
      let range = 0;
      while (range < farthest && !this.#isNearWall(ray, range, 0)) range += resolution / 2;
      if (range >= farthest && !this.#isNearWall(ray, farthest, 1)) hits.push(hit);
    }
    return hits;
  }

  /** Frees the unknown cells that rays passed right through. `phase` says which rays are tried first. */
  clearUnknown(phase: number): void {
    const { probeEvery } = settings;
    if (!this.map.hasUnknown) return;
    for (let probe = (phase % probeEvery) - probeEvery; probe < this.sweep.ranges.length; probe += probeEvery) {
      if (this.#cast(probe) === 0) continue;
      for (let ray = probe - probeEvery + 1; ray < probe + probeEvery; ray++) this.#cast(ray);
    }
  }

  #hit(ray: number, range: number): Hit {
    const { x, y, firstAngle, increment } = this.sweep;
    const [hit, length] = [new Hit(), range + PENETRATION * this.map.resolution];
    hit.x = x + length * Math.cos(firstAngle + ray * increment);
    hit.y = y + length * Math.sin(firstAngle + ray * increment);
    hit.ray = ray;
    hit.range = range;
    return hit;
  }

  /** Whether a wall, or the map's edge, lies within so many tolerances of a place on a ray. */
  #isNearWall(ray: number, range: number, tolerances: number): boolean {
    const { width, height, resolution, cells } = this.map;
    const angle = this.#angle + ray * this.sweep.increment;
    const p = this.#column + (range / resolution) * Math.cos(angle);
    const q = this.#row + (range / resolution) * Math.sin(angle);
    const reach = (tolerances * this.sweep.toleranceAt(range)) / resolution;
    const inside = Math.min(p, q, width - p, height - q);
    if (inside <= reach) return inside >= -reach;
    if (cells[(q | 0) * width + (p | 0)] & WALL) return true;
    for (let away = reach; away > 0; away--) {
      for (let k = 0; k < COMPASS.length; k += 2) {
        if (cells[((q + away * COMPASS[k + 1]) | 0) * width + ((p + away * COMPASS[k]) | 0)] & WALL) return true;
      }
    }
    return false;
  }

  /**
   * Visits each cell that a ray crosses, by the method of Amanatides and Woo, up to a mapped wall or the map's edge.
   * Returns how many it freed, or NaN for a ray that shows nothing.
   */
  #cast(ray: number): number {
    const { map, sweep } = this;
    const { width, height, cells } = map;
    const range = Math.min(sweep.ranges[ray], sweep.rangeMax) - settings.tolerance.deviations * sweep.noise;
    if (!(range > 0)) return NaN;
    const length = Math.min(range / map.resolution, settings.longestRay);
    let freed = 0;
    const angle = this.#angle + ray * this.sweep.increment;
    const [dx, dy] = [Math.cos(angle), Math.sin(angle)];
    const [across, up] = [dx < 0 ? -1 : 1, dy < 0 ? -1 : 1];
    const [perColumn, perRow] = [1 / Math.abs(dx), 1 / Math.abs(dy)];
    let [column, row] = [Math.floor(this.#column) | 0, Math.floor(this.#row) | 0];
    /** The lengths at which the ray meets the next column, and the next row. */
    let toColumn = (dx < 0 ? this.#column - column : column + 1 - this.#column) * perColumn;
    let toRow = (dy < 0 ? this.#row - row : row + 1 - this.#row) * perRow;
    while ((toColumn < length || toRow < length) && column >= 0 && column < width && row >= 0 && row < height) {
      const layers = cells[row * width + column];
      if (layers & WALL) break;
      if (layers & UNKNOWN) {
        map.reveal(row * width + column);
        freed++;
      }
      if (toColumn < toRow) {
        column += across;
        toColumn += perColumn;
      } else {
        row += up;
        toRow += perRow;
      }
    }
    return freed;
  }
}
