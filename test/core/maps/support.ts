// Small writers of the image formats, straight from their specifications, for the variants that no library here writes.
import { crc32, deflateSync } from "node:zlib";
import { readMap } from "../../../runtime/floor/maps/index.js";

export const yamlWith = (changes = {}) =>
  Object.entries({
    image: "map.pgm",
    resolution: 0.05,
    origin: "[1, -2, 0]",
    negate: 0,
    occupied_thresh: 0.65,
    free_thresh: 0.196,
    ...changes,
  })
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `${key}: ${value}\n`)
    .join("");

export const cellsOf = async (image, changes = {}) => [...(await readMap({ yaml: yamlWith(changes), image })).data];

/** One row of shades. */
export const pgmOf = (...shades: number[]) =>
  Buffer.concat([Buffer.from(`P5 ${shades.length} 1 255\n`), Buffer.from(shades)]);

/** Samples as bytes, high bits first, padded to a multiple of `align` bytes. */
export function pack(samples: number[], depth: number, align = 1): number[] {
  const bits = samples.map((sample) => sample.toString(2).padStart(depth, "0")).join("");
  const padded = bits.padEnd(8 * align * Math.ceil(bits.length / (8 * align)), "0");
  return padded.match(/.{8}/g).map((byte) => parseInt(byte, 2));
}

function chunk(name: string, data: number[] | Buffer) {
  const body = Buffer.concat([Buffer.from(name), Buffer.from(data)]);
  return Buffer.from([...pack([data.length], 32), ...body, ...pack([crc32(body)], 32)]);
}

const adam7 = ["16462646", "77777777", "56565656", "77777777", "36463646", "77777777", "56565656", "77777777"];

/** `rows` is [row][column][sample]. The data is split over two chunks. */
export function pngOf(
  rows: number[][][],
  { type, depth, interlaced = false, chunks = {}, size = [rows[0].length, rows.length] },
) {
  const passOf = (pass) => rows.map((row, y) => row.filter((_, x) => adam7[y % 8][x % 8] === pass));
  const lines = (interlaced ? [..."1234567"].flatMap(passOf) : rows).filter((row) => row.length > 0);
  const data = deflateSync(Buffer.from(lines.flatMap((row) => [0, ...pack(row.flat(), depth)])));
  return Buffer.concat([
    Buffer.from("\x89PNG\r\n\x1a\n", "latin1"),
    chunk("IHDR", [...pack(size, 32), depth, type, 0, 0, Number(interlaced)]),
    ...Object.entries(chunks).map(([name, bytes]) => chunk(name, bytes as number[])),
    chunk("IDAT", data.subarray(0, 5)),
    chunk("IDAT", data.subarray(5)),
    chunk("IEND", []),
  ]);
}

/** `table` is the palette or the masks, in 32-bit words, which come straight after the first 54 bytes. */
export function bmpOf(pixels: number[], { width, height, depth, compression = 0, table = [] }) {
  const start = 54 + 4 * table.length;
  const words = [start + pixels.length, 0, start, 40, width, height, 1 + (depth << 16), compression, 0, 0, 0, 0, 0];
  return Buffer.concat([
    Buffer.from("BM"),
    Buffer.from(Int32Array.from([...words, ...table]).buffer),
    Buffer.from(pixels),
  ]);
}
