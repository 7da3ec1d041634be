// A grid as the two files of a ROS map.
import { count, finite, isList, isRecord, listRule, positiveFinite } from "../../../formats/rules.js";
import { badInput } from "../guards.js";
import { checkCellCount, type Grid } from "./grid.js";
import { FREE, OCCUPIED, savedShades, UNKNOWN } from "./occupancy.js";

const rules = { width: count, height: count, resolution: positiveFinite, origin: listRule(3, finite) };

function checkGrid(grid: Grid): void {
  if (!isRecord(grid)) throw badInput("the grid", "{ width, height, resolution, origin, data }", grid);
  for (const [name, { wants, holds }] of Object.entries(rules)) {
    if (!holds(grid[name])) throw badInput(name, wants, grid[name]);
  }
  const { width, height, data } = grid;
  checkCellCount(width, height);
  if (!isList(data) || data.length !== width * height)
    throw badInput("data", `a list of ${width * height} cells`, data);
}

/** Whether any cell is between free and occupied. */
function hasShares(data: ArrayLike<number>): boolean {
  let found = false;
  for (let n = 0; n < data.length; n++) {
    const cell = data[n];
    if (!(Number.isInteger(cell) && cell >= UNKNOWN && cell <= OCCUPIED)) {
      throw badInput(`data[${n}]`, "an integer from -1 to 100", cell);
    }
    found ||= cell > FREE && cell < OCCUPIED;
  }
  return found;
}

const trinaryShade = (cell: number): number =>
  cell === FREE ? savedShades.free : cell === OCCUPIED ? savedShades.occupied : savedShades.unknown;

const rawShade = (cell: number): number => (cell === UNKNOWN ? 255 : cell);

/**
 * The YAML and the PGM of a grid, which read back as the same cells. The mode is trinary, or raw if a cell is between
 * free and occupied. `imageName` is the name that the YAML gives to the PGM.
 */
export function encodeMap(grid: Grid, imageName = "map.pgm"): { yaml: string; image: Uint8Array<ArrayBuffer> } {
  checkGrid(grid);
  if (typeof imageName !== "string" || imageName === "") throw badInput("imageName", "a file's name", imageName);
  const { width, height, resolution, origin, data } = grid;
  const isRaw = hasShares(data);
  const shadeOf = isRaw ? rawShade : trinaryShade;
  const header = new TextEncoder().encode(`P5\n${width} ${height}\n255\n`);
  const image = new Uint8Array(header.length + width * height);
  image.set(header);
  for (let row = height - 1, to = header.length; row >= 0; row--) {
    for (let x = 0; x < width; x++) image[to++] = shadeOf(data[row * width + x]);
  }
  const lines = [
    `image: ${/^\w[\w-]*\.\w+$/.test(imageName) ? imageName : JSON.stringify(imageName)}`,
    `mode: ${isRaw ? "raw" : "trinary"}`,
    `resolution: ${resolution}`,
    `origin: [${Array.from(origin).join(", ")}]`,
    "negate: 0",
    "occupied_thresh: 0.65",
    "free_thresh: 0.196",
  ];
  return { yaml: `${lines.join("\n")}\n`, image };
}
