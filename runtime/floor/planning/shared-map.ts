import { ThetaflowError } from "../../../formats/errors.js";
import { type Job, LatestWins } from "../../core/job.js";
import type { Grid, Patch } from "../../core/maps/grid.js";
import { type MapOptions, Occupancy } from "../maps/occupancy.js";
import { applyRays, checkedRays, type Scan } from "../maps/scan.js";
import type { Scales } from "../scales.js";
import { Floor, splitOf } from "./floor.js";

export interface MapListener {
  /** Resolves once a plan for the map as it now stands is in force. */
  refresh(): Promise<void>;
}

/** A new map that differs from the one in force in no more regions than this is taken in place, within a few milliseconds. */
const MOST_REGIONS_IN_PLACE = 24;

/** The one map of a runtime and its forks. A change through any of them is a change for all. */
export class SharedMap {
  /** The map in force. */
  floor?: Floor;
  /** The latest map, while its floor is being made. */
  #coming?: { readonly map: Occupancy; readonly ready: Promise<void> };
  readonly #builds = new LatestWins();
  /** Held weakly, so that a fork that is dropped without `dispose` stops being planned for. */
  readonly #listeners = new Set<WeakRef<MapListener>>();

  constructor(
    private readonly scales: Scales,
    private readonly simd: boolean,
  ) {}

  floorFor(caller: string): Floor {
    if (this.floor) return this.floor;
    throw new ThetaflowError("no-map", `${caller} needs a map: await setMap first`);
  }

  listen(listener: MapListener): void {
    for (const known of this.#listeners) if (!known.deref()) this.#listeners.delete(known);
    this.#listeners.add(new WeakRef(listener));
  }

  /** Of overlapping calls, the latest wins. The old map stays in force until then. */
  async set(grid: Grid, options?: MapOptions): Promise<void> {
    // Whatever can refuse the map comes before it displaces another.
    const map = new Occupancy(grid, options);
    splitOf(map, this.scales);
    const job = this.#builds.begin();
    this.#coming = undefined;
    if (this.floor?.map.absorb(map, MOST_REGIONS_IN_PLACE)) this.floor.update();
    else await (this.#coming = { map, ready: this.#build(map, job) }).ready;
    await this.#replan();
  }

  /** Resolves once no new map is being made. */
  async settled(): Promise<void> {
    while (this.#coming) await this.#coming.ready.catch(() => undefined);
  }

  /** A patch is for the latest map. While that is being made, the map in force gets the patch's solid cells too. */
  async patch(patch: Patch): Promise<void> {
    const map = this.#coming?.map ?? this.floorFor("updateMap").map;
    const checked = map.checked(patch);
    map.write(checked);
    if (this.#coming) this.floor?.map.overlay(map, checked);
    this.floor?.update();
    await this.#replan();
  }

  async scan(scan: Scan): Promise<void> {
    const maps = this.#coming
      ? [this.#coming.map, ...(this.floor ? [this.floor.map] : [])]
      : [this.floorFor("addScan").map];
    for (const [k, rays] of maps.map((map) => checkedRays(map, scan)).entries()) applyRays(maps[k], rays);
    this.floor?.update();
    await this.#replan();
  }

  async #build(map: Occupancy, job: Job): Promise<void> {
    const work = async (): Promise<void> => {
      const floor = await Floor.allocate(map, this.scales, this.simd);
      await job.run(floor.refresh());
      if (job.unwanted()) return;
      floor.update();
      [this.floor, this.#coming] = [floor, undefined];
    };
    try {
      await job.attempt(work, () => undefined);
    } finally {
      if (this.#coming?.map === map) this.#coming = undefined;
    }
  }

  async #replan(): Promise<void> {
    await this.settled();
    await Promise.all(Array.from(this.#listeners, (listener) => listener.deref()?.refresh()));
  }
}
