// Files on disk, in Node only. Problem files are read with it too.
import { createReadStream } from "node:fs";
import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import { buffer } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { messageOf, ThetaflowError } from "../../../formats/errors.js";

const readFailures: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
};

/** A whole file, or at most its first `most` bytes. */
export async function readBytes(path: string, most?: number): Promise<Buffer> {
  try {
    return await (most === undefined ? readFile(path) : buffer(createReadStream(path, { end: most - 1 })));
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
