// Joins one robot to the map that it shares: what its lasers show, and what its own body shows of the ground under it.
import { show } from "../../formats/rules.js";
import { badMap } from "../core/maps/grid.js";
import { flatMovers } from "./avoidance/movers.js";
import type { Body } from "./body.js";
import type { Controller } from "./controller.js";
import { type LoadedRobot, Place } from "./pilot.js";
import type { Floor } from "./planning/floor.js";
import type { MapListener, SharedMap } from "./planning/shared-map.js";
import { Perception } from "./sensing/perception.js";
import { type Scan, Sweep } from "./sensing/scan.js";

export class Surveyor {
  readonly perception: Perception;
  /** Where the ground under the robot was last freed, and the version of the graph that this left. */
  readonly #vacated = { x: NaN, y: NaN, version: 0 };

  /** `listener` is how the map knows this robot. */
  constructor(
    private readonly controller: Controller,
    private readonly map: SharedMap,
    private readonly listener: MapListener,
    private readonly robot: LoadedRobot,
  ) {
    this.perception = new Perception(controller.timeline);
  }

  /** Where the robot was at its last tick. */
  body(): Body | undefined {
    const { x, y, heading } = this.controller.place;
    return Number.isNaN(x) ? undefined : this.robot.bodyAt(x, y, heading);
  }

  async addScan(scan: Scan): Promise<void> {
    const { controller, map, perception } = this;
    const [latest, sweep] = [map.latestFor("addScan"), new Sweep(scan)];
    if (latest.cellAt(sweep.x, sweep.y) < 0) throw badMap(`the scan's pose ${show(scan.pose)} is off the map`);
    sweep.time = controller.timeline.stamp(scan.time);
    if (!map.floor) await map.settled();
    // If the robot has not ticked near the laser, the laser stands for its centre.
    const known = this.body();
    const body =
      known && known.depth(sweep.x, sweep.y) > -known.reach ? known : this.robot.bodyAt(sweep.x, sweep.y, NaN);
    const carrier = { body, others: map.bodiesBeside(this.listener), isUnderWay: controller.isUnderWay };
    perception.add(sweep, map.floorFor("addScan").marks, carrier);
    controller.rearView.add(sweep);
    controller.movers.replace(controller.movers.tracked, flatMovers(perception.tracks()));
    controller.trackedAt = perception.time;
    return map.scanned();
  }

  /** Brings the floor up to date for a new goal. `from` is where the robot stands, if that is known. */
  beginGoal(floor: Floor, from?: readonly number[]): void {
    this.perception.beginGoal(floor.marks);
    floor.update();
    if (!from) return;
    const place = Object.assign(new Place(), { x: from[0], y: from[1], heading: from[2] ?? NaN });
    this.robot.measure(floor.walls, place);
    if (place.gap < 0) this.map.vacate(this.robot.bodyAt(place.x, place.y, place.heading));
  }

  /** It is tried once for each place and map, so that a robot which does overlap a wall ticks without allocating. */
  vacate(): void {
    const { x, y, heading } = this.controller.place;
    const { graph } = this.map.floorFor("control");
    const last = this.#vacated;
    if (Math.abs(x - last.x) + Math.abs(y - last.y) < graph.walls.cell && last.version === graph.version) return;
    this.map.vacate(this.robot.bodyAt(x, y, heading));
    Object.assign(last, { x, y, version: graph.version });
  }
}
