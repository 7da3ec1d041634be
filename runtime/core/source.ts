// From what a caller passes as a bundle to the bundle.
import { decodeBundle } from "../../formats/codec.js";
import { messageOf, ThetaflowError } from "../../formats/errors.js";
import { joinBytes } from "../../formats/floats.js";
import type { AnyBundle } from "../../formats/kinds.js";
import { checkLimit } from "../../formats/limits.js";
import { isRecord } from "../../formats/rules.js";
import { checkedBundle } from "../../formats/schema/bundle.js";
import { badInput } from "./guards.js";

/** A bundle's bytes, where to find them, or a bundle already decoded. */
export type BundleSource = Uint8Array | ArrayBuffer | URL | string | AnyBundle;

export type Read = (location: URL | string) => Promise<Uint8Array>;

export const unreadable = (location: URL | string, reason: string, cause?: unknown): ThetaflowError =>
  new ThetaflowError("unreadable-file", `cannot read the bundle at ${String(location).slice(0, 200)}: ${reason}`, {
    cause,
  });

/** Reads a body, and stops as soon as it is too long to be a bundle. */
async function readBody(response: Response): Promise<Uint8Array> {
  const reader = response.body?.getReader();
  if (!reader) return new Uint8Array(await response.arrayBuffer());
  const chunks: Uint8Array[] = [];
  try {
    checkLimit("bundleBytes", Number(response.headers.get("content-length")) || 0, "the bytes in a bundle");
    for (let size = 0, chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      checkLimit("bundleBytes", (size += chunk.value.length), "the bytes in a bundle");
      chunks.push(chunk.value);
    }
  } finally {
    await reader.cancel();
  }
  return joinBytes(chunks);
}

export async function fetchBytes(location: URL | string): Promise<Uint8Array> {
  try {
    const response = await fetch(location);
    if (response.ok) return await readBody(response);
    await response.body?.cancel();
    throw unreadable(location, `the server answered ${response.status} ${response.statusText}`.trim());
  } catch (error) {
    if (error instanceof ThetaflowError) throw error;
    const detail = error instanceof Error && error.cause ? ` (${messageOf(error.cause)})` : "";
    const remedy = /^https?:/i.test(String(location)) ? "" : `; for a file, pass its bytes or use "thetaflow/node"`;
    throw unreadable(location, messageOf(error) + detail + remedy, error);
  }
}

export async function bundleOf(source: BundleSource, read: Read): Promise<AnyBundle> {
  if (typeof source === "string" || source instanceof URL) return decodeBundle(await read(source));
  if (ArrayBuffer.isView(source))
    return decodeBundle(new Uint8Array(source.buffer, source.byteOffset, source.byteLength));
  if (isRecord(source) && "byteLength" in source) return decodeBundle(new Uint8Array(source as ArrayBuffer));
  if (isRecord(source) && ("equation" in source || "robot" in source || "arm" in source)) return checkedBundle(source);
  throw badInput("the source", "a bundle, its bytes, or its URL", source);
}
