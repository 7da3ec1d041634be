// What a scene is opened from: the shipped examples, or the user's files.
import type { LoadedMap } from "thetaflow/maps";
import { fetchOffice, isImage, isYaml, readFloorPlan, readRosMap } from "./floor/map-files.js";

export interface Source {
  readonly label: string;
  readonly caption: string;
  readonly bundle: URL | File;
  /** For a wheeled robot. The office by default. */
  readonly map?: MapSource;
}

export interface MapSource {
  /** A picture has no scale of its own, and is read as `width` metres wide. */
  readonly isPicture?: boolean;
  read(width: number): Promise<LoadedMap>;
}

export const office: MapSource = { read: fetchOffice };

export const examples: Readonly<Record<string, Source>> = {
  floor: {
    label: "Floor",
    caption: "Wheeled robots in an office that they were never trained on.",
    bundle: new URL("../bundles/cart.msgpack", import.meta.url),
  },
  arm: {
    label: "Arm",
    caption: "A six-joint arm, trained once for this table, post and lamp.",
    bundle: new URL("../bundles/arm6.msgpack", import.meta.url),
  },
  drone: {
    label: "Drone",
    caption:
      "Drones in six dimensions, from above and from the side. The dark shapes are the shadows of four balloons.",
    bundle: new URL("../bundles/drone6.msgpack", import.meta.url),
  },
  velocity: {
    label: "Velocity",
    caption: "Noisy robots among four pillars, commanded by velocity.",
    bundle: new URL("../bundles/obstacles2.msgpack", import.meta.url),
  },
  acceleration: {
    label: "Acceleration",
    caption: "Commanded by acceleration. Pillars are a cost, not a wall, so a robot in a hurry may cut through one.",
    bundle: new URL("../bundles/obstacles4.msgpack", import.meta.url),
  },
  paper: {
    label: "Paper 8-D",
    caption: "The 8-D problem of Gaby and Ye in its four planes, on the exact field. Move the goal in any of them.",
    bundle: new URL("../bundles/free8.msgpack", import.meta.url),
  },
  gaussians: {
    label: "Learned 8-D",
    caption: "The same problem by the paper's method: 50 Gaussians and a learned field. Its wells only pull gently.",
    bundle: new URL("../bundles/paper-hjb8.msgpack", import.meta.url),
  },
};

function mapSourceOf(yaml?: File, image?: File): MapSource | undefined {
  if (yaml && !image) throw new Error("A ROS map is two files: drop or choose the YAML and its image together.");
  if (yaml && image) return { read: () => readRosMap(yaml, image) };
  return image && { isPicture: true, read: (width) => readFloorPlan(image, width) };
}

/** `floor` is the last floor that was shown. A new map keeps its robot, and a new robot keeps its map. */
export function sourceOf(files: readonly File[], floor: Source): Source {
  const [yamls, images] = [files.filter(isYaml), files.filter(isImage)];
  const bundles = files.filter((file) => !isYaml(file) && !isImage(file));
  if ([yamls, images, bundles].some(({ length }) => length > 1)) {
    throw new Error("Give at most one YAML file, one image and one bundle at a time.");
  }
  const label = files.map(({ name }) => name).join(" with ");
  const map = mapSourceOf(yamls[0], images[0]) ?? floor.map;
  return { label, caption: `From ${label}.`, bundle: bundles[0] ?? floor.bundle, map };
}
