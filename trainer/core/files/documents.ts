// Reading what people write: JSON, YAML and JS modules, in whatever encoding their editor chose.
import { stat } from "node:fs/promises";
import { extname } from "node:path";
import { pathToFileURL } from "node:url";
import { ThetaflowError, messageOf } from "../../../formats/errors.js";
import { readBytes } from "../../../runtime/core/files/disk.js";
import * as texts from "../../../runtime/core/files/text.js";
import { shown } from "./validate.js";

export { localPath, pathFrom, readBytes } from "../../../runtime/core/files/disk.js";
export { within } from "../../../runtime/core/files/text.js";

export const badProblem = (message: string, cause?: unknown): ThetaflowError =>
  new ThetaflowError("bad-problem", message, { cause });

export const decodeText = (bytes: Uint8Array): string => texts.decodeText(bytes, "bad-problem");

export const parseYaml = (text: string): Promise<unknown> => texts.parseYaml(text, "bad-problem");

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (cause) {
    const place = (_: string, offset: string): string => `on line ${text.slice(0, Number(offset)).split("\n").length}`;
    throw badProblem(`this is not valid JSON: ${messageOf(cause).replace(/at position (\d+).*/, place)}`, cause);
  }
}

/** The default export of a JS module. This runs the module. */
export async function importDefault(path: string): Promise<unknown> {
  if (texts.encodingOf(await readBytes(path)) !== "utf-8") throw badProblem("Node reads modules as UTF-8: save it so");
  // Node keeps a module for good, so the time of the last edit is made part of its name.
  const url = `${pathToFileURL(path).href}?edited=${(await stat(path)).mtimeMs}`;
  const module = (await import(url).catch((cause: unknown) => {
    throw badProblem(`the module failed to load: ${messageOf(cause)}`, cause);
  })) as { default?: unknown };
  if (module.default === undefined) throw badProblem("the module has no default export");
  return module.default;
}

export async function importFunction<Signature>(path: string): Promise<Signature> {
  const exported = await importDefault(path);
  if (typeof exported !== "function") throw badProblem(`the default export must be a function, not ${shown(exported)}`);
  return exported as Signature;
}

/** What a problem file holds, not yet checked. */
export async function readDocument(path: string): Promise<unknown> {
  const extension = extname(path).toLowerCase();
  const bytes = await readBytes(path);
  return texts.within(path, async () => {
    if (/^\.[cm]?[jt]s$/.test(extension)) return importDefault(path);
    if (extension === ".json") return parseJson(decodeText(bytes));
    if (extension === ".yaml" || extension === ".yml") return parseYaml(decodeText(bytes));
    throw badProblem("the name of a problem file must end in .yaml, .yml, .json, .js or .mjs");
  });
}
