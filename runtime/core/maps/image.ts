// An image from a file's bytes, whatever the file's name, or from pixels that a browser has decoded.
import { ThetaflowError } from "../../../formats/errors.js";
import { count, isList, isRecord } from "../../../formats/rules.js";
import { badInput } from "../guards.js";
import { bmp } from "./bmp.js";
import { badMap } from "./grid.js";
import { pgm } from "./pgm.js";
import { png } from "./png.js";
import { checkSize, type ImageFormat, latin1, luma, type Raster, WIDEN } from "./raster.js";

export type Bytes = Uint8Array | ArrayBuffer;

/** Such as an ImageData. */
export interface Pixels {
  readonly width: number;
  readonly height: number;
  /** [row][column][red, green, blue, alpha], from the top left, each from 0 to 255. */
  readonly data: ArrayLike<number>;
}

/** Files that turn up in place of an image, and what to do about each. */
const mistakes: readonly { signature: RegExp; remedy: string }[] = [
  { signature: /^$/, remedy: "this file is empty" },
  { signature: /^\xff\xd8\xff/, remedy: "this is a JPEG, so save it as a PNG" },
  { signature: /^version https:\/\/git-lfs/, remedy: 'this is a Git LFS pointer, so run "git lfs pull"' },
];

export function bytesOf(source: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(source)) return new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
  // The tag, unlike instanceof, also knows a buffer from another realm.
  const isBuffer = (source as ArrayBuffer | undefined)?.[Symbol.toStringTag] === "ArrayBuffer";
  return isBuffer ? new Uint8Array(source as ArrayBuffer) : undefined;
}

export const formatOf = (bytes: Uint8Array): ImageFormat | undefined =>
  [pgm, png, bmp].find(({ signature }) => signature.test(latin1(bytes, 0, 4)));

/** Refuses an image with too many pixels from the start of its file. Other faults wait for the whole file. */
export function checkHeader(start: Uint8Array): void {
  try {
    formatOf(start)?.header(start);
  } catch (error) {
    if (!(error instanceof ThetaflowError && error.code === "bad-map")) throw error;
  }
}

function fromPixels({ width, height, data }: Pixels): Raster {
  checkSize(width, height);
  const size = width * height;
  if (!isList(data) || data.length !== 4 * size) {
    throw badInput("the image's data", `${4 * size} numbers, as RGBA for ${width} by ${height} pixels`, data);
  }
  const [shades, alphas] = [new Uint8Array(size), new Uint8Array(size)];
  for (let n = 0; n < size; n++) {
    shades[n] = luma(WIDEN * data[4 * n], WIDEN * data[4 * n + 1], WIDEN * data[4 * n + 2]);
    alphas[n] = data[4 * n + 3];
  }
  return { width, height, shades, alphas };
}

export async function decodeImage(source: Bytes | Pixels): Promise<Raster> {
  const bytes = bytesOf(source);
  if (!bytes) {
    if (isRecord(source) && count.holds(source.width) && count.holds(source.height))
      return fromPixels(source as Pixels);
    throw badInput("the image", "a file's bytes, or RGBA pixels as { width, height, data }", source);
  }
  const format = formatOf(bytes);
  if (format) return format.decode(bytes);
  const mistake = mistakes.find(({ signature }) => signature.test(latin1(bytes, 0, 32)));
  throw badMap(`the image must be a BMP, a PGM (P2 or P5) or a PNG${mistake ? `: ${mistake.remedy}` : ""}`);
}
