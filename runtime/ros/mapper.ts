import { messageOf } from "../../formats/errors.js";
import type { FloorRuntime } from "../floor/api.js";
import { ageOf, Fault } from "./fault.js";
import { rotate, yawOf } from "./geometry.js";
import type { Localiser } from "./localiser.js";
import { type Messages, secondsOf } from "./messages.js";
import type { Settings } from "./options.js";

type LaserScan = Messages["sensor_msgs/LaserScan"];

/** The cosine of the greatest tilt of a laser's plane. A steeper one would mark the floor. */
const LEVEL = 0.98;
/** The most scans that wait for the odometry to catch up with them. */
const MOST_WAITING = 32;

/** Keeps the runtime's map up with the map's topics and the laser, and says when it cannot be trusted. */
export class Mapper {
  /** The frame of the map in force. */
  frame: string;

  #mapFault?: Fault;
  #maps = 0;
  #waiting: LaserScan[] = [];
  /** The time of the last scan that the runtime took, and of one that it may yet refuse before the next tick. */
  #scanned = -Infinity;
  #offered?: number;
  /** Why the last scan was not used. */
  #scanTrouble?: string;

  constructor(
    private readonly runtime: FloorRuntime,
    private readonly localiser: Localiser,
    private readonly settings: Settings,
  ) {
    this.frame = settings.frames.map ?? "map";
    this.#mapFault = new Fault("no-map", `nothing has come on ${settings.topics.map}`);
  }

  async takeMap({ header, info, data }: Messages["nav_msgs/OccupancyGrid"]): Promise<void> {
    const { width, height, resolution, origin: pose } = info;
    const origin = [pose.position.x, pose.position.y, yawOf(pose.orientation)];
    const count = ++this.#maps;
    try {
      await this.runtime.setMap({ width, height, resolution, origin, data }, this.settings.map);
      if (count !== this.#maps) return;
      this.frame = this.settings.frames.map ?? (header.frame_id || "map");
      this.#mapFault = undefined;
    } catch (error) {
      if (count === this.#maps) this.#mapFault = new Fault("no-map", messageOf(error));
    }
  }

  /** An update that cannot be made may have held an obstacle, so the robot waits for a whole map. */
  async takeUpdate(patch: Messages["map_msgs/OccupancyGridUpdate"]): Promise<void> {
    const count = this.#maps;
    if (count === 0) return;
    await this.runtime.updateMap(patch).catch((error: unknown) => {
      if (count === this.#maps) this.#mapFault = new Fault("no-map", messageOf(error));
    });
  }

  takeScan(scan: LaserScan): void {
    this.#waiting = [...this.#waiting.slice(1 - MOST_WAITING), { ...scan, ranges: Array.from(scan.ranges) }];
  }

  forget(): void {
    [this.#waiting, this.#scanned, this.#offered] = [[], -Infinity, undefined];
  }

  get mapFault(): Fault | undefined {
    return this.#mapFault;
  }

  /** Adds the newest scan for which the laser's pose is known, and says whether the robot is blind. */
  useScans(now: number): Fault | undefined {
    const { topics, timeouts } = this.settings;
    if (!topics.scan) return undefined;
    if (this.#offered !== undefined) [this.#scanned, this.#scanTrouble] = [this.#offered, undefined];
    const index = this.#waiting.findLastIndex(({ header }) => this.localiser.hasReached(secondsOf(header.stamp)));
    if (index >= 0) this.#add(this.#waiting.splice(0, index + 1)[index], now);
    if (now - this.#scanned <= timeouts.scan) return undefined;
    const latest = this.#waiting.length > 0 ? secondsOf(this.#waiting[0].header.stamp) : this.#scanned;
    const silence = latest > -Infinity ? `the scan is ${ageOf(latest, now)}` : `nothing has come on ${topics.scan}`;
    return new Fault("no-scan", this.#scanTrouble ?? silence);
  }

  #add(scan: LaserScan, now: number): void {
    const time = secondsOf(scan.header.stamp);
    if (now - time > this.settings.timeouts.scan) return this.#refuse(`the scan is ${ageOf(time, now)}`);
    const laser = this.localiser.lookUp(this.frame, scan.header.frame_id, time);
    if (laser instanceof Fault) return this.#refuse(laser.reason);
    const up = rotate(laser.rotation, { x: 0, y: 0, z: 1 }).z;
    if (Math.abs(up) < LEVEL) return this.#refuse(`the laser's frame ${scan.header.frame_id} is not level`);
    this.#offered = time;
    const added = this.runtime.addScan({
      pose: [laser.translation.x, laser.translation.y, yawOf(laser.rotation)],
      ranges: scan.ranges,
      // A laser that is upside down sweeps clockwise.
      angleMin: Math.sign(up) * scan.angle_min,
      angleIncrement: Math.sign(up) * scan.angle_increment,
      rangeMin: scan.range_min,
      rangeMax: scan.range_max,
    });
    added.catch((error: unknown) => this.#refuse(messageOf(error)));
  }

  #refuse(reason: string): void {
    [this.#offered, this.#scanTrouble] = [undefined, reason];
  }
}
