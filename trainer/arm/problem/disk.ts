// An arm's files on disk, and its packages as ROS lays them out.
import { existsSync, readFileSync } from "node:fs";
import { stat } from "node:fs/promises";
import { basename, delimiter, dirname, join } from "node:path";
import { readBytes } from "../../core/files/documents.js";
import type { ArmFiles } from "./files.js";

const ancestorsOf = (folder: string): string[] =>
  dirname(folder) === folder ? [folder] : [folder, ...ancestorsOf(dirname(folder))];

const listed = (variable: string): string[] => (process.env[variable] ?? "").split(delimiter).filter(Boolean);

/** By its name or, since a checkout is often named otherwise, by its manifest. */
function isPackage(folder: string, name: string): boolean {
  if (basename(folder) === name) return existsSync(folder);
  const manifest = join(folder, "package.xml");
  return existsSync(manifest) && /<name>\s*([^<\s]+)/.exec(readFileSync(manifest, "utf8"))?.[1] === name;
}

export const disk: ArmFiles = {
  /** A device or a pipe, which might never end, is no file. */
  read: async (path) => ((await stat(path).catch(() => undefined))?.isFile() ? readBytes(path) : undefined),

  /** Around or beside the URDF; else in a sourced ROS 2 or ROS 1 workspace. */
  findPackage: (name, folder) =>
    [
      ...ancestorsOf(folder),
      ...listed("AMENT_PREFIX_PATH").map((prefix) => join(prefix, "share")),
      ...listed("ROS_PACKAGE_PATH"),
    ]
      .flatMap((place) => [place, join(place, name)])
      .find((place) => isPackage(place, name)),
};
