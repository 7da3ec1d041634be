import { importPeer, messageOf } from "../../../formats/errors.js";
import { badProblem, readBytes, within } from "../../files/documents.js";

/** [row][column], from the top left. */
export interface Image {
  readonly width: number;
  readonly height: number;
  /** From 0 (black) to 255. */
  readonly shades: Float32Array;
  /** From 0 (clear) to 255, or undefined where the format has none. */
  readonly alphas?: Uint8Array;
}

const MAX_PIXELS = 2 ** 27;

function checkSize(width: number, height: number): void {
  if (!(width > 0 && height > 0 && width * height <= MAX_PIXELS)) {
    throw badProblem(`the image must have from 1 to ${MAX_PIXELS} pixels, not ${width} by ${height}`);
  }
}

/** Netpbm's grey map: P2 has its samples as text, P5 as bytes. */
export function decodePgm(bytes: Buffer): Image {
  const text = bytes.toString("latin1");
  const token = /(?:\s|#[^\r\n]*[\r\n])*(\d+)/y;
  token.lastIndex = 2;
  const next = (name: string): number => {
    const match = token.exec(text);
    if (!match) throw badProblem(`the PGM is cut short or damaged: ${name} is missing`);
    return Number(match[1]);
  };
  const [width, height, top] = ["its width", "its height", "its largest value"].map(next);
  checkSize(width, height);
  if (!(top > 0 && top < 65536)) throw badProblem(`the PGM's largest value must be from 1 to 65535, not ${top}`);
  const [size, depth] = [width * height, top > 255 ? 2 : 1];
  let sample = (i: number): number => next(`pixel ${i + 1} of ${size}`);
  if (text[1] === "5") {
    // One blank ends the header. It is a Windows line end only if the pixels then fill the file.
    const end = token.lastIndex;
    const start = end + (text.startsWith("\r\n", end) && bytes.length - end - 2 >= size * depth ? 2 : 1);
    if (bytes.length - start < size * depth) {
      throw badProblem(`the PGM is cut short: it has ${bytes.length - start} of ${size * depth} bytes of pixels`);
    }
    sample = (i) => bytes.readUIntBE(start + i * depth, depth);
  }
  const shades = new Float32Array(size).map((_, i) => (255 * sample(i)) / top);
  const bright = shades.findIndex((shade) => shade > 255);
  if (bright >= 0) throw badProblem(`pixel ${bright + 1} of the PGM is above its largest value, ${top}`);
  return { width, height, shades };
}

async function decodePng(bytes: Buffer): Promise<Image> {
  const { PNG } = await importPeer("pngjs", () => import("pngjs"));
  if (bytes.length >= 24) checkSize(bytes.readUInt32BE(16), bytes.readUInt32BE(20));
  try {
    const { width, height, data } = PNG.sync.read(bytes);
    const shades = new Float32Array(width * height).map(
      (_, i) => (data[4 * i] + data[4 * i + 1] + data[4 * i + 2]) / 3,
    );
    return { width, height, shades, alphas: new Uint8Array(width * height).map((_, i) => data[4 * i + 3]) };
  } catch (cause) {
    throw badProblem(`the PNG is cut short or damaged (${messageOf(cause)})`, cause);
  }
}

export async function readImage(path: string): Promise<Image> {
  const bytes = await readBytes(path);
  const magic = bytes.toString("latin1", 0, 4);
  return within(path, async () => {
    if (/^P[25]/.test(magic)) return decodePgm(bytes);
    if (magic === "\x89PNG") return decodePng(bytes);
    throw badProblem("the image must be a PGM (P2 or P5) or a PNG");
  });
}
