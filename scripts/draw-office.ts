// Draws examples/maps/office.png and office.yaml. Run it with `npx tsx scripts/draw-office.ts`.
// A corridor rings a core of meeting rooms, and most rooms have two doors, so closing one leaves a detour.
import { writeFileSync } from "node:fs";
import { PNG } from "pngjs";

/** Lengths are in metres, from the building's south-west corner. */
const [WIDTH, DEPTH, MARGIN, RESOLUTION, WALL] = [24, 16, 0.4, 0.05, 0.1];
const [SOLID, UNMAPPED, FLOOR] = [0, 205, 254];

const [width, height] = [WIDTH, DEPTH].map((side) => Math.round((side + 2 * MARGIN) / RESOLUTION));
const shades = Buffer.alloc(width * height, UNMAPPED);

function paint(shade: number, covers: (x: number, y: number) => boolean): void {
  const place = (cell: number): number => (cell + 0.5) * RESOLUTION - MARGIN;
  for (let n = 0; n < shades.length; n++) {
    if (covers(place(n % width), place(height - 1 - Math.floor(n / width)))) shades[n] = shade;
  }
}

/** A rectangle by its west, south, east and north sides, grown by `pad`. */
const box = (west: number, south: number, east: number, north: number, shade = SOLID, pad = 0): void =>
  paint(shade, (x, y) => x > west - pad && x < east + pad && y > south - pad && y < north + pad);

const disc = (atX: number, atY: number, radius: number): void =>
  paint(SOLID, (x, y) => (x - atX) ** 2 + (y - atY) ** 2 < radius ** 2);

function room(west: number, south: number, east: number, north: number, inside = FLOOR): void {
  box(west, south, east, north, SOLID, WALL / 2);
  box(west, south, east, north, inside, -WALL / 2);
}

/** Doors by their centres, in a wall that runs east or north. */
const doorEast = (x: number, y: number, span = 1): void => box(x - span / 2, y - WALL, x + span / 2, y + WALL, FLOOR);
const doorNorth = (x: number, y: number, span = 1): void => box(x - WALL, y - span / 2, x + WALL, y + span / 2, FLOOR);

/** A desk that runs east, with a chair on the north (1) or south (−1) side. */
function desk(x: number, y: number, side: 1 | -1): void {
  box(x - 0.7, y - 0.35, x + 0.7, y + 0.35);
  disc(x, y + 0.55 * side, 0.25);
}

box(0, 0, WIDTH, DEPTH, SOLID, 0.2);
box(0, 0, WIDTH, DEPTH, FLOOR);

// West: the open office, with four banks of desks.
room(0, 0, 6.5, 16);
for (const y of [5.2, 10.8]) doorNorth(6.5, y, 1.2);
for (const y of [2.2, 6.1, 9.9, 13.8]) {
  for (const x of [0.7, 2.1, 3.5]) for (const side of [1, -1] as const) desk(x, y + 0.35 * side, side);
}
box(6, 7, 6.5, 9);
box(6, 0, 6.5, 1.6);

// North: three offices and the board room.
for (const west of [6.5, 10, 13.5]) {
  room(west, 11.8, west + 3.5, 16);
  doorEast(west + 0.9, 11.8, 0.9);
  desk(west + 2.3, 14.6, 1);
  box(west, 14.6, west + 0.45, 16);
}
doorNorth(6.5, 13.2, 0.9);
room(17, 11.8, 24, 16);
doorEast(18.3, 11.8);
doorEast(22.8, 11.8);
box(19, 13.6, 22.2, 14.6);
for (const x of [19.4, 20.2, 21, 21.8]) for (const y of [13.45, 14.75]) disc(x, y, 0.22);

// The core: two meeting rooms either side of the stairs and lift, which were never mapped.
room(8.5, 6.2, 12, 9.8);
doorEast(9.3, 6.2);
doorEast(9.3, 9.8);
disc(10.8, 8, 0.55);
room(12, 6.2, 14.6, 9.8, UNMAPPED);
room(14.6, 6.2, 17.6, 9.8);
doorEast(16.7, 9.8);
doorNorth(17.6, 7.1);
box(14.6, 7, 15.6, 9);

// East: the kitchen.
room(19.6, 4.2, 24, 11.8);
doorEast(22.8, 11.8);
doorNorth(19.6, 10.6, 1.2);
doorNorth(19.6, 5.2, 1.2);
box(23.35, 5.8, 24, 10.2);
for (const y of [7, 9]) disc(21.3, y, 0.45);

// South: the store, reception and the workshop.
room(6.5, 0, 10.5, 4.2);
doorEast(9.6, 4.2, 0.9);
doorNorth(6.5, 3.2, 0.9);
box(6.5, 0, 10.5, 0.55);
box(6.5, 1.7, 8.8, 2.2);
disc(13.75, 4.2, 0.2);
box(11.8, 1.9, 14, 2.5);
box(11.8, 0.9, 12.4, 2.5);
box(15, 0, 17, 0.8);
room(17, 0, 24, 4.2);
doorEast(18.5, 4.2, 1.2);
doorEast(22.4, 4.2);
doorNorth(17, 2.4);
box(19.4, 1.6, 21.8, 2.5);
box(23.3, 0, 24, 2.8);

const folder = new URL("../examples/maps/", import.meta.url);
const picture = Object.assign(new PNG(), { width, height, data: shades });
writeFileSync(
  new URL("office.png", folder),
  PNG.sync.write(picture, { colorType: 0, inputColorType: 0, inputHasAlpha: false }),
);
writeFileSync(
  new URL("office.yaml", folder),
  `# An office floor of ${WIDTH} m by ${DEPTH} m, drawn by scripts/draw-office.ts.
image: office.png
mode: trinary
resolution: ${RESOLUTION}
origin: [${-MARGIN}, ${-MARGIN}, 0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
`,
);
