// Finds the mesh files that a URDF names, and reads STL.
import { existsSync, readFileSync } from "node:fs";
import { basename, delimiter, dirname, extname, join } from "node:path";
import { badProblem, decodeText, pathFrom, readBytes, within } from "../../core/files/documents.js";
import { shown } from "../../core/files/validate.js";

export interface MeshPaths {
  /** The URDF's folder. */
  readonly folder: string;
  /** The folder of each package that the problem names. */
  readonly packages: ReadonlyMap<string, string>;
}

const ancestorsOf = (folder: string): string[] =>
  dirname(folder) === folder ? [folder] : [folder, ...ancestorsOf(dirname(folder))];

const listed = (variable: string): string[] => (process.env[variable] ?? "").split(delimiter).filter(Boolean);

/** By its name or, since a checkout is often named otherwise, by its manifest. */
function isPackage(folder: string, name: string): boolean {
  if (basename(folder) === name) return existsSync(folder);
  const manifest = join(folder, "package.xml");
  return existsSync(manifest) && /<name>\s*([^<\s]+)/.exec(readFileSync(manifest, "utf8"))?.[1] === name;
}

/** Where the problem says; else around or beside the URDF; else in a sourced ROS 2 or ROS 1 workspace. */
function packageFolder(name: string, { folder, packages }: MeshPaths): string {
  const near = [
    ...ancestorsOf(folder),
    ...listed("AMENT_PREFIX_PATH").map((prefix) => join(prefix, "share")),
    ...listed("ROS_PACKAGE_PATH"),
  ];
  const found =
    packages.get(name) ?? near.flatMap((place) => [place, join(place, name)]).find((place) => isPackage(place, name));
  if (found) return found;
  throw badProblem(
    `cannot find the package ${shown(name)}: give its folder under arm.packages, or source its workspace`,
  );
}

export function meshPath(filename: string, paths: MeshPaths): string {
  const [, name, rest] = /^package:\/\/([^/]+)\/+(.*)$/.exec(filename) ?? [];
  if (name) return pathFrom(packageFolder(name, paths), rest);
  const path = filename.replace(/^file:\/\/(\/(?=[a-z]:))?/i, "");
  if (path.includes("://"))
    throw badProblem(`${shown(filename)} is not a local file: use a path, file:// or package://`);
  return pathFrom(paths.folder, path);
}

/** The bytes of a binary file's header and count, and of each facet: a normal, three corners and two spare bytes. */
const [HEADER, FACET] = [84, 50];

function binaryCorners(bytes: Buffer, facets: number): Float64Array {
  const at = (n: number): number => HEADER + FACET * Math.floor(n / 9) + 12 + 4 * (n % 9);
  return new Float64Array(9 * facets).map((_, n) => bytes.readFloatLE(at(n)));
}

function textCorners(text: string): Float64Array {
  if (!/^\s*endsolid/im.test(text)) throw badProblem('this STL file is cut short: it has no "endsolid"');
  const corners = Array.from(text.matchAll(/^\s*vertex\s+(\S+)\s+(\S+)\s+(\S+)/gim), (match) =>
    match.slice(1).map(Number),
  );
  return Float64Array.from(corners.flat());
}

/** The corners of an STL file, [triangle][corner][3]. A binary file may begin with "solid" too, so its size decides. */
export function parseStl(bytes: Buffer): Float64Array {
  const facets = bytes.length >= HEADER ? bytes.readUInt32LE(HEADER - 4) : Infinity;
  const isBinary = bytes.length >= HEADER + FACET * facets;
  if (!isBinary && !/^\W*solid.*\sfacet/is.test(bytes.toString("latin1", 0, 1024).replace(/[\0\x80-\xff]/g, ""))) {
    throw badProblem("this is not an STL file, or it is cut short");
  }
  const corners = isBinary ? binaryCorners(bytes, facets) : textCorners(decodeText(bytes));
  if (corners.length > 0 && corners.length % 9 === 0 && corners.every(Number.isFinite)) return corners;
  throw badProblem("this STL file must hold triangles, each with three corners of finite numbers");
}

export async function readMesh(filename: string, paths: MeshPaths): Promise<Float64Array> {
  if (extname(filename).toLowerCase() !== ".stl") {
    const remedy = 'convert it, as with "assimp export IN OUT.stl", or use boxes and cylinders in <collision>';
    throw badProblem(`the mesh ${filename} is not STL, the only format that is read: ${remedy}`);
  }
  const path = meshPath(filename, paths);
  if (!existsSync(path))
    throw badProblem(`there is no mesh at ${path}: correct ${filename} in the URDF, or arm.packages`);
  const bytes = await readBytes(path);
  return within(path, async () => parseStl(bytes));
}
