import { chmod, lstat, mkdir, mkdtemp, readdir, readFile, rm, stat, symlink, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import test from "ava";
import { writeAtomic } from "../../trainer/core/files/write-atomic.js";

async function scratch(t) {
  const folder = await mkdtemp(join(tmpdir(), "thetaflow-"));
  t.teardown(() => rm(folder, { recursive: true }));
  return folder;
}

test("makes missing folders, and leaves no draft", async (t) => {
  const folder = join(await scratch(t), "a", "b");
  await writeAtomic(join(folder, "file"), "θ");
  t.is(await readFile(join(folder, "file"), "utf8"), "θ");
  t.deepEqual(await readdir(folder), ["file"]);
});

test("a reader sees one whole version while several writers overlap", async (t) => {
  const path = join(await scratch(t), "file");
  const version = (n) => Buffer.alloc(4_000_000 + n, n);
  await writeAtomic(path, version(0));
  let writing = true;
  const writes = Promise.all([1, 2, 3].map((n) => writeAtomic(path, version(n)))).finally(() => (writing = false));
  while (writing) {
    const seen = await readFile(path);
    t.true(seen.equals(version(seen[0] ?? 0)));
  }
  await writes;
});

test("a write that fails leaves the old file and no draft", async (t) => {
  const folder = await scratch(t);
  const path = join(folder, "file");
  await writeFile(path, "old");
  function* breaking() {
    yield "half of the new";
    throw new Error("no space left");
  }
  await t.throwsAsync(writeAtomic(path, breaking()), { code: "unwritable-file", message: /file: no space left/ });
  t.is(await readFile(path, "utf8"), "old");
  t.deepEqual(await readdir(folder), ["file"]);
});

test("a folder is not replaced", async (t) => {
  const path = join(await scratch(t), "folder");
  await mkdir(path);
  await t.throwsAsync(writeAtomic(path, "new"), { code: "unwritable-file" });
});

test("writes through a link, and keeps permissions", async (t) => {
  const folder = await scratch(t);
  const [target, link] = [join(folder, "target"), join(folder, "link")];
  await writeFile(target, "old");
  await chmod(target, 0o600);
  await symlink(target, link);
  await writeAtomic(link, "new");
  t.true((await lstat(link)).isSymbolicLink());
  t.is(await readFile(target, "utf8"), "new");
  t.is((await stat(target)).mode & 0o777, 0o600);
});
