import { randomUUID } from "node:crypto";
import { mkdir, open, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { messageOf, ThetaflowError } from "../../../formats/errors.js";
import { codeOf, retryWhileBusy } from "./retry.js";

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

/** Windows and some network file systems cannot flush a folder, and a folder may be writable but not readable. */
const CANNOT_SYNC = ["EISDIR", "EPERM", "EACCES", "EINVAL", "ENOTSUP", "ENOSYS", "EBADF"];

/** A rename is on the disk only once its folder is. */
async function syncFolder(path: string): Promise<void> {
  try {
    const folder = await open(path, "r");
    await folder.sync().finally(() => folder.close());
  } catch (error) {
    if (!CANNOT_SYNC.includes(codeOf(error))) throw error;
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
    await retryWhileBusy(() => rename(draft, target));
  } catch (error) {
    // A draft that cannot be deleted must not hide why the write failed.
    await rm(draft, { force: true }).catch(() => undefined);
    throw error;
  }
  await syncFolder(dirname(target));
}

/**
 * Writes a file so that, whenever the process or the machine stops, it holds either all of its old contents or all of
 * the new, and the new once this returns. It makes missing folders, writes through a symbolic link, and keeps the old
 * file's permissions.
 */
export async function writeAtomic(path: string, contents: Uint8Array | string): Promise<void> {
  try {
    await replace(path, contents);
  } catch (cause) {
    throw new ThetaflowError("unwritable-file", `Cannot write ${path}: ${messageOf(cause)}`, { cause });
  }
}
