// What every image format decodes to. Nav2 reads images with GraphicsMagick, so the rounding here is that library's:
// samples are widened to 16 bits, colours are mixed there, and the result is rounded down to 8 bits.
import { badMap, checkCellCount } from "./grid.js";

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** [row][column], from the top left. */
export interface Raster extends Size {
  /** From 0 (black) to 255. */
  readonly shades: Uint8Array;
  /** From 0 (clear) to 255, or undefined where all is opaque. */
  readonly alphas?: Uint8Array;
}

export interface ImageFormat {
  /** Matches the first bytes of a file, read as Latin-1. */
  readonly signature: RegExp;
  /** Reads the header alone, and refuses a size that no grid may have. */
  header(bytes: Uint8Array): Size;
  decode(bytes: Uint8Array): Raster | Promise<Raster>;
}

export function checkSize(width: number, height: number): void {
  if (!(width > 0 && height > 0)) throw badMap(`the image has no pixels: it is ${width} by ${height}`);
  checkCellCount(width, height);
}

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export const latin1 = (bytes: Uint8Array, from: number, to: number): string =>
  String.fromCharCode(...bytes.subarray(from, to));

/** The largest 16-bit sample, and the factor that widens an 8-bit one. */
export const [FULL, WIDEN] = [65535, 257];

export const narrow = (sample: number): number => (sample / WIDEN) | 0;

/** The 8-bit luma (Rec. 601) of a 16-bit colour. */
export const luma = (red: number, green: number, blue: number): number =>
  narrow((0.299 * red + 0.587 * green + 0.114 * blue + 0.5) | 0);

/** Sample `index` of a row that starts at byte `start`, with `depth` bits to a sample and the high bits first. */
export function sampleAt(bytes: Uint8Array, start: number, index: number, depth: number): number {
  if (depth === 8) return bytes[start + index];
  if (depth === 16) return (bytes[start + 2 * index] << 8) | bytes[start + 2 * index + 1];
  const bit = index * depth;
  return (bytes[start + (bit >> 3)] >> (8 - depth - (bit & 7))) & ((1 << depth) - 1);
}
