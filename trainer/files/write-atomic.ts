import { randomUUID } from "node:crypto";
import { mkdir, open, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { messageOf, ThetaflowError } from "../../formats/errors.js";

/** Creates a file and waits until its contents are on the disk. */
async function writeNew(path: string, contents: Uint8Array | string, mode?: number): Promise<void> {
  const file = await open(path, "wx");
  try {
    if (mode !== undefined) await file.chmod(mode);
    await file.writeFile(contents);
    await file.sync();
  } finally {
    await file.close();
  }
}

async function replace(path: string, contents: Uint8Array | string): Promise<void> {
  const old = await stat(path).catch(() => undefined);
  // A rename would put a file in the place of a device or a pipe, such as /dev/stdout.
  if (old && !old.isFile()) return writeFile(path, contents);
  const target = old ? await realpath(path) : path;
  // A rename is atomic only within one file system, so the draft goes beside its target.
  const draft = join(dirname(target), `.thetaflow-${randomUUID()}.tmp`);
  await mkdir(dirname(target), { recursive: true });
  try {
    await writeNew(draft, contents, old?.mode);
    await rename(draft, target);
  } finally {
    await rm(draft, { force: true });
  }
}

/**
 * Writes a file so that, whenever the process or the machine stops, it holds either all of its old contents or all of
 * the new. It makes missing folders, writes through a symbolic link, and keeps the old file's permissions.
 */
export async function writeAtomic(path: string, contents: Uint8Array | string): Promise<void> {
  try {
    await replace(path, contents);
  } catch (cause) {
    throw new ThetaflowError("unwritable-file", `Cannot write ${path}: ${messageOf(cause)}`, { cause });
  }
}
