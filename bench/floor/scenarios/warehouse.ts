// Floors of any size for benchmarks and tests, and the patches that change them. Lengths are in metres.
import type { Grid, Patch } from "../../../runtime/core/maps/grid.js";
import type { Random } from "../../../runtime/core/numerics/random.js";

/** A grid whose cells can be changed. Its origin is [0, 0, 0]. */
export interface Floor extends Grid {
  readonly data: Int8Array;
}

export interface Rectangle {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** Two halls of shelves. The wall between them has two doors, both open. */
export interface Warehouse {
  readonly floor: Floor;
  /** The first is on the shortest route from `south` to `north`. */
  readonly doors: readonly Rectangle[];
  readonly south: readonly number[];
  readonly north: readonly number[];
}

export const [FREE, OCCUPIED] = [0, 100];

const SHELF = { width: 1.2, height: 6 };
const [AISLE, PALLET, DOOR, WALL] = [2.2, 0.6, 1.6, 0.2];

export function openFloor(width: number, height: number, resolution = 0.05): Floor {
  const [columns, rows] = [Math.round(width / resolution), Math.round(height / resolution)];
  return { width: columns, height: rows, resolution, origin: [0, 0, 0], data: new Int8Array(columns * rows) };
}

/** Sets the cells of a rectangle, and returns the patch that does the same to a runtime's copy. */
export function paint(floor: Floor, rectangle: Rectangle, cell: number): Patch {
  const cells = (length: number): number => Math.round(length / floor.resolution);
  const [x, y] = [cells(rectangle.x), cells(rectangle.y)];
  const [width, height] = [cells(rectangle.width), cells(rectangle.height)];
  for (let row = y; row < y + height; row++)
    floor.data.fill(cell, row * floor.width + x, row * floor.width + x + width);
  return { x, y, width, height, data: new Int8Array(width * height).fill(cell) };
}

/** By default its cells are 3 cm, so that 30 m by 51 m has 1.7 million. */
export function warehouse(width: number, height: number, random: Random, resolution = 0.03): Warehouse {
  const floor = openFloor(width, height, resolution);
  for (const hall of [0, height / 2]) {
    for (let y = hall + AISLE; y + SHELF.height + AISLE <= hall + height / 2; y += SHELF.height + AISLE) {
      for (let x = AISLE; x + SHELF.width + AISLE <= width; x += SHELF.width + AISLE) {
        paint(floor, { x, y, ...SHELF }, OCCUPIED);
        const pallet = { x: x + SHELF.width, y: y + random.uniform(0, SHELF.height - PALLET) };
        if (random.uniform() < 0.5) paint(floor, { ...pallet, width: PALLET, height: PALLET }, OCCUPIED);
      }
    }
  }
  paint(floor, { x: 0, y: height / 2, width, height: WALL }, OCCUPIED);
  const doors = [1, 3].map((k) => ({ x: (k * width) / 4 - DOOR / 2, y: height / 2, width: DOOR, height: WALL }));
  for (const door of doors) paint(floor, door, FREE);
  return { floor, doors, south: [width / 4, AISLE / 2], north: [width / 4, height - AISLE / 2] };
}
