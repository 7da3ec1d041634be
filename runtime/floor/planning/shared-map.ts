import { ThetaflowError } from "../../../formats/errors.js";
import type { Grid, Patch } from "../../core/maps/grid.js";
import { type MapOptions, Occupancy, type Region } from "../maps/occupancy.js";
import { applyRays, checkedRays, type Scan } from "../maps/scan.js";
import { inSlices } from "../../core/numerics/pacing.js";
import { atOnce } from "../../core/numerics/slices.js";
import { Floor } from "./floor.js";
import type { Scales } from "../scales.js";

export interface MapListener {
  /** Resolves once a plan for the map as it now stands is in force. */
  refresh(): Promise<void>;
}

export const noMap = (caller: string): ThetaflowError =>
  new ThetaflowError("no-map", `${caller} needs a map: await setMap first`);

/** The one map of a runtime and its forks. A change through any of them is a change for all. */
export class SharedMap {
  /** The map in force. */
  floor?: Floor;
  /** The latest call of `set`, while its floor is being made. */
  #coming?: { readonly map: Occupancy; ready?: Promise<void> };
  /** Held weakly, so that a fork that is dropped without `dispose` stops being planned for. */
  readonly #listeners = new Set<WeakRef<MapListener>>();

  constructor(
    private readonly scales: Scales,
    private readonly simd: boolean,
  ) {}

  listen(listener: MapListener): void {
    for (const known of this.#listeners) if (!known.deref()) this.#listeners.delete(known);
    this.#listeners.add(new WeakRef(listener));
  }

  /** Of overlapping calls, the latest wins. The old map stays in force until then. */
  async set(grid: Grid, options?: MapOptions): Promise<void> {
    const coming: { readonly map: Occupancy; ready?: Promise<void> } = { map: new Occupancy(grid, options) };
    const isLatest = (): boolean => this.#coming === coming;
    const build = async (): Promise<void> => {
      try {
        const floor = await Floor.allocate(coming.map, this.scales, this.simd);
        await inSlices(floor.refresh(), isLatest);
        if (isLatest()) this.floor = floor;
      } finally {
        if (isLatest()) this.#coming = undefined;
      }
    };
    this.#coming = coming;
    coming.ready = build();
    await coming.ready;
    await this.settled();
    await this.#replan();
  }

  /** Resolves once no new map is being made. */
  async settled(): Promise<void> {
    while (this.#coming) await this.#coming.ready?.catch(() => undefined);
  }

  patch(patch: Patch): Promise<void> {
    return this.#change("updateMap", (map) => {
      const checked = map.checked(patch);
      return () => map.write(checked);
    });
  }

  scan(scan: Scan): Promise<void> {
    return this.#change("addScan", (map) => {
      const rays = checkedRays(map, scan);
      return () => applyRays(map, rays);
    });
  }

  /** `prepare` checks and copies the change. Unless a new map is being made, it is in force before this returns. */
  async #change(caller: string, prepare: (map: Occupancy) => () => Region): Promise<void> {
    const map = this.#coming?.map ?? this.floor?.map;
    if (!map) throw noMap(caller);
    const apply = prepare(map);
    if (this.#coming) await this.settled();
    // A later map may have replaced the one that this change was for.
    if (this.floor?.map === map) atOnce(this.floor.refresh(apply()));
    await this.#replan();
  }

  async #replan(): Promise<void> {
    await Promise.all(Array.from(this.#listeners, (listener) => listener.deref()?.refresh()));
  }
}
