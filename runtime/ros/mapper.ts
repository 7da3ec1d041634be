import { messageOf } from "../../formats/errors.js";
import type { Patch } from "../core/maps/grid.js";
import type { FloorRuntime } from "../floor/api.js";
import { Fault } from "./fault.js";
import { placeOf, planarOf } from "./geometry.js";
import type { Messages } from "./messages.js";
import { type FramedGrid, Keepout } from "./nav2/keepout.js";
import type { Settings } from "./options.js";

type OccupancyGrid = Messages["nav_msgs/OccupancyGrid"];

/** Keeps the runtime's map up with the topics of the map and the keep-out mask, and says when it cannot be trusted. */
export class Mapper {
  /** The frame of the map in force. */
  frame: string;
  fault?: Fault;

  /** Counts the maps that have gone to the runtime, so that a result that comes too late is known. */
  #count = 0;
  #hasMap = false;
  readonly #keepout?: Keepout;

  constructor(
    private readonly runtime: FloorRuntime,
    private readonly settings: Settings,
  ) {
    this.frame = settings.frames.map ?? "map";
    this.fault = new Fault("no-map", `nothing has come on ${settings.topics.map}`);
    if (settings.topics.keepout) this.#keepout = new Keepout(settings.topics.keepout);
  }

  takeMap(message: OccupancyGrid): Promise<void> {
    const map = this.#gridOf(message);
    return this.#set(this.#keepout?.takeMap(map) ?? map);
  }

  async takeMask(message: OccupancyGrid): Promise<void> {
    const masked = this.#keepout?.takeMask(this.#gridOf(message));
    if (masked) await this.#set(masked);
  }

  /** An update that cannot be made may have held an obstacle, so the robot waits for a whole map. */
  async takeUpdate(patch: Patch): Promise<void> {
    const count = this.#count;
    const masked = this.#keepout ? this.#keepout.takePatch(patch) : patch;
    if (count === 0 || !masked) return;
    await this.runtime.updateMap(masked).catch((error: unknown) => {
      if (count === this.#count) this.fault = new Fault("no-map", messageOf(error));
    });
  }

  /** Before the first map there are none. */
  async clearMarks(): Promise<void> {
    if (this.#hasMap) await this.runtime.clearMarks();
  }

  #gridOf({ header, info: { width, height, resolution, origin }, data }: OccupancyGrid): FramedGrid {
    const [frame, pose] = [this.settings.frames.map ?? (header.frame_id || "map"), placeOf(origin)];
    return { frame, width, height, resolution, origin: pose ? planarOf(pose) : [NaN, NaN, NaN], data };
  }

  async #set(map: FramedGrid | Fault): Promise<void> {
    const count = ++this.#count;
    if (map instanceof Fault) return void (this.fault = map);
    try {
      await this.runtime.setMap(map, this.settings.map);
      if (count === this.#count) [this.frame, this.fault, this.#hasMap] = [map.frame, undefined, true];
    } catch (error) {
      if (count === this.#count) this.fault = new Fault("no-map", messageOf(error));
    }
  }
}
