// Windows bitmaps: palettes of 1 to 8 bits, plain or run-length encoded, and colours of 16 to 32 bits, either way up.
import { badMap } from "./grid.js";
import {
  checkSize,
  FULL,
  type ImageFormat,
  luma,
  narrow,
  type Raster,
  sampleAt,
  type Size,
  viewOf,
  WIDEN,
} from "./raster.js";

interface Header extends Size {
  /** Bits to a pixel. */
  readonly depth: number;
  readonly compression: number;
  readonly topDown: boolean;
  /** The length of the second header, which tells its version. */
  readonly version: number;
  /** Where the pixels start. */
  readonly start: number;
}

/** The length of the first header, and of the second in its oldest version, which has 16-bit sizes. */
const [FILE_HEADER, CORE_HEADER] = [14, 12];
const [PLAIN, RLE8, RLE4, MASKS, ALPHA_MASKS] = [0, 1, 2, 3, 6];

const depthsOf: Readonly<Record<number, number[] | undefined>> = {
  [PLAIN]: [1, 2, 4, 8, 16, 24, 32],
  [RLE8]: [8],
  [RLE4]: [4],
  [MASKS]: [16, 32],
  [ALPHA_MASKS]: [16, 32],
};

const damaged = (reason: string): Error => badMap(`the BMP is cut short or damaged (${reason})`);

function header(bytes: Uint8Array): Header {
  const view = viewOf(bytes);
  const int = (at: number): number => view.getInt32(at, true);
  const short = (at: number): number => view.getUint16(at, true);
  const version = bytes.length >= FILE_HEADER + CORE_HEADER ? int(14) : 0;
  const isCore = version === CORE_HEADER;
  if (!(isCore || version >= 40) || bytes.length < FILE_HEADER + version) throw damaged("it has no header");
  const [width, rows, depth, compression] = isCore
    ? [short(18), short(20), short(24), PLAIN]
    : [int(18), int(22), short(28), int(30)];
  checkSize(width, Math.abs(rows));
  if (!depthsOf[compression]?.includes(depth)) {
    throw badMap(`a BMP of ${depth} bits with compression ${compression} cannot be read: save it as a PNG`);
  }
  const start = int(10);
  if (start < FILE_HEADER + version || start > bytes.length) throw damaged("its pixels are missing");
  return { width, height: Math.abs(rows), depth, compression, topDown: rows < 0, version, start };
}

/** The raster's first pixel in the file's row `row`. */
const rowStart = ({ width, height, topDown }: Header, row: number): number =>
  width * (topDown ? row : height - 1 - row);

/** The bytes from one row to the next, which must all be there. The last row's padding need not be. */
function strideOf(bytes: Uint8Array, { width, height, depth, start }: Header): number {
  const stride = 4 * Math.ceil((width * depth) / 32);
  const [has, needs] = [bytes.length - start, stride * (height - 1) + Math.ceil((width * depth) / 8)];
  if (has < needs) throw damaged(`it has ${has} of ${needs} bytes of pixels`);
  return stride;
}

function plainIndices(bytes: Uint8Array, head: Header): Uint8Array {
  const { width, height, depth, start } = head;
  const [stride, indices] = [strideOf(bytes, head), new Uint8Array(width * height)];
  for (let row = 0; row < height; row++) {
    const to = rowStart(head, row);
    for (let x = 0; x < width; x++) indices[to + x] = sampleAt(bytes, start + row * stride, x, depth);
  }
  return indices;
}

/** Pixels that the runs skip have the palette's first colour. */
function runLengthIndices(bytes: Uint8Array, head: Header): Uint8Array {
  const { width, height, depth } = head;
  const indices = new Uint8Array(width * height);
  let [at, x, row] = [head.start, 0, 0];
  /** Writes `count` pixels from the samples at `from`, which repeat with `period`. Rows may be padded. */
  const write = (count: number, from: number, period: number): void => {
    const to = rowStart(head, row) + x;
    for (let k = 0; k < count && x + k < width; k++) indices[to + k] = sampleAt(bytes, from, k % period, depth);
    x += count;
  };
  while (row < height) {
    if (at + 2 > bytes.length) throw damaged(`its runs end in row ${row + 1} of ${height}`);
    const [count, code] = [bytes[at++], bytes[at++]];
    if (count > 0) write(count, at - 1, 8 / depth);
    else if (code === 0) [x, row] = [0, row + 1];
    else if (code === 1) break;
    else if (code === 2) [x, row] = [x + (bytes[at++] ?? 0), row + (bytes[at++] ?? 0)];
    else {
      write(code, at, code);
      at += 2 * Math.ceil((code * depth) / 16);
    }
  }
  return indices;
}

function decodeIndexed(bytes: Uint8Array, head: Header): Raster {
  const { width, height, version, start } = head;
  const [colours, step] = [bytes.subarray(FILE_HEADER + version, start), version === CORE_HEADER ? 3 : 4];
  const palette = Uint8Array.from({ length: Math.min(256, colours.length / step) }, (_, k) =>
    luma(WIDEN * colours[step * k + 2], WIDEN * colours[step * k + 1], WIDEN * colours[step * k]),
  );
  const shades = (head.compression === PLAIN ? plainIndices : runLengthIndices)(bytes, head);
  for (let n = 0; n < shades.length; n++) {
    if (shades[n] >= palette.length) throw damaged(`its palette has no colour ${shades[n]}`);
    shades[n] = palette[shades[n]];
  }
  return { width, height, shades };
}

/** The bits of a pixel that hold its red, green, blue and alpha. */
function masksOf(bytes: Uint8Array, { depth, compression, version, start }: Header): number[] {
  if (compression === PLAIN)
    return depth === 16 ? [0x7c00, 0x3e0, 0x1f, 0] : [0xff0000, 0xff00, 0xff, depth === 32 ? 0xff000000 : 0];
  const [first, count] = [FILE_HEADER + 40, version >= 56 || compression === ALPHA_MASKS ? 4 : 3];
  if (start < first + 4 * count) throw damaged("it has no colour masks");
  return [0, 1, 2, 3].map((k) => (k < count ? viewOf(bytes).getUint32(first + 4 * k, true) : 0));
}

/** Takes a pixel to the 16-bit sample under a mask. As in GraphicsMagick, a colour of under 8 bits is only shifted. */
function channelOf(mask: number, channel: number): (pixel: number) => number {
  const shift = 31 - Math.clz32(mask & -mask);
  const top = mask >>> shift;
  const widen = top < 255 && channel < 3 ? (FULL + 1) / (top + 1) : FULL / Math.max(1, top);
  return (pixel) => (((pixel & mask) >>> shift) * widen + 0.5) | 0;
}

function decodeDirect(bytes: Uint8Array, head: Header): Raster {
  const { width, height, depth, start } = head;
  const [stride, masks, step] = [strideOf(bytes, head), masksOf(bytes, head), depth / 8];
  const [red, green, blue, alpha] = masks.map(channelOf);
  const shades = new Uint8Array(width * height);
  const alphas = masks[3] === 0 ? undefined : new Uint8Array(width * height);
  for (let row = 0; row < height; row++) {
    for (let x = 0, to = rowStart(head, row); x < width; x++, to++) {
      let pixel = 0;
      for (let k = 0; k < step; k++) pixel |= bytes[start + row * stride + x * step + k] << (8 * k);
      shades[to] = luma(red(pixel), green(pixel), blue(pixel));
      if (alphas) alphas[to] = narrow(alpha(pixel));
    }
  }
  // With no masks, the fourth byte is alpha to some writers, and padding that is all zero to others.
  // Nav2 takes the padding for alpha too, and so finds every cell unknown.
  const isPadding = head.compression === PLAIN && alphas?.every((value) => value === 0);
  return { width, height, shades, alphas: isPadding ? undefined : alphas };
}

function decode(bytes: Uint8Array): Raster {
  const head = header(bytes);
  return (head.depth <= 8 ? decodeIndexed : decodeDirect)(bytes, head);
}

export const bmp: ImageFormat = { signature: /^BM/, header, decode };
