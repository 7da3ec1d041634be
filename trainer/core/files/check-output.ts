import { access, constants, realpath, stat } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { messageOf, ThetaflowError } from "../../../formats/errors.js";

/** A path with its links followed: the part of it that exists, and the names that are still to be made. */
interface Place {
  readonly existing: string;
  readonly missing: string;
}

async function placeOf(path: string, missing = ""): Promise<Place> {
  const existing = await realpath(path).catch(() => undefined);
  if (existing || dirname(path) === path) return { existing: existing ?? path, missing };
  return placeOf(dirname(path), join(basename(path), missing));
}

/** The same for every spelling of a file, and every link to it, whether or not it exists yet. */
async function identityOf(path: string): Promise<string> {
  const { existing, missing } = await placeOf(resolve(path));
  const found = await stat(existing, { bigint: true }).catch(() => undefined);
  return `${found ? `${found.dev}:${found.ino}` : existing}/${missing}`;
}

/** An atomic write makes a file beside its target, so it is the folder that must be writable. */
async function checkFolder(path: string): Promise<void> {
  const { existing, missing } = await placeOf(resolve(path));
  const folder = missing ? existing : dirname(existing);
  try {
    if (!(await stat(folder)).isDirectory()) throw new Error(`${folder} is not a folder`);
    await access(folder, constants.W_OK);
  } catch (cause) {
    throw new ThetaflowError("unwritable-file", `Cannot write ${path}: ${messageOf(cause)}`, { cause });
  }
}

/** Refuses, before any work is done, an output that is a folder, is one of the `others`, or could not be written. */
export async function checkOutput(path: string, others: Readonly<Record<string, string | undefined>>): Promise<void> {
  const output = await stat(path).catch(() => undefined);
  if (output?.isDirectory() || /[/\\]$/.test(path)) {
    throw new ThetaflowError("bad-option", `${path} is a folder: name a file to write`);
  }
  const identity = await identityOf(path);
  for (const [role, other] of Object.entries(others)) {
    if (other && (await identityOf(other)) === identity) {
      throw new ThetaflowError("bad-option", `${path} is the ${role}, and would be overwritten: name another file`);
    }
  }
  // A device or a pipe is written in place.
  if (!output || output.isFile()) await checkFolder(path);
}
