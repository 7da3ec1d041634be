// Reading what people write: JSON, YAML and JS modules, in whatever encoding their editor chose.
import { readFile, stat } from "node:fs/promises";
import { extname, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { ThetaflowError, importPeer, messageOf } from "../../formats/errors.js";
import { shown } from "./validate.js";

export const badProblem = (message: string, cause?: unknown): ThetaflowError =>
  new ThetaflowError("bad-problem", message, { cause });

/** Runs `work`, and puts the name of a file or field before the message of any fault that it finds in a problem. */
export async function within<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof ThetaflowError) || error.code === "missing-dependency") throw error;
    throw new ThetaflowError(error.code, `${name}: ${error.message}`, { cause: error.cause });
  }
}

const readFailures: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
};

export async function readBytes(path: string): Promise<Buffer> {
  try {
    return await readFile(path);
  } catch (cause) {
    const reason = readFailures[(cause as NodeJS.ErrnoException).code ?? ""] ?? messageOf(cause);
    throw new ThetaflowError("unreadable-file", `Cannot read ${path}: ${reason}`, { cause });
  }
}

/** A URL as the path that it names. Anything else is passed through. */
export function localPath<Other>(source: URL | Other): string | Other {
  if (!(source instanceof URL)) return source;
  try {
    return fileURLToPath(source);
  } catch (cause) {
    throw new ThetaflowError("unreadable-file", `Cannot read ${source.href}: ${messageOf(cause)}`, { cause });
  }
}

/** A path that a file gives, which may have been written on Windows. */
export const pathFrom = (folder: string, path: string): string => resolve(folder, path.replaceAll("\\", "/"));

/** As in the YAML specification: by the byte-order mark, or else by the zero bytes of a first character in ASCII. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xfe && second === 0xff) || first === 0) return "utf-16be";
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  return "utf-8";
}

/** A file's text with no byte-order mark and with Unix line ends. */
export function decodeText(bytes: Uint8Array): string {
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  if (text.includes("\0")) throw badProblem("this is not text in UTF-8 or UTF-16");
  return text
    .replace(/^\uFEFF+/, "")
    .replace(/\r+\n?/g, (end) => (end.endsWith("\n") ? "\n" : "\n".repeat(end.length)));
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (cause) {
    const place = (_: string, offset: string): string => `on line ${text.slice(0, Number(offset)).split("\n").length}`;
    throw badProblem(`this is not valid JSON: ${messageOf(cause).replace(/at position (\d+).*/, place)}`, cause);
  }
}

export async function parseYaml(text: string): Promise<unknown> {
  const yaml = await importPeer("yaml", () => import("yaml"));
  try {
    return yaml.parse(text, { merge: true, logLevel: "error" });
  } catch (cause) {
    throw badProblem(`this is not valid YAML: ${messageOf(cause).split("\n")[0].replace(/:$/, "")}`, cause);
  }
}

/** The default export of a JS module. This runs the module. */
export async function importDefault(path: string): Promise<unknown> {
  if (encodingOf(await readBytes(path)) !== "utf-8") throw badProblem("Node reads modules as UTF-8: save it so");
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
  return within(path, async () => {
    if (/^\.[cm]?[jt]s$/.test(extension)) return importDefault(path);
    if (extension === ".json") return parseJson(decodeText(bytes));
    if (extension === ".yaml" || extension === ".yml") return parseYaml(decodeText(bytes));
    throw badProblem("the name of a problem file must end in .yaml, .yml, .json, .js or .mjs");
  });
}
