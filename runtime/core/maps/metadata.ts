// The YAML file of a ROS map. As in yaml-cpp, which ROS reads it with, a value is text until its key gives it a type,
// so quotes change nothing. Other keys are let through, since mapping tools add their own.
import { ThetaflowError } from "../../../formats/errors.js";
import { isRecord, show } from "../../../formats/rules.js";
import { decodeText, parseYaml } from "../files/text.js";
import { badMap } from "./grid.js";
import { formatOf } from "./image.js";

const modes = ["trinary", "scale", "raw"] as const;

export interface Metadata {
  /** The image's path, as written, or "" where there is none. */
  readonly image: string;
  readonly resolution: number;
  readonly origin: [x: number, y: number, yaw: number];
  readonly mode: (typeof modes)[number];
  readonly negate: boolean;
  readonly freeThreshold: number;
  readonly occupiedThreshold: number;
  readonly warnings: readonly string[];
}

/** A real one has about 150. */
export const MOST_YAML_BYTES = 2 ** 20;

const wrong = (key: string, wants: string, value: unknown): ThetaflowError =>
  badMap(
    value === undefined ? `${key} is missing: it must be ${wants}` : `${key} must be ${wants}, not ${show(value)}`,
  );

const textOf = (value: unknown): string => (typeof value === "string" ? value.trim() : "");

function numberOf(key: string, value: unknown, wants = "a finite number", holds?: (value: number) => boolean): number {
  const text = textOf(value);
  if (/^[-+]?\d+,\d+$/.test(text)) throw wrong(key, "written with a decimal point", value);
  const number = text === "" ? NaN : Number(text);
  if (!Number.isFinite(number)) throw wrong(key, wants, value);
  if (holds && !holds(number)) throw wrong(key, wants, number);
  return number;
}

const thresholdOf = (key: string, value: unknown): number =>
  numberOf(key, value, "from 0 to 1", (share) => share >= 0 && share <= 1);

function originOf(value: unknown, warnings: string[]): Metadata["origin"] {
  if (!Array.isArray(value) || value.length !== 3) throw wrong("origin", "[x, y, yaw]", value);
  // map_saver writes this where the map's quaternion was left all zero.
  const hasNoYaw = /^[-+]?\.?nan(\(ind\))?$/i.test(textOf(value[2]));
  if (hasNoYaw) warnings.push(`the origin's yaw is ${textOf(value[2])}, and was taken as 0`);
  return [
    numberOf("origin[0]", value[0]),
    numberOf("origin[1]", value[1]),
    hasNoYaw ? 0 : numberOf("origin[2]", value[2]),
  ];
}

function modeOf(value: unknown = "trinary"): Metadata["mode"] {
  const mode = modes.find((name) => name === textOf(value).toLowerCase());
  if (!mode) throw wrong("mode", "trinary, scale or raw", value);
  return mode;
}

function negateOf(value: unknown = "0"): boolean {
  if (/^(true|yes|y|on)$/i.test(textOf(value))) return true;
  if (/^(false|no|n|off)$/i.test(textOf(value))) return false;
  return numberOf("negate", value, "0, 1, true or false", Number.isInteger) !== 0;
}

export async function parseMetadata(source: Uint8Array | string): Promise<Metadata> {
  if (typeof source !== "string" && formatOf(source)) {
    throw badMap("this is an image: give the map's YAML file, or call readPicture with a resolution");
  }
  if (source.length > MOST_YAML_BYTES) {
    throw new ThetaflowError("over-limit", `a map's YAML may have at most ${MOST_YAML_BYTES} bytes`);
  }
  // Text copied from a web page may have a no-break space after a key.
  const text = decodeText(source, "bad-map").replaceAll(":\u00a0", ": ");
  if (text.trim() === "") throw badMap("the map's YAML is empty");
  const keys = await parseYaml(text, "bad-map", "failsafe");
  if (!isRecord(keys)) throw wrong("a map's YAML", "keys such as image, resolution and origin", keys);
  const warnings: string[] = [];
  const resolution = numberOf("resolution", keys.resolution, "above 0, in metres", (side) => side > 0);
  const origin = originOf(keys.origin, warnings);
  const freeThreshold = thresholdOf("free_thresh", keys.free_thresh);
  const occupiedThreshold = thresholdOf("occupied_thresh", keys.occupied_thresh);
  if (freeThreshold > occupiedThreshold) {
    throw wrong("free_thresh", `at most occupied_thresh = ${occupiedThreshold}`, freeThreshold);
  }
  const [image, mode, negate] = [textOf(keys.image), modeOf(keys.mode), negateOf(keys.negate)];
  return { image, resolution, origin, mode, negate, freeThreshold, occupiedThreshold, warnings };
}
