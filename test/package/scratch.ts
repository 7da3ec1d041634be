// Copies of the checkout and users' projects, all in one temporary folder outside the checkout.
import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { cp, mkdtemp, realpath, symlink, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

const checkout = fileURLToPath(new URL("../../", import.meta.url));
export const scratch = await realpath(await mkdtemp(join(tmpdir(), "thetaflow-package-")));

/** One of the checkout's own development tools. */
export const tool = (name: string) => join(checkout, "node_modules", ".bin", name);

/** A user's environment: without what `npm run` adds, which would lend them this checkout's tools and settings. */
const userEnv = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(package|config_(local|onnx|allow))|NODE_(PATH|ENV))/.test(name),
    ),
  ),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.startsWith(checkout))
    .join(delimiter),
};

/** The command's standard output. If it fails, the error holds both of its streams. */
export async function run(cwd: string, [command, ...args]: string[], env = {}) {
  try {
    return (await promisify(execFile)(command, args, { cwd, env: { ...userEnv, ...env }, maxBuffer: 2 ** 26 })).stdout;
  } catch (cause) {
    throw new Error(`${cause.message}\n${cause.stdout}`, { cause });
  }
}

/** npm does not retry a download that is cut off part-way, so this does, twice. Any other failure stands. */
export const install = (project: string, packages: string[], env = {}, retries = 2) =>
  run(project, ["npm", "install", "--no-audit", "--no-fund", "--prefer-offline", ...packages], env).catch((error) => {
    if (retries === 0 || !/ECONNRESET|ETIMEDOUT/.test(error.message)) throw error;
    return install(project, packages, env, retries - 1);
  });

/** A git repository of the working tree as it stands, so that what is tested need not be committed yet. */
export async function snapshot() {
  const repository = join(scratch, "repository");
  const listed = await run(checkout, ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]);
  for (const file of listed.split("\0").filter((name) => name && existsSync(join(checkout, name)))) {
    await cp(join(checkout, file), join(repository, file));
  }
  const git = (...args) =>
    run(repository, ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", ...args]);
  await git("init", "--template=");
  await git("add", ".");
  await git("commit", "--no-gpg-sign", "--message", "Snapshot");
  return repository;
}

/** Builds and packs a snapshot with the checkout's tools, and returns the tarball's path. */
export async function pack(repository: string) {
  await symlink(join(checkout, "node_modules"), join(repository, "node_modules"), "junction");
  const printed = await run(repository, ["npm", "pack", "--pack-destination", scratch]);
  return join(scratch, printed.trim().split("\n").at(-1));
}

/** A new project with the files of app/, into which `source` has been installed. */
export async function projectWith(name: string, source: string) {
  const project = join(scratch, name);
  await cp(fileURLToPath(new URL("app", import.meta.url)), project, { recursive: true });
  await writeFile(join(project, "package.json"), JSON.stringify({ name, private: true, type: "module" }));
  await install(project, [source]);
  return project;
}
