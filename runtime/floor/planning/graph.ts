// The grid that routes are planned on. A node is a square block of cells, about half a radius wide. Two nodes are joined
// if the robot fits somewhere on the side that they share, so a passage narrower than a block is not lost.
import type { Sliced } from "../../core/numerics/slices.js";
import type { Point } from "../drives/motion.js";
import { Region } from "../maps/changes.js";
import type { Clearance } from "../maps/clearance.js";
import type { Scales } from "../scales.js";

/** In `east` and `north`: the robot fits nowhere on this side. */
export const CLOSED = 255;

/** In `slowness`: open floor. */
export const UNIT_SLOWNESS = 32;

/** In `slowness`: the robot fits here only if an old mark has gone. */
export const DOUBTFUL = 255;

/** The cost of a metre, for each value of `slowness`. Passing an old mark costs about as much as a detour of 150 radii. */
export const COST_OF_METRE = Float64Array.from({ length: 256 }, (_, k) => (k === DOUBTFUL ? 60 : k / UNIT_SLOWNESS));

/** A metre that only just clears a wall costs this many more. The extra fades over `SLOW_ZONE` radii. */
export const WALL_SLOWNESS = 1.5;
const SLOW_ZONE = 1.6;

/** A route is drawn toward the roomiest point of a side where it has fewer radii than this to spare. */
const SPARE_ROOM = 0.6;

const NODES_PER_SLICE = 16_384;

export class Graph {
  /** A block's side, in cells and in metres. */
  readonly stride: number;
  readonly spacing: number;
  /** Nodes along a row, and along a column. The outermost lie off the map, so that every other has four neighbours. */
  readonly columns: number;
  readonly rows: number;
  /** For each node's east and north side: its corner with the most room, counted from the south or the west; or CLOSED. */
  readonly east: Uint8Array;
  readonly north: Uint8Array;
  /** The cost of a metre in each node, or 0 where the robot cannot be. */
  readonly slowness: Uint8Array;
  /** The least distance from a wall at which a route may run, and that at which it has room to spare. In cells. */
  readonly tight: number;
  readonly roomy: number;
  /** It rises whenever a change may have moved a route. */
  version = 0;
  /** The clearance that routes may hope for. It is made once a mark has grown old. */
  withoutOldMarks?: Clearance;
  readonly #slowZone: number;

  constructor(
    readonly walls: Clearance,
    { radius, halfWidth, spacing, margin, isShaped }: Scales,
  ) {
    this.stride = Math.max(1, Math.round(spacing / walls.cell));
    this.spacing = this.stride * walls.cell;
    this.columns = Math.ceil((walls.columns - 1) / this.stride) + 2;
    this.rows = Math.ceil((walls.rows - 1) / this.stride) + 2;
    this.east = new Uint8Array(this.columns * this.rows).fill(CLOSED);
    this.north = this.east.slice();
    this.slowness = new Uint8Array(this.east.length);
    // Between two corners that have room, the clearance that the braking check reads dips by up to 0.4 of a cell.
    // For a shaped robot the graph only guides a search, so it must close no way that the body could take.
    this.tight = isShaped ? (radius + margin) / walls.cell : (1.03 * radius + margin) / walls.cell + 0.4;
    this.roomy = this.tight + (SPARE_ROOM * radius) / walls.cell;
    this.#slowZone = (SLOW_ZONE * halfWidth) / walls.cell;
  }

  /** Works out again the nodes that touch these corners. */
  *refresh(corners: Region): Sliced<void> {
    const { stride } = this;
    const nodes = new Region(
      Math.max(1, Math.ceil(corners.left / stride)),
      Math.max(1, Math.ceil(corners.bottom / stride)),
      Math.min(this.columns - 1, Math.floor(corners.right / stride) + 2),
      Math.min(this.rows - 1, Math.floor(corners.top / stride) + 2),
    );
    const rowsPerSlice = Math.ceil(NODES_PER_SLICE / (nodes.right - nodes.left));
    for (let row = nodes.bottom; row < nodes.top; row++) {
      for (let column = nodes.left; column < nodes.right; column++) this.#refreshNode(column, row);
      if (row % rowsPerSlice === 0) yield;
    }
  }

  /** The index of the corner at the north east of a node. */
  cornerOf(column: number, row: number): number {
    return this.stride * (row * this.walls.columns + column);
  }

  /** Converts a point in place, from the map's frame to units in which node (i, j) spans [i, i + 1] by [j, j + 1]. */
  toNodes(point: Point): void {
    const { originX, originY, cos, sin } = this.walls;
    const east = point.x - originX;
    const north = point.y - originY;
    point.x = (cos * east + sin * north) / this.spacing + 1;
    point.y = (cos * north - sin * east) / this.spacing + 1;
  }

  toMap(point: Point): void {
    const { originX, originY, cos, sin } = this.walls;
    const along = (point.x - 1) * this.spacing;
    const across = (point.y - 1) * this.spacing;
    point.x = originX + cos * along - sin * across;
    point.y = originY + sin * along + cos * across;
  }

  /** The node that holds a point given in nodes. Off the map it is node 0, where no robot can be. */
  nodeAt(point: Point): number {
    const inside = point.x >= 0 && point.y >= 0 && point.x < this.columns && point.y < this.rows;
    return inside ? (point.y | 0) * this.columns + (point.x | 0) : 0;
  }

  /** Sets `point`, in nodes, to a place in a free node where the robot fits: its centre if that will do. */
  placeIn(node: number, point: Point): void {
    const { east, north, stride, columns } = this;
    const column = node % columns;
    const row = (node - column) / columns;
    const corner = this.cornerOf(column, row);
    point.x = column + 0.5;
    point.y = row + 0.5;
    const half = (stride + 1) >> 1;
    if (this.walls.squares[corner - half * (this.walls.columns + 1)] >= (this.tight + 0.71) ** 2) return;
    if (east[node] !== CLOSED || east[node - 1] !== CLOSED) {
      const side = east[node] !== CLOSED ? 1 : 0;
      point.x = column + side;
      point.y = row + east[node - 1 + side] / stride;
    } else {
      const side = north[node] !== CLOSED ? 1 : 0;
      point.x = column + north[node - columns + side * columns] / stride;
      point.y = row + side;
    }
  }

  /** The offset of the corner with the most room among those from `first`, `step` apart; or CLOSED. */
  #widest({ squares }: Clearance, first: number, step: number): number {
    let best = 0;
    for (let k = 1; k <= this.stride; k++) if (squares[first + k * step] > squares[first + best * step]) best = k;
    return squares[first + best * step] >= this.tight * this.tight ? best : CLOSED;
  }

  #opening(first: number, step: number): number {
    const widest = this.#widest(this.walls, first, step);
    return widest === CLOSED && this.withoutOldMarks ? this.#widest(this.withoutOldMarks, first, step) : widest;
  }

  /** The nodes to the west and south must be up to date. */
  #refreshNode(column: number, row: number): void {
    const { stride, east, north } = this;
    const { squares, columns: line, rows } = this.walls;
    const node = row * this.columns + column;
    // The last blocks may overhang the map. They are within a block of its edge, where no robot fits.
    if (column * stride >= line || row * stride >= rows) return;
    const southWest = this.cornerOf(column - 1, row - 1);
    const eastward = this.#opening(southWest + stride, line);
    const northward = this.#opening(southWest + stride * line, 1);
    const [westward, southward] = [east[node - 1], north[node - this.columns]];
    const most = Math.max(
      eastward === CLOSED ? 0 : squares[southWest + stride + eastward * line],
      northward === CLOSED ? 0 : squares[southWest + stride * line + northward],
      westward === CLOSED ? 0 : squares[southWest + westward * line],
      southward === CLOSED ? 0 : squares[southWest + southward],
    );
    const typical = (Math.sqrt(most) + Math.sqrt(squares[southWest + (stride >> 1) * (line + 1)])) / 2;
    const nearness = Math.min(Math.max(1 - (typical - this.tight) / this.#slowZone, 0), 1);
    const usual = Math.round(UNIT_SLOWNESS * (1 + WALL_SLOWNESS * nearness * nearness));
    const isOpen = (eastward & northward & westward & southward) !== CLOSED;
    const slowness = most >= this.tight * this.tight ? usual : isOpen ? DOUBTFUL : 0;
    const opened =
      (eastward === CLOSED) !== (east[node] === CLOSED) || (northward === CLOSED) !== (north[node] === CLOSED);
    if (opened || slowness !== this.slowness[node]) this.version++;
    east[node] = eastward;
    north[node] = northward;
    this.slowness[node] = slowness;
  }
}
