import { stat } from "node:fs/promises";
import type { Bundle } from "../../../formats/bundle.js";
import { decodeBundle } from "../../../formats/codec.js";
import { checkLimit } from "../../../formats/limits.js";
import { readBytes, within } from "./documents.js";

/** Reads and checks a bundle's file. `bytes` is its size. */
export async function readBundle(path: string): Promise<{ bundle: Bundle; bytes: number }> {
  checkLimit("bundleBytes", (await stat(path).catch(() => undefined))?.size ?? 0, `the bytes in ${path}`);
  const contents = await readBytes(path);
  return { bundle: await within(path, async () => decodeBundle(contents)), bytes: contents.length };
}
