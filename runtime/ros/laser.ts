import { messageOf } from "../../formats/errors.js";
import { rotate } from "../core/numerics/poses.js";
import type { FloorRuntime } from "../floor/api.js";
import type { Scan } from "../floor/sensing/scan.js";
import { ageOf, Fault } from "./fault.js";
import { planarOf } from "./geometry.js";
import type { Localiser } from "./localiser.js";
import { type Messages, secondsOf } from "./messages.js";

type LaserScan = Messages["sensor_msgs/LaserScan"];

/** The cosine of the greatest tilt of a laser's plane. A steeper one would mark the floor. */
const LEVEL = 0.98;
/** The most scans that wait for the odometry to catch up with them. */
const MOST_WAITING = 32;

/**
 * Passes one laser's scans to the runtime, and says when they have stopped. An idle robot only checks them, and adds
 * the newest once it has a goal.
 */
export class Laser {
  #waiting: LaserScan[] = [];
  /** The newest scan whose pose is known, and whether it has gone to the runtime. */
  #newest?: { readonly scan: Scan & { readonly time: number }; isAdded: boolean };
  /** The time of the last scan that the runtime took, and of one that it may yet refuse before the next tick. */
  #taken = -Infinity;
  #offered?: number;
  #wasIdle = true;
  /** Why the last scan was not used. */
  #trouble?: string;

  constructor(
    readonly topic: string,
    private readonly runtime: FloorRuntime,
    private readonly localiser: Localiser,
    private readonly timeout: number,
  ) {}

  take(scan: LaserScan): void {
    this.#waiting = [...this.#waiting.slice(1 - MOST_WAITING), { ...scan, ranges: new Float32Array(scan.ranges) }];
  }

  forget(): void {
    [this.#waiting, this.#newest, this.#taken, this.#offered] = [[], undefined, -Infinity, undefined];
  }

  /** Call it at each tick. The fault is that no scan has been of use lately. */
  use(mapFrame: string, now: number, isIdle: boolean): Fault | undefined {
    if (this.#offered !== undefined)
      [this.#taken, this.#offered, this.#trouble] = [this.#offered, undefined, undefined];
    const index = this.#waiting.findLastIndex(({ header }) => this.localiser.hasReached(secondsOf(header.stamp)));
    const trouble = index < 0 ? undefined : this.#place(this.#waiting.splice(0, index + 1)[index], mapFrame, now);
    if (trouble || (index >= 0 && this.#wasIdle)) this.#trouble = trouble;
    if (!isIdle) this.#add(now);
    // The runtime's answer to the first scan after a rest is not in until the next tick.
    const used = this.#wasIdle ? (this.#newest?.scan.time ?? -Infinity) : this.#taken;
    this.#wasIdle = isIdle;
    if (now - used <= this.timeout) return undefined;
    const latest = this.#waiting.length > 0 ? secondsOf(this.#waiting[0].header.stamp) : used;
    const silence = latest > -Infinity ? this.#lateness(latest, now) : `nothing has come on ${this.topic}`;
    return new Fault("no-scan", this.#trouble ?? silence);
  }

  /** Makes a scan the newest, or returns why it cannot be used. */
  #place({ header, ...sweep }: LaserScan, mapFrame: string, now: number): string | undefined {
    const time = secondsOf(header.stamp);
    if (now - time > this.timeout) return this.#lateness(time, now);
    const laser = this.localiser.lookUp(mapFrame, header.frame_id, time);
    if (laser instanceof Fault) return laser.reason;
    const up = rotate(laser.orientation, [0, 0, 1])[2];
    if (Math.abs(up) < LEVEL) return `the laser's frame ${header.frame_id} is not level`;
    const scan = {
      pose: planarOf(laser),
      ranges: sweep.ranges,
      // A laser that is upside down sweeps clockwise.
      angleMin: Math.sign(up) * sweep.angle_min,
      angleIncrement: Math.sign(up) * sweep.angle_increment,
      rangeMin: sweep.range_min,
      rangeMax: sweep.range_max,
      time,
      sensor: `${this.topic} ${header.frame_id}`,
    };
    this.#newest = { scan, isAdded: false };
    return undefined;
  }

  #add(now: number): void {
    const newest = this.#newest;
    if (!newest || newest.isAdded || now - newest.scan.time > this.timeout) return;
    [newest.isAdded, this.#offered] = [true, newest.scan.time];
    this.runtime.addScan(newest.scan).catch((error: unknown) => {
      [this.#offered, this.#trouble] = [undefined, messageOf(error)];
    });
  }

  #lateness(time: number, now: number): string {
    return `the scan is ${ageOf(time, now)}, on ${this.topic}`;
  }
}
