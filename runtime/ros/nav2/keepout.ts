// Nav2's keep-out mask: a second grid, whose cells of 100 are drawn onto the map as walls.
import { type Grid, inCells, inMapFrame, type Patch } from "../../core/maps/grid.js";
import { Fault } from "../fault.js";
import { bare } from "../transform-tree.js";

export interface FramedGrid extends Grid {
  readonly frame: string;
}

const FORBIDDEN = 100;
/** In cells. Grids that line up do so only to within the rounding of their float32 resolutions. */
const TOLERANCE = 1e-2;

/** Forbidden cells of one row, from column `start` up to but not including `end`. */
interface Run {
  readonly row: number;
  readonly start: number;
  readonly end: number;
}

function runsOf({ width, height, data }: Grid): Run[] {
  const [cells, runs] = [data instanceof Int8Array ? data : Int8Array.from(data), [] as Run[]];
  for (let row = 0; row < height; row++) {
    const line = cells.subarray(row * width, (row + 1) * width);
    for (let end = 0, start; (start = line.indexOf(FORBIDDEN, end)) >= 0;) {
      for (end = start; line[end] === FORBIDDEN;) end++;
      runs.push({ row, start, end });
    }
  }
  return runs;
}

const isSound = ({ width, height, resolution, origin, data }: Grid): boolean =>
  width * height > 0 && data.length === width * height && resolution > 0 && Number.isFinite(resolution + origin[0]);

/**
 * Keeps the latest map and mask, since either may change. A map or patch that is not sound is left to the runtime to
 * refuse.
 */
export class Keepout {
  /** With its updates, and without the mask. */
  #map?: FramedGrid & { readonly data: Int8Array };
  #mask: (FramedGrid & { readonly runs: readonly Run[] }) | Fault;

  constructor(topic: string) {
    this.#mask = new Fault("no-map", `nothing has come on ${topic}`);
  }

  takeMap(map: FramedGrid): FramedGrid | Fault {
    return this.#masked((this.#map = { ...map, data: new Int8Array(map.data) }));
  }

  takeMask(mask: FramedGrid): FramedGrid | Fault | undefined {
    this.#mask = isSound(mask)
      ? { ...mask, runs: runsOf(mask) }
      : new Fault("no-map", "the keep-out mask's size, resolution or origin is wrong");
    return this.#map && this.#masked(this.#map);
  }

  /** Undefined if there is no masked map yet for it to change. */
  takePatch(patch: Patch): Patch | undefined {
    const [map, { x, y, width, height, data }] = [this.#map, patch];
    if (!map) return undefined;
    const fits = x >= 0 && y >= 0 && x + width <= map.width && y + height <= map.height;
    if (!fits || data.length !== width * height || !isSound(map)) return patch;
    const cells = new Int8Array(data);
    for (let row = 0; row < height; row++) {
      map.data.set(cells.subarray(row * width, (row + 1) * width), (y + row) * map.width + x);
    }
    if (this.#mask instanceof Fault) return undefined;
    draw(this.#mask, map, { ...patch, data: cells });
    return { ...patch, data: cells };
  }

  #masked(map: FramedGrid): FramedGrid | Fault {
    const mask = this.#mask;
    if (mask instanceof Fault) return mask;
    if (bare(mask.frame) !== bare(map.frame)) {
      return new Fault("no-map", `the keep-out mask is in the frame ${mask.frame}, but the map is in ${map.frame}`);
    }
    const masked = { ...map, data: new Int8Array(map.data) };
    if (isSound(map)) draw(mask, map, { ...masked, x: 0, y: 0 });
    return masked;
  }
}

/** Makes each cell of a patch of the map solid that overlaps a forbidden cell. */
function draw(mask: Grid & { readonly runs: readonly Run[] }, map: Grid, patch: Patch & { data: Int8Array }): void {
  const inPatch = (column: number, row: number): number[] => {
    const [x, y] = inMapFrame(mask, column, row);
    return inCells(map, x, y).map((at, k) => at - [patch.x, patch.y][k]);
  };
  const corner = inPatch(0, 0);
  const [across, up] = [inPatch(1, 0), inPatch(0, 1)].map((step) => step.map((at, k) => at - corner[k]));
  /** The patch's cells along axis k that the box round some cells of a row covers. */
  const span = (k: number, column: number, row: number, length: number, size: number): number[] => {
    const [at, along] = [corner[k] + column * across[k] + row * up[k], length * across[k]];
    const low = Math.floor(at + Math.min(along, 0) + Math.min(up[k], 0) + TOLERANCE);
    const high = Math.ceil(at + Math.max(along, 0) + Math.max(up[k], 0) - TOLERANCE);
    return [Math.min(Math.max(low, 0), size), Math.min(Math.max(high, 0), size)];
  };
  // The box round a slanting run would cover too much, so such a run is drawn cell by cell.
  const isSlanting = Math.min(...across.map(Math.abs)) * mask.width > TOLERANCE;
  for (const { row, start, end } of mask.runs) {
    const length = isSlanting ? 1 : end - start;
    for (let column = start; column < end; column += length) {
      const [left, right] = span(0, column, row, length, patch.width);
      const [bottom, top] = span(1, column, row, length, patch.height);
      for (let y = bottom; y < top; y++) patch.data.fill(FORBIDDEN, y * patch.width + left, y * patch.width + right);
    }
  }
}
