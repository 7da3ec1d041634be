// Netpbm's grey map (P2 as text, P5 as bytes), and its colour map (P3, P6), which editors save under the same name.
import { badMap } from "./grid.js";
import { checkSize, FULL, type ImageFormat, latin1, luma, narrow, type Raster, sampleAt, type Size } from "./raster.js";

const [LINE_FEED, RETURN, SPACE, HASH, ZERO] = Array.from("\n\r #0", (letter) => letter.charCodeAt(0));

/** Reads whole numbers, past blanks and comments. */
class Scanner {
  at = 2;

  constructor(private readonly bytes: Uint8Array) {}

  /** −1 where no number comes next. */
  next(): number {
    const { bytes } = this;
    for (let inComment = false; this.at < bytes.length; this.at++) {
      const byte = bytes[this.at];
      inComment = byte === HASH || (inComment && byte !== LINE_FEED && byte !== RETURN);
      if (!inComment && byte > SPACE) break;
    }
    const start = this.at;
    let value = 0;
    while (bytes[this.at] >= ZERO && bytes[this.at] <= ZERO + 9) value = 10 * value + bytes[this.at++] - ZERO;
    return this.at > start ? value : -1;
  }
}

const missing = (name: string): Error => badMap(`the PGM is cut short or damaged: ${name} is missing`);

function header(bytes: Uint8Array): Size & { top: number; scanner: Scanner } {
  const scanner = new Scanner(bytes);
  const [width, height, top] = ["its width", "its height", "its largest value"].map((name) => {
    const value = scanner.next();
    if (value < 0) throw missing(name);
    return value;
  });
  checkSize(width, height);
  if (!(top > 0 && top <= FULL)) throw badMap(`the PGM's largest value must be from 1 to ${FULL}, not ${top}`);
  return { width, height, top, scanner };
}

/** One blank ends the header. It is a Windows line end only if the pixels then fit in the file. */
function pixelBytes(bytes: Uint8Array, end: number, length: number): Uint8Array {
  const start = end + (latin1(bytes, end, end + 2) === "\r\n" && bytes.length - end - 2 >= length ? 2 : 1);
  const pixels = bytes.subarray(start, start + length);
  if (pixels.length < length)
    throw badMap(`the PGM is cut short: it has ${pixels.length} of ${length} bytes of pixels`);
  return pixels;
}

function decode(bytes: Uint8Array): Raster {
  const { width, height, top, scanner } = header(bytes);
  const kind = latin1(bytes, 1, 2);
  const [size, channels, depth] = [width * height, "36".includes(kind) ? 3 : 1, top > 255 ? 16 : 8];
  const pixels = "56".includes(kind) ? pixelBytes(bytes, scanner.at, (size * channels * depth) / 8) : undefined;
  if (pixels && channels === 1 && top === 255) return { width, height, shades: pixels };

  // As Netpbm specifies. GraphicsMagick agrees for a largest value of 255 or 65535, and misreads most others.
  const widened = Uint16Array.from({ length: top + 1 }, (_, value) => (value * FULL) / top);
  const sample = (pixel: number, channel: number): number => {
    const value = pixels ? sampleAt(pixels, 0, pixel * channels + channel, depth) : scanner.next();
    if (value < 0) throw missing(`pixel ${pixel + 1} of ${size}`);
    if (value > top) throw badMap(`pixel ${pixel + 1} of the PGM is above its largest value, ${top}`);
    return widened[value];
  };
  const shades = new Uint8Array(size);
  for (let n = 0; n < size; n++) {
    shades[n] = channels === 1 ? narrow(sample(n, 0)) : luma(sample(n, 0), sample(n, 1), sample(n, 2));
  }
  return { width, height, shades };
}

export const pgm: ImageFormat = { signature: /^P[2356]/, header, decode };
