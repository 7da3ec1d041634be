// Map files on disk, in Node only.
import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { homedir } from "node:os";
import { basename, dirname, join } from "node:path";
import { messageOf, ThetaflowError } from "../../../formats/errors.js";
import { localPath, pathFrom, readBytes } from "../files/disk.js";
import { within } from "../files/text.js";
import { badInput } from "../guards.js";
import { encodeMap } from "./encode.js";
import { badMap, type Grid } from "./grid.js";
import { type Bytes, checkHeader, decodeImage, type Pixels } from "./image.js";
import { MOST_YAML_BYTES, parseMetadata } from "./metadata.js";
import { type LoadedMap, mapOf } from "./occupancy.js";
import { type PictureOptions, readPicture as pictureFromContents } from "./picture.js";
import { type MapFiles, readMap as mapFromContents } from "./read.js";

/** Enough for an image's header, with a PGM's comments. */
const HEADER_BYTES = 2 ** 16;

const isLocation = (source: unknown): source is string | URL => typeof source === "string" || source instanceof URL;

/** As in Nav2, "~/" is the home folder. */
function pathOf(location: string | URL): string {
  const isUrl = typeof location === "string" && /^(file|https?):/i.test(location) && URL.canParse(location);
  const path = localPath(isUrl ? new URL(location) : location);
  return path.startsWith("~/") ? join(homedir(), path.slice(2)) : path;
}

async function readImageFile(path: string): Promise<Uint8Array> {
  const start = await readBytes(path, HEADER_BYTES);
  await within(path, async () => checkHeader(start));
  return start.length < HEADER_BYTES ? start : readBytes(path);
}

/** map_saver writes the path that it was given, which leads nowhere once the two files are copied elsewhere. */
function findImage(yamlPath: string, image: string): { path: string; warnings: string[] } {
  if (image === "") throw badMap(`${yamlPath}: image is missing: it must be the path of the map's image`);
  const named = pathFrom(dirname(yamlPath), image);
  const beside = pathFrom(dirname(yamlPath), basename(named));
  if (existsSync(named) || !existsSync(beside)) return { path: named, warnings: [] };
  return { path: beside, warnings: [`there is no image at ${image}, so ${beside} was read`] };
}

/** Reads a ROS map from the path or file URL of its YAML, or from the contents of its files. */
export async function readMap(source: string | URL | MapFiles): Promise<LoadedMap> {
  if (!isLocation(source)) return mapFromContents(source);
  const path = pathOf(source);
  const yaml = await readBytes(path, MOST_YAML_BYTES + 1);
  const metadata = await within(path, () => parseMetadata(yaml));
  const image = findImage(path, metadata.image);
  const bytes = await readImageFile(image.path);
  const map = mapOf(await within(image.path, () => decodeImage(bytes)), metadata);
  return { ...map, warnings: [...image.warnings, ...map.warnings] };
}

/** Reads a picture with no YAML, from a PGM, PNG or BMP file's path, URL or bytes, or from RGBA pixels. */
export async function readPicture(source: string | URL | Bytes | Pixels, options: PictureOptions): Promise<LoadedMap> {
  if (!isLocation(source)) return pictureFromContents(source, options);
  const path = pathOf(source);
  const bytes = await readImageFile(path);
  return within(path, () => pictureFromContents(bytes, options));
}

/** Writes NAME.yaml, and NAME.pgm beside it, over any files of those names. */
export async function writeMap(location: string | URL, grid: Grid): Promise<void> {
  const path = isLocation(location) ? pathOf(location) : "";
  const imagePath = path.replace(/\.ya?ml$/i, ".pgm");
  if (imagePath === path) throw badInput("the map's path", "a name that ends in .yaml or .yml", path || location);
  const { yaml, image } = encodeMap(grid, basename(imagePath));
  try {
    await writeFile(imagePath, image);
    await writeFile(path, yaml);
  } catch (cause) {
    throw new ThetaflowError("unwritable-file", `Cannot write ${path}: ${messageOf(cause)}`, { cause });
  }
}
