// PNG of every colour type and depth. It inflates a row at a time with the platform's DecompressionStream, so the same
// code runs in Node and in browsers, and no colour copy of a large map is ever held.
import { messageOf } from "../../../formats/errors.js";
import { badMap } from "./grid.js";
import {
  checkSize,
  FULL,
  type ImageFormat,
  latin1,
  luma,
  narrow,
  type Raster,
  sampleAt,
  type Size,
  viewOf,
  WIDEN,
} from "./raster.js";

interface Header extends Size {
  /** Bits to a sample. */
  readonly depth: number;
  /** Samples to a pixel: grey or a palette's index; grey and alpha; RGB; RGBA. */
  readonly channels: number;
  readonly indexed: boolean;
  readonly interlaced: boolean;
}

const colourTypes: Readonly<Record<number, { channels: number; depths: number[] } | undefined>> = {
  0: { channels: 1, depths: [1, 2, 4, 8, 16] },
  2: { channels: 3, depths: [8, 16] },
  3: { channels: 1, depths: [1, 2, 4, 8] },
  4: { channels: 2, depths: [8, 16] },
  6: { channels: 4, depths: [8, 16] },
};

/** The pixels of a pass start at (x, y), and are `across` and `down` apart. */
const wholeImage = [{ x: 0, y: 0, across: 1, down: 1 }];
const adam7 = [
  { x: 0, y: 0, across: 8, down: 8 },
  { x: 4, y: 0, across: 8, down: 8 },
  { x: 0, y: 4, across: 4, down: 8 },
  { x: 2, y: 0, across: 4, down: 4 },
  { x: 0, y: 2, across: 2, down: 4 },
  { x: 1, y: 0, across: 2, down: 2 },
  { x: 0, y: 1, across: 1, down: 2 },
];

const damaged = (reason: string, cause?: unknown): Error =>
  badMap(`the PNG is cut short or damaged (${reason})`, cause);

function header(bytes: Uint8Array): Header {
  if (bytes.length < 33 || latin1(bytes, 12, 16) !== "IHDR") throw damaged("it has no header");
  const [width, height] = [16, 20].map((at) => viewOf(bytes).getUint32(at));
  checkSize(width, height);
  const [depth, colourType, , , interlace] = bytes.subarray(24, 29);
  const type = colourTypes[colourType];
  if (!type?.depths.includes(depth)) throw damaged(`there is no colour type ${colourType} of depth ${depth}`);
  return { width, height, depth, channels: type.channels, indexed: colourType === 3, interlaced: interlace === 1 };
}

const crcTable = Int32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (let k = 0; k < bytes.length; k++) crc = crcTable[(crc ^ bytes[k]) & 255] ^ (crc >>> 8);
  return ~crc;
}

/** The chunks that bear on pixels: the data, the palette and the transparency. */
type Chunks = Record<"IDAT" | "PLTE" | "tRNS", Uint8Array[]>;

function chunksOf(bytes: Uint8Array): Chunks {
  const view = viewOf(bytes);
  const chunks: Chunks = { IDAT: [], PLTE: [], tRNS: [] };
  for (let at = 8; at + 12 <= bytes.length;) {
    const [name, end] = [latin1(bytes, at + 4, at + 8), at + 8 + view.getUint32(at)];
    if (name === "IEND") return chunks;
    if (end + 4 > bytes.length) break;
    const isUsed = Object.hasOwn(chunks, name);
    if ((isUsed || name === "IHDR") && crc32(bytes.subarray(at + 4, end)) !== view.getInt32(end)) {
      throw damaged(`the checksum of ${name} is wrong`);
    }
    if (isUsed) chunks[name as keyof Chunks].push(bytes.subarray(at + 8, end));
    at = end + 4;
  }
  throw damaged("its end is missing");
}

/** Inflates as much as it is asked for. */
class Inflater {
  private readonly reader: ReadableStreamDefaultReader<Uint8Array>;
  private rest: Uint8Array = new Uint8Array(0);

  constructor(parts: Uint8Array[]) {
    this.reader = new Blob(parts as BlobPart[]).stream().pipeThrough(new DecompressionStream("deflate")).getReader();
  }

  async fill(target: Uint8Array): Promise<void> {
    for (let filled = 0; filled < target.length;) {
      if (this.rest.length === 0) this.rest = await this.next();
      const piece = this.rest.subarray(0, target.length - filled);
      target.set(piece, filled);
      filled += piece.length;
      this.rest = this.rest.subarray(piece.length);
    }
  }

  /** What follows the last pixel does not matter, even if it is damaged. */
  close(): Promise<void> {
    return this.reader.cancel().catch(() => undefined);
  }

  private async next(): Promise<Uint8Array> {
    const { value } = await this.reader.read().catch((cause: unknown) => {
      throw damaged(messageOf(cause), cause);
    });
    if (!value) throw damaged("it has too few pixels");
    return value;
  }
}

function paeth(left: number, up: number, corner: number): number {
  const toLeft = Math.abs(up - corner);
  const toUp = Math.abs(left - corner);
  const toCorner = Math.abs(left + up - 2 * corner);
  return toLeft <= toUp && toLeft <= toCorner ? left : toUp <= toCorner ? up : corner;
}

/** Undoes the filter that a row's first byte names. A pixel takes `step` bytes. */
function unfilter(row: Uint8Array, above: Uint8Array, step: number): void {
  const filter = row[0];
  if (filter > 4) throw damaged(`there is no filter ${filter}`);
  if (filter === 0) return;
  for (let k = 1; k < row.length; k++) {
    const left = k > step ? row[k - step] : 0;
    if (filter === 1) row[k] += left;
    else if (filter === 2) row[k] += above[k];
    else if (filter === 3) row[k] += (left + above[k]) >> 1;
    else row[k] += paeth(left, above[k], k > step ? above[k - step] : 0);
  }
}

/** Copies pixel `index` of an unfiltered row to pixel `to` of the raster. */
type PixelCopier = (row: Uint8Array, index: number, to: number) => void;

function indexedCopier(
  { depth }: Header,
  { PLTE: [colours], tRNS: [opacities] }: Chunks,
  { shades, alphas }: Raster,
): PixelCopier {
  if (!colours) throw damaged("it has no palette");
  const palette = Uint8Array.from({ length: colours.length / 3 }, (_, k) =>
    luma(WIDEN * colours[3 * k], WIDEN * colours[3 * k + 1], WIDEN * colours[3 * k + 2]),
  );
  return (row, index, to) => {
    const entry = sampleAt(row, 1, index, depth);
    if (entry >= palette.length) throw damaged(`its palette has no colour ${entry}`);
    shades[to] = palette[entry];
    if (alphas) alphas[to] = entry < opacities.length ? opacities[entry] : 255;
  };
}

function directCopier({ depth, channels }: Header, { tRNS: [key] }: Chunks, { shades, alphas }: Raster): PixelCopier {
  const [widen, isGrey] = [FULL / (2 ** depth - 1), channels < 3];
  // An image with no alpha channel may name one colour as clear.
  const clear = [0, 1, 2].map((channel) => (key ? widen * sampleAt(key, 0, isGrey ? 0 : channel, 16) : -1));
  return (row, index, to) => {
    const first = index * channels;
    const red = widen * sampleAt(row, 1, first, depth);
    const green = isGrey ? red : widen * sampleAt(row, 1, first + 1, depth);
    const blue = isGrey ? red : widen * sampleAt(row, 1, first + 2, depth);
    shades[to] = isGrey ? narrow(red) : luma(red, green, blue);
    if (!alphas) return;
    if (channels % 2 === 0) alphas[to] = narrow(widen * sampleAt(row, 1, first + channels - 1, depth));
    else alphas[to] = red === clear[0] && green === clear[1] && blue === clear[2] ? 0 : 255;
  };
}

async function decode(bytes: Uint8Array): Promise<Raster> {
  const [head, chunks] = [header(bytes), chunksOf(bytes)];
  const { width, height, depth, channels } = head;
  const alphas = channels % 2 === 0 || chunks.tRNS.length > 0 ? new Uint8Array(width * height) : undefined;
  const raster = { width, height, shades: new Uint8Array(width * height), alphas };
  const copy = (head.indexed ? indexedCopier : directCopier)(head, chunks, raster);
  const inflater = new Inflater(chunks.IDAT);
  try {
    for (const { x, y, across, down } of head.interlaced ? adam7 : wholeImage) {
      const count = Math.ceil((width - x) / across);
      let [row, above] = [0, 1].map(() => new Uint8Array(1 + Math.ceil((count * channels * depth) / 8)));
      for (let line = y; line < height && count > 0; line += down) {
        await inflater.fill(row);
        unfilter(row, above, Math.ceil((channels * depth) / 8));
        for (let index = 0; index < count; index++) copy(row, index, line * width + x + index * across);
        [row, above] = [above, row];
      }
    }
  } finally {
    await inflater.close();
  }
  return raster;
}

export const png: ImageFormat = { signature: /^\x89PNG/, header, decode };
