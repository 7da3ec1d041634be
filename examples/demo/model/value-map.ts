import type { Planned } from "./planner.js";
import { blankRaster, type Raster, spotAt } from "./raster.js";
import { along, type Plane, type World } from "./world.js";

/** Nodes along a side: first a sketch that keeps up with a drag, then the picture. */
const DETAILS = [40, 110];

/** The value at t = 0 over each plane, with the other axes at the first dock. It is worked out between frames. */
export class ValueMap {
  /** One for each plane, and none until the first sketch is done. */
  rasters: readonly Raster[] = [];
  #latest: Planned;
  readonly #work = this.#keepUp();

  constructor(
    readonly world: World,
    planned: Planned,
  ) {
    this.#latest = planned;
  }

  follow(planned: Planned): void {
    this.#latest = planned;
  }

  work(budgetMs: number): void {
    const until = performance.now() + budgetMs;
    while (this.#work.next().value === "busy" && performance.now() < until);
  }

  /** A sketch is always finished, so that there is something new to show however fast the plans come. */
  *#keepUp(): Generator<"busy" | "idle"> {
    for (;;) {
      const planned = this.#latest;
      for (const detail of DETAILS) {
        const stale = (): boolean => detail !== DETAILS[0] && planned !== this.#latest;
        const rasters = this.world.planes.map((plane) => blankRaster(plane, detail / this.world.planes.length ** 0.3));
        for (const [n, raster] of rasters.entries()) {
          for (let column = 0; column < raster.columns && !stale(); column++) {
            this.#fill(planned, this.world.planes[n], raster, column);
            yield "busy";
          }
        }
        if (!stale()) this.rasters = rasters;
      }
      while (planned === this.#latest) yield "idle";
    }
  }

  #fill({ plan, task }: Planned, { across, up }: Plane, raster: Raster, column: number): void {
    const x = Float64Array.from(task.docks[0]);
    for (let node = column * raster.rows; node < (column + 1) * raster.rows; node++) {
      const { u, v } = spotAt(raster, node);
      x[across] = along(this.world, across, u);
      x[up] = along(this.world, up, v);
      raster.values[node] = plan.value(x, 0);
    }
  }
}
