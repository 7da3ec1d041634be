import { isRecord } from "../../../formats/rules.js";
import { badInput } from "../guards.js";
import { type Bytes, bytesOf, decodeImage, type Pixels } from "./image.js";
import { parseMetadata } from "./metadata.js";
import { type LoadedMap, mapOf } from "./occupancy.js";

/** The contents of a ROS map's two files. The YAML's `image` key is not used. */
export interface MapFiles {
  readonly yaml: string | Bytes;
  readonly image: Bytes | Pixels;
}

/** Reads a ROS map from the contents of its files. */
export async function readMap(files: MapFiles): Promise<LoadedMap> {
  if (!isRecord(files) || files instanceof URL) {
    throw badInput(
      "the map",
      "{ yaml, image } with the files' contents (or, in Node only, a path)",
      files instanceof URL ? files.href : files,
    );
  }
  const yaml = typeof files.yaml === "string" ? files.yaml : bytesOf(files.yaml);
  if (yaml === undefined) throw badInput("yaml", "the text or the bytes of a map's YAML file", files.yaml);
  const metadata = await parseMetadata(yaml);
  return mapOf(await decodeImage(files.image), metadata);
}
