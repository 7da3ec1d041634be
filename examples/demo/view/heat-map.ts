import { blankRaster, type Raster, type Spot, spotAt } from "../raster.js";
import { type ContourPlot, contourPlot, type Style } from "./contour-plot.js";

/** The cost to go at a spot on one of a scene's planes. */
export type ValueAt = (spot: Spot, plane: number) => number;

export interface HeatMapOptions {
  /** Of each plane. */
  readonly aspects: readonly number[];
  /** Nodes along a side: first for a coarse map that keeps up with a drag, then for the fine one. */
  readonly details: readonly number[];
  /** The power of the value in which contours are evenly spaced: 1 for a travel time, and ½ for a quadratic cost. */
  readonly power: number;
}

const CONTOURS = 18;
/** The time that it may take in each frame. */
const BUDGET_MS = 5;

const style: Style = {
  ramp: [
    [72, 214, 190, 255],
    [26, 148, 160, 255],
    [24, 96, 140, 255],
    [30, 56, 110, 255],
    [26, 30, 72, 255],
    [20, 22, 54, 255],
  ],
  levels: Array.from({ length: CONTOURS }, (_, n) => (n + 1.5) / CONTOURS),
  line: "rgb(190 235 255 / 0.15)",
  lineWidth: 1,
};

/** The top few per cent share one colour. */
function plotOf(raster: Raster, power: number): ContourPlot {
  const sorted = raster.values.filter(Number.isFinite).sort();
  const [low, high] = [sorted[0], sorted[Math.floor(0.97 * sorted.length)]];
  const values = raster.values.map((value) => ((value - low) / (high - low || 1)) ** power);
  return contourPlot({ ...raster, values }, style);
}

/** The cost to go over each plane, worked out a little in each frame. */
export class HeatMap {
  /** One for each plane, and none until the first coarse map is done. */
  plots: readonly ContourPlot[] = [];
  #latest?: ValueAt;
  readonly #work = this.#keepUp();

  constructor(readonly options: HeatMapOptions) {}

  follow(valueAt: ValueAt): void {
    this.#latest = valueAt;
  }

  work(): void {
    const until = performance.now() + BUDGET_MS;
    while (this.#work.next().value === "busy" && performance.now() < until);
  }

  *#keepUp(): Generator<"busy" | "idle"> {
    for (;;) {
      const valueAt = this.#latest;
      if (valueAt) yield* this.#refine(valueAt);
      while (valueAt === this.#latest) yield "idle";
    }
  }

  /** The coarse map is always finished, so that there is something new to show however fast the plans come. */
  *#refine(valueAt: ValueAt): Generator<"busy"> {
    const { aspects, details, power } = this.options;
    for (const detail of details) {
      const rasters = aspects.map((aspect) => blankRaster(aspect, detail));
      for (const [plane, raster] of rasters.entries()) {
        for (let node = 0; node < raster.values.length; node++) {
          if (detail !== details[0] && valueAt !== this.#latest) return;
          raster.values[node] = valueAt(spotAt(raster, node), plane);
          if (node % raster.rows === 0) yield "busy";
        }
      }
      this.plots = rasters.map((raster) => plotOf(raster, power));
    }
  }
}
