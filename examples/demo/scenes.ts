/** A bundle to show. */
export interface Scene {
  readonly label: string;
  readonly caption: string;
  readonly source: URL | File;
  /** Where the first goal is, as shares of the domain along the first axes. */
  readonly dock?: readonly number[];
}

export const scenes: Readonly<Record<string, Scene>> = {
  velocity: {
    label: "Velocity",
    caption: "Noisy robots among four pillars, commanded by velocity.",
    source: new URL("../bundles/obstacles2.msgpack", import.meta.url),
  },
  acceleration: {
    label: "Acceleration",
    caption: "Commanded by acceleration. Pillars are a cost, not a wall, so a robot in a hurry may cut through one.",
    source: new URL("../bundles/obstacles4.msgpack", import.meta.url),
  },
  warehouse: {
    label: "Warehouse",
    caption: "A 20 m by 10 m floor from a ROS map. Shelves are a cost, not a wall, so a robot may cut through one.",
    source: new URL("../bundles/warehouse.msgpack", import.meta.url),
    dock: [0.89, 0.4],
  },
  drone: {
    label: "Drone",
    caption:
      "Drones in six dimensions, from above and from the side. The dark shapes are the shadows of four balloons.",
    source: new URL("../bundles/drone6.msgpack", import.meta.url),
  },
  paper: {
    label: "Paper 8-D",
    caption: "The 8-D problem of Gaby and Ye in its four planes, on the exact field. Move the goal in any of them.",
    source: new URL("../bundles/free8.msgpack", import.meta.url),
  },
  gaussians: {
    label: "Learned 8-D",
    caption: "The same problem by the paper's method: 50 Gaussians and a learned field. Its wells only pull gently.",
    source: new URL("../bundles/paper-hjb8.msgpack", import.meta.url),
  },
};

export const sceneOf = (file: File): Scene => ({
  label: file.name,
  caption: `Your bundle, ${file.name}.`,
  source: file,
});
