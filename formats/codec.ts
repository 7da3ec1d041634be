import type { Bundle } from "./bundle.js";
import { seal, unseal } from "./container.js";
import { floatsToBytes } from "./floats.js";
import { type BundleKind, hasModel, isArmBundle, kindOf, NO_MODEL, type AnyBundle } from "./kinds.js";
import { armVersion } from "./schema/arm.js";
import { checkedBundle } from "./schema/bundle.js";
import { operatorVersion } from "./schema/equation.js";
import { robotVersion } from "./schema/robot.js";

/** The newest version of the format. */
export const BUNDLE_VERSION = 3;

/** A bundle is written in the oldest version that can hold it, so that robots in the field can read it. */
const versions: Record<BundleKind, (bundle: never) => number> = {
  operator: operatorVersion,
  arm: armVersion,
  floor: robotVersion,
};

/** A copy of plain data in which each Float32Array is its bytes. */
function withBytes(value: unknown): unknown {
  if (value instanceof Float32Array) return floatsToBytes(value);
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return value;
  if (Array.isArray(value)) return value.map(withBytes);
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, withBytes(entry)]));
}

/** The bytes of a bundle's file. It refuses whatever `decodeBundle` would, so a file that was written can be read. */
export function encodeBundle(bundle: AnyBundle): Uint8Array {
  const checked = checkedBundle<AnyBundle>(bundle);
  // An arm's equation and its empty model are filled in when it is read.
  const derived = isArmBundle(checked) && !hasModel(checked) ? ["equation", ...Object.keys(NO_MODEL)] : [];
  const payload = withBytes(Object.fromEntries(Object.entries(checked).filter(([key]) => !derived.includes(key))));
  return seal("bundle", versions[kindOf(checked)](checked as never), payload);
}

/** Reads and checks a bundle's file. The result shares no memory with `bytes`. */
export function decodeBundle<Kind extends AnyBundle = Bundle>(bytes: Uint8Array): Kind {
  return checkedBundle<Kind>(unseal("bundle", BUNDLE_VERSION, bytes).payload);
}
