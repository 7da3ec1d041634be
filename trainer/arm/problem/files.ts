// Finds the files that a URDF names, by way of a reader that may be a disk or what was dropped on a page.
import { ThetaflowError } from "../../../formats/errors.js";
import { shown } from "../../core/files/validate.js";
import { badArm } from "./faults.js";

/** Paths have `/` between their folders. */
export interface ArmFiles {
  /** Undefined where there is no such file. */
  read(path: string): Uint8Array | string | undefined | Promise<Uint8Array | string | undefined>;
  /** The folder of a ROS package, sought from the URDF's folder. */
  findPackage?(name: string, folder: string): string | undefined;
}

export interface Located {
  readonly path: string;
  readonly bytes: Uint8Array;
}

/** A file that is not where it is said to be is sought from this many folders above the URDF. */
const LEVELS = 3;

/** `path` as seen from `folder`, with no `.` or needless `..` in it. */
export function joinPath(folder: string, path: string): string {
  const given = path.replaceAll("\\", "/");
  const whole = /^([a-z]:)?\//i.test(given) || folder === "" ? given : `${folder.replaceAll("\\", "/")}/${given}`;
  const [root] = /^([a-z]:)?\/{1,2}|^/i.exec(whole) as string[];
  const parts: string[] = [];
  for (const part of whole.slice(root.length).split("/")) {
    if (part === ".." && parts.length > 0 && parts.at(-1) !== "..") parts.pop();
    else if (part !== "." && part !== "" && !(part === ".." && root)) parts.push(part);
  }
  return root + parts.join("/");
}

export class Locator {
  /** The URDF's. */
  readonly folder: string;
  readonly warnings: string[] = [];

  constructor(
    private readonly files: ArmFiles,
    urdf: string,
    /** The folder of each package that the problem names. */
    private readonly packages: ReadonlyMap<string, string> = new Map(),
  ) {
    this.folder = joinPath(urdf, "..");
  }

  /** A file that the problem itself names. */
  async required(path: string): Promise<Uint8Array> {
    const found = await this.#first([path]);
    if (found) return found.bytes;
    throw new ThetaflowError("unreadable-file", `Cannot read ${path}: there is no such file`);
  }

  /** A path, a `file://` or a `package://` in the URDF. `what` is the kind of file. */
  async locate(reference: string, what: string, folder = this.folder): Promise<Located> {
    const [, name, rest] = /^(?:file:\/\/)?package:\/\/([^/]+)\/+(.*)$/s.exec(reference) ?? [];
    const path = name ? `${name}/${rest}` : reference.replace(/^file:\/\/(localhost)?(\/(?=[a-z]:))?/i, "");
    if (path.includes("://"))
      throw badArm(`${shown(reference)} is not a local file: use a path, file:// or package://`);
    const home = name ? (this.packages.get(name) ?? this.files.findPackage?.(name, this.folder)) : folder;
    const stated = home === undefined ? [] : [joinPath(home, name ? rest : path)];
    const found =
      (await this.#first(stated)) ?? (this.packages.has(name) ? undefined : await this.#guess(path, reference));
    if (found) return found;
    if (home !== undefined)
      throw badArm(`there is no ${what} at ${stated[0]}: correct ${reference} in the URDF, or arm.packages`);
    throw badArm(
      `cannot find the package ${shown(name)}, for ${rest}: give its folder under arm.packages, or source its workspace`,
    );
  }

  /** A path from another machine usually ends as it does here, so ever shorter endings are tried about the URDF. */
  async #guess(path: string, reference: string): Promise<Located | undefined> {
    const parts = joinPath("", path)
      .split("/")
      .filter((part) => part !== "" && part !== "..");
    const roots = Array.from({ length: LEVELS + 1 }, (_, level) => joinPath(this.folder, "../".repeat(level)));
    const paths = parts.flatMap((_, n) => roots.map((root) => joinPath(root, parts.slice(n).join("/"))));
    const found = await this.#first(paths);
    if (found && !found.path.endsWith(path) && this.warnings.length === 0) {
      this.warnings.push(`${reference} is not there, so ${found.path} was read. Other files were sought likewise.`);
    }
    return found;
  }

  async #first(paths: readonly string[]): Promise<Located | undefined> {
    for (const path of paths) {
      const read = await this.files.read(path);
      if (read !== undefined) return { path, bytes: typeof read === "string" ? new TextEncoder().encode(read) : read };
    }
    return undefined;
  }
}
