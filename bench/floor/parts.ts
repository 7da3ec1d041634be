import type { Setting } from "./setting.js";

/** Each gives a section of the report, in Markdown. A part's code is loaded only by the process that runs it. */
export const parts: Readonly<Record<string, () => Promise<{ measure(setting: Setting): Promise<string> }>>> = {
  race: () => import("./race.js"),
  scale: () => import("./scale.js"),
  changes: () => import("./changes.js"),
  explore: () => import("./explore.js"),
  crowd: () => import("./crowd.js"),
  people: () => import("./people.js"),
  fleet: () => import("./fleet.js"),
  late: () => import("./late.js"),
  memory: () => import("./memory.js"),
  shapes: () => import("./shapes.js"),
  tune: () => import("./tune.js"),
};
