import { ThetaflowError } from "../errors.js";
import { checkLimit } from "../limits.js";

/** The start of a value. It is followed by `bytes` bytes of its own, then by `children` values. */
interface Head {
  readonly bytes: number;
  readonly children?: number;
  readonly map?: boolean;
  readonly string?: boolean;
}

function refuse(reason: string): never {
  throw new ThetaflowError("corrupted-file", `The file is corrupted: its msgpack ${reason}`);
}

function headAt(bytes: Uint8Array, at: number): Head {
  const tag = bytes[at];
  /** The big-endian length after the tag. One that is cut short is caught with the bytes that it claims. */
  const length = (width: number): number => bytes.subarray(at + 1, at + 1 + width).reduce((n, b) => n * 256 + b, 0);
  const run = (width: number): number => width + length(width);
  if (tag < 0x80 || tag >= 0xe0 || tag === 0xc0 || tag === 0xc2 || tag === 0xc3) return { bytes: 0 };
  if (tag < 0x90) return { bytes: 0, children: 2 * (tag & 15), map: true };
  if (tag < 0xa0) return { bytes: 0, children: tag & 15 };
  if (tag < 0xc0) return { bytes: tag & 31, string: true };
  if (tag >= 0xc4 && tag <= 0xc6) return { bytes: run(1 << (tag - 0xc4)) };
  if (tag >= 0xca && tag <= 0xd3) return { bytes: 1 << (tag & 3) };
  if (tag >= 0xd9 && tag <= 0xdb) return { bytes: run(1 << (tag - 0xd9)), string: true };
  if (tag < 0xdc) refuse(`has an extension or a reserved type (0x${tag.toString(16)})`);
  const [width, map] = [2 << (tag & 1), tag >= 0xde];
  return { bytes: width, children: length(width) * (map ? 2 : 1), map };
}

/**
 * Checks, without building anything, that `bytes` are one msgpack value within the limits, with strings for keys and no
 * extension types. Those are the only way to make msgpackr compile code or build anything but plain data.
 */
export function scan(bytes: Uint8Array): void {
  let at = 0;
  let values = 1;
  const skip = (depth: number, key: boolean): void => {
    if (at >= bytes.length) refuse("ends inside a value");
    const head = headAt(bytes, at);
    if (key && !head.string) refuse("has a key that is not a string");
    at += 1 + head.bytes;
    if (head.children === undefined) return;
    checkLimit("depth", depth + 1, "The nesting of a file");
    checkLimit("values", (values += head.children), "The number of values in a file");
    for (let child = 0; child < head.children; child++) skip(depth + 1, head.map === true && child % 2 === 0);
  };
  skip(0, false);
  if (at !== bytes.length) refuse(at > bytes.length ? "ends inside a value" : "goes on after its value");
}
