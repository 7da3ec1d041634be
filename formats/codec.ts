import type { Bundle } from "./bundle.js";
import { seal, unseal } from "./container.js";
import { floatsToBytes } from "./floats.js";
import { checkedBundle } from "./schema/bundle.js";

/** The version of the format that is written, and the newest that is read. */
export const BUNDLE_VERSION = 1;

/** A copy of plain data in which each Float32Array is its bytes. */
function withBytes(value: unknown): unknown {
  if (value instanceof Float32Array) return floatsToBytes(value);
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return value;
  if (Array.isArray(value)) return value.map(withBytes);
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, withBytes(entry)]));
}

/** The bytes of a bundle's file. It refuses whatever `decodeBundle` would, so a file that was written can be read. */
export function encodeBundle(bundle: Bundle): Uint8Array {
  return seal("bundle", BUNDLE_VERSION, withBytes(checkedBundle(bundle)));
}

/** Reads and checks a bundle's file. The result shares no memory with `bytes`. */
export function decodeBundle(bytes: Uint8Array): Bundle {
  return checkedBundle(unseal("bundle", BUNDLE_VERSION, bytes).payload);
}
