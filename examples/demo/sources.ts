// What a scene is opened from: the shipped examples, or the user's files.
import type { LoadedMap } from "thetaflow/maps";
import { armFromUrdf, isUrdf } from "./arm/urdf-files.js";
import { bytesOf, type Files } from "./files.js";
import { isImage, isYaml, readFloorPlan, readRosMap } from "./floor/map-files.js";

export interface Source {
  readonly label: string;
  readonly caption: string;
  readonly bundle: URL | Blob;
  /** For a wheeled robot. The office by default. */
  readonly map?: MapSource;
}

export interface MapSource {
  /** A picture has no scale of its own, and is read as `width` metres wide. */
  readonly isPicture?: boolean;
  read(width: number): Promise<LoadedMap>;
}

export interface Part {
  readonly label: string;
  /** By the name that `?scene=` takes. */
  readonly examples: Readonly<Record<string, Source>>;
}

export const office: MapSource = {
  read: async () =>
    readRosMap(
      await bytesOf(new URL("../maps/office.yaml", import.meta.url)),
      await bytesOf(new URL("../maps/office.png", import.meta.url)),
    ),
};

export const parts = {
  operator: {
    label: "Operator",
    examples: {
      quadrotor: {
        label: "Quadrotor",
        caption: "A learned operator steers twelve states, and a filter keeps the limits on thrust, tilt and position.",
        bundle: new URL("../bundles/quad12.msgpack", import.meta.url),
      },
      swarm: {
        label: "Swarm",
        caption: "Noisy robots share one plan, for any cost that you paint. The pillars are costs, and not walls.",
        bundle: new URL("../bundles/obstacles2.msgpack", import.meta.url),
      },
      paper: {
        label: "Paper 8-D",
        caption: "The 8-D problem of Gaby and Ye in its four planes, by their method. Its wells pull only gently.",
        bundle: new URL("../bundles/paper-hjb8.msgpack", import.meta.url),
      },
    },
  },
  floor: {
    label: "Floor",
    examples: {
      round: {
        label: "Round",
        caption: "A round robot with two driven wheels.",
        bundle: new URL("../bundles/cart.msgpack", import.meta.url),
      },
      rectangle: {
        label: "Rectangle",
        caption: "A rectangular robot, which needs room to turn.",
        bundle: new URL("../bundles/rover.msgpack", import.meta.url),
      },
      car: {
        label: "Car",
        caption: "A small car, which steers and cannot turn on the spot.",
        bundle: new URL("../bundles/car.msgpack", import.meta.url),
      },
    },
  },
  arm: {
    label: "Arm",
    examples: {
      arm: {
        label: "Six joints",
        caption: "An arm finds its way round the cell as it now stands.",
        bundle: new URL("../bundles/arm6.msgpack", import.meta.url),
      },
    },
  },
} satisfies Record<string, Part>;

export type PartName = keyof typeof parts;

function mapSourceOf(yaml?: File, image?: File): MapSource | undefined {
  if (yaml && !image) throw new Error("A ROS map is two files: drop or choose the YAML and its image together.");
  if (yaml && image) return { read: async () => readRosMap(await bytesOf(yaml), image) };
  return image && { isPicture: true, read: (width) => readFloorPlan(image, width) };
}

/** `floor` is the last floor that was shown. A new map keeps its robot, and a new robot keeps its map. */
export async function sourceOf(files: Files, floor: Source): Promise<Source> {
  if ([...files.keys()].some(isUrdf)) return armFromUrdf(files);
  const all = [...files.values()];
  const [yamls, images] = [all.filter(isYaml), all.filter(isImage)];
  const bundles = all.filter((file) => !isYaml(file) && !isImage(file));
  if (all.length === 0 || [yamls, images, bundles].some(({ length }) => length > 1)) {
    throw new Error("Give a URDF with its meshes, or at most one YAML file, one image and one bundle.");
  }
  const label = all.map(({ name }) => name).join(" with ");
  const map = mapSourceOf(yamls[0], images[0]) ?? floor.map;
  return { label, caption: `From ${label}.`, bundle: bundles[0] ?? floor.bundle, map };
}
