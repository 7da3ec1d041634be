// The envelope of a bundle or a checkpoint. It is one msgpack array,
//
//     [signature, version, payload length, checksum of those, payload, checksum of everything before],
//
// whose integers are always five bytes long, so that it can be checked before any of it is decoded. The header has a
// checksum of its own so that a damaged version or length is not mistaken for a newer or a truncated file.
import { crc32 } from "./crc32.js";
import { ThetaflowError, type ErrorCode } from "./errors.js";
import { joinBytes } from "./floats.js";
import { checkLimit } from "./limits.js";
import { pack } from "./msgpack/pack.js";
import { scan } from "./msgpack/scan.js";
import { unpack } from "./msgpack/unpack.js";

export type FileKind = "bundle" | "checkpoint";

const ARRAY_OF_SIX = 0x96;
const SHORT_STRING = 0xa0;
const UINT_32 = 0xce;
/** The bytes of one integer, with its tag. */
const WORD = 5;

function signatureOf(kind: FileKind): Uint8Array {
  const text = new TextEncoder().encode(`thetaflow ${kind}`);
  return Uint8Array.of(ARRAY_OF_SIX, SHORT_STRING + text.length, ...text);
}

const word = (value: number): Uint8Array => Uint8Array.of(UINT_32, value >>> 24, value >>> 16, value >>> 8, value);

/** How many of the signature's bytes differ, among those that the file has. */
const mismatches = (bytes: Uint8Array, kind: FileKind): number =>
  signatureOf(kind).filter((byte, at) => at < bytes.length && bytes[at] !== byte).length;

/** What people tend to pass by mistake. */
const LOOKALIKES = [
  { start: /^.{2}thetaflow checkpoint/s, what: "a training checkpoint; resume the training to get a bundle" },
  { start: /^.{2}thetaflow bundle/s, what: "a bundle" },
  { start: /^\s*</, what: "an HTML page, which a server may send for a wrong URL" },
  { start: /^version https:\/\/git-lfs/, what: 'a Git LFS pointer; run "git lfs pull"' },
  { start: /^\s*[{#]|^\w+:/, what: "text, such as a problem file" },
];

function checkSignature(kind: FileKind, bytes: Uint8Array): void {
  const { length } = signatureOf(kind);
  const wrong = mismatches(bytes, kind);
  if (wrong === 0) return;
  if (wrong <= 2 && bytes.length >= length) {
    throw new ThetaflowError("corrupted-file", `The ${kind} is corrupted: its signature is damaged`);
  }
  const text = new TextDecoder().decode(bytes.subarray(0, 64));
  const guess = LOOKALIKES.find(({ start }) => start.test(text));
  throw new ThetaflowError(
    "foreign-file",
    `This is not a thetaflow ${kind}${guess ? `: it looks like ${guess.what}` : ""}`,
  );
}

/**
 * Wraps plain data: maps, arrays, strings, numbers, booleans, null and Uint8Arrays. It never writes what `unseal` would
 * refuse.
 */
export function seal(kind: FileKind, version: number, payload: unknown): Uint8Array {
  const body = pack(payload);
  const header = joinBytes([signatureOf(kind), word(version), word(body.length)]);
  checkLimit(`${kind}Bytes`, header.length + body.length + 2 * WORD, `The size of a ${kind} in bytes`);
  scan(body);
  const file = joinBytes([header, word(crc32(header)), body, word(0)]);
  file.set(word(crc32(file.subarray(0, -WORD))), file.length - WORD);
  return file;
}

/** Opens what `seal` made, or says whether it is foreign, truncated, corrupted, newer or too large. */
export function unseal(
  kind: FileKind,
  newestVersion: number,
  bytes: Uint8Array,
): { version: number; payload: unknown } {
  function refuse(code: ErrorCode, reason: string): never {
    throw new ThetaflowError(code, `The ${kind} is ${reason}`);
  }
  if (!ArrayBuffer.isView(bytes) || bytes.BYTES_PER_ELEMENT !== 1) {
    throw new ThetaflowError(
      "bad-input",
      `A ${kind} must be a Uint8Array, not ${Object.prototype.toString.call(bytes)}`,
    );
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const wordAt = (at: number): number => (bytes[at] === UINT_32 ? view.getUint32(at + 1) : NaN);
  const checksOut = (at: number): boolean => wordAt(at) === crc32(bytes.subarray(0, at));

  checkSignature(kind, bytes);
  const start = signatureOf(kind).length;
  const body = start + 3 * WORD;
  if (bytes.length < body)
    refuse("truncated-file", `truncated: it ends inside its header, after ${bytes.length} bytes`);
  const [version, size] = [wordAt(start), body + wordAt(start + WORD) + WORD];
  if (!(checksOut(start + 2 * WORD) && version > 0 && size > 0))
    refuse("corrupted-file", "corrupted: its header is damaged");
  if (version > newestVersion) {
    refuse(
      "newer-file",
      `newer than this thetaflow (format ${version}, where the newest known is ${newestVersion}): upgrade thetaflow`,
    );
  }
  checkLimit(`${kind}Bytes`, size, `The size of a ${kind} in bytes`);
  if (bytes.length < size) refuse("truncated-file", `truncated: it has ${bytes.length} of its ${size} bytes`);
  if (bytes.length > size)
    refuse("corrupted-file", `corrupted: it has ${bytes.length} bytes where it should have ${size}`);
  if (!checksOut(size - WORD)) refuse("corrupted-file", "corrupted: its checksum does not match its contents");
  return { version, payload: unpack(bytes.subarray(body, size - WORD)) };
}
