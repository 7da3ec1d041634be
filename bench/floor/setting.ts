// What every part of the benchmark is given, and the measures that they share.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { decodeBundle } from "../../formats/codec.js";
import { readMap } from "../../runtime/floor/maps/node.js";
import { type Grid, type RobotBundle, seededRandom } from "../../runtime/index.js";
import { drawTrips, type Trips } from "../../trainer/floor/scenarios/trips.js";
import { type Warehouse, warehouse } from "./scenarios/warehouse.js";

export interface Setting {
  /** The repository's folder. */
  readonly root: string;
  /** The path of a robot's bundle. */
  readonly robot: string;
  /** The path of a user's ROS map, to use in place of ours. */
  readonly map?: string;
  readonly seed: number;
  /** Sizes that show only whether the benchmark runs. */
  readonly quick: boolean;
}

export const bundleOf = ({ robot }: Setting): RobotBundle => decodeBundle<RobotBundle>(readFileSync(robot));

export const floorOf = ({ map, root }: Setting): Promise<Grid> =>
  readMap(map ?? join(root, "examples/maps/office.yaml"));

export const floorName = ({ map }: Setting): string => (map ? "the given map" : "the office map");

export async function tripsOf(setting: Setting, goals: number, starts: number): Promise<Trips[]> {
  const options = { goals, starts, random: seededRandom(setting.seed) };
  const suite = await drawTrips(bundleOf(setting).robot, await floorOf(setting), options);
  if (suite.length === 0) throw new Error("The map has no room for a trip by this robot");
  return suite;
}

/** A warehouse with this many times 1.7 million cells. In a quick run it has a tenth of that. */
export function largeWarehouse({ seed, quick }: Setting, times: number): Warehouse {
  const scale = Math.sqrt(quick ? times / 10 : times);
  return warehouse(30 * scale, 51 * scale, seededRandom(seed));
}

export interface Memory {
  /** Bytes on the heap, in typed arrays and in WebAssembly memory. */
  readonly held: number;
  readonly resident: number;
}

/** After a full collection. It needs Node's --expose-gc. */
export async function memoryInUse(): Promise<Memory> {
  if (!globalThis.gc) throw new Error("Memory is measured under node --expose-gc");
  globalThis.gc();
  // Array buffers are swept on another thread.
  await sleep(50);
  globalThis.gc();
  const { heapUsed, external, rss } = process.memoryUsage();
  return { held: heapUsed + external, resident: rss };
}
