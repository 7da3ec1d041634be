import { ThetaflowError } from "../../../formats/errors.js";
import { type Job, LatestWins } from "../../core/job.js";
import type { Grid, Patch } from "../../core/maps/grid.js";
import type { Body } from "../body.js";
import { type MapOptions, Occupancy } from "../maps/occupancy.js";
import { vacate } from "../maps/vacate.js";
import type { Scales } from "../scales.js";
import { Floor, splitOf } from "./floor.js";

export interface MapListener {
  /** Resolves once a plan for the map as it now stands is in force. */
  refresh(): Promise<void>;
  /** The same, but it may put off a plan that can wait, since scans change the map all the time. */
  refreshAfterScan(): Promise<void> | undefined;
  /** Where its robot was at the last tick. */
  body(): Body | undefined;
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

  /** The map that patches and scans are for. */
  latestFor(caller: string): Occupancy {
    return this.#coming?.map ?? this.floorFor(caller).map;
  }

  bodiesBeside(listener: MapListener): Body[] {
    return this.#robots().flatMap((other) => (other === listener ? [] : (other.body() ?? [])));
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
    if (this.floor?.map.absorb(map, MOST_REGIONS_IN_PLACE)) {
      // The same map again is no reason to make the plans that scans have put off.
      if (this.floor.map.changes.size === 0) return this.scanned();
      this.floor.update();
    } else await (this.#coming = { map, ready: this.#build(map, job) }).ready;
    await this.#replan();
  }

  /** Resolves once no new map is being made. */
  async settled(): Promise<void> {
    while (this.#coming) await this.#coming.ready.catch(() => undefined);
  }

  /** A patch is for the latest map. While that is being made, the map in force gets the patch's solid cells too. */
  async patch(patch: Patch): Promise<void> {
    const map = this.latestFor("updateMap");
    const checked = map.checked(patch);
    map.write(checked);
    if (this.#coming) this.floor?.map.overlay(map, checked);
    this.floor?.update();
    await this.#replan();
  }

  /** Call it once a scan has changed the marks. */
  async scanned(): Promise<void> {
    this.floor?.update();
    await Promise.all(this.#robots().map((robot) => robot.refreshAfterScan()));
  }

  /** Forgets all that lasers have seen. */
  async clearMarks(): Promise<void> {
    this.latestFor("clearMarks").conceal();
    this.floor?.map.conceal();
    this.floor?.marks.clear();
    this.floor?.update();
    await this.#replan();
  }

  /** Frees the ground under a robot, at once. Plans follow. */
  vacate(body: Body): void {
    if (this.#coming) vacate(this.#coming.map, body, this.scales.margin);
    if (!this.floor) return;
    const { map, marks } = this.floor;
    vacate(map, body, this.scales.margin);
    marks.dropNear(body, body.reach, ({ x, y }) => body.depth(x, y) > map.resolution);
    if (map.changes.size === 0) return;
    this.floor.update();
    void this.#replan();
  }

  async #build(map: Occupancy, job: Job): Promise<void> {
    const work = async (): Promise<void> => {
      const floor = await Floor.allocate(map, this.scales, this.simd);
      const old = this.floor;
      if (old) await job.run(map.revealAsOn(old.map));
      if (old) floor.marks.copy(old.marks);
      map.changes.take();
      await job.run(floor.refresh());
      if (job.unwanted()) return;
      // Scans and patches have gone on meanwhile.
      if (old) floor.marks.copy(old.marks);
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
    await Promise.all(this.#robots().map((robot) => robot.refresh()));
  }

  #robots(): MapListener[] {
    return [...this.#listeners].flatMap((listener) => listener.deref() ?? []);
  }
}
