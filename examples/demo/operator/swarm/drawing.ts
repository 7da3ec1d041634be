import type { Raster } from "../../raster.js";
import { type ContourPlot, drawPlot } from "../../view/contour-plot.js";
import { palette } from "../../view/palette.js";
import { Layer, Panel, type Surface } from "../../view/panel.js";
import { type Plane, spanOf, spotOf, type World } from "../world.js";
import { obstaclePlot, paintPlot } from "./plots.js";
import type { PaintKind, Task } from "./task.js";
import { type Trail, TRAIL_TICKS } from "./trails.js";

/** What a panel shows in one frame. */
export interface Picture {
  readonly task: Task;
  readonly value?: ContourPlot;
  readonly trails: readonly Trail[];
  /** Changes whenever the trails do, so that a paused page draws nothing. */
  readonly revision: number;
}

/** A trail is drawn in bands, each fainter and thinner than the last, with a corner every few ticks. */
const [BANDS, STRIDE] = [4, 3];

/** Draws one plane of the state on a panel. */
export class PlaneView {
  readonly panel: Panel;
  readonly #background: Layer;
  readonly #foreground: Layer;
  readonly #plane: Plane;
  readonly #obstacles?: ContourPlot;
  readonly #paintPlots = new WeakMap<Raster, ContourPlot>();

  constructor(
    readonly world: World,
    readonly index: number,
  ) {
    const plane = (this.#plane = world.planes[index]);
    const axes = `x${plane.across + 1}, x${plane.up + 1}`;
    this.#obstacles = obstaclePlot(world, plane);
    this.panel = new Panel(plane.aspect, `The plane ${axes}`);
    this.#background = new Layer(this.panel, "background");
    this.#foreground = new Layer(this.panel, "foreground");
    if (world.planes.length > 1 || world.equation.positions < 2) this.panel.element.dataset.axes = axes;
  }

  draw({ task, value, trails, revision }: Picture): void {
    const plots = [value, this.#obstacles, this.#paintPlot(task, "cheap"), this.#paintPlot(task, "costly")];
    this.#background.draw(plots, (surface) => plots.forEach((plot) => plot && drawPlot(surface, plot)));
    this.#foreground.draw([task, revision], (surface) => {
      this.#drawRobots(surface, trails);
      for (const dock of task.docks) this.#drawDock(surface, dock);
    });
  }

  #paintPlot({ paint }: Task, kind: PaintKind): ContourPlot | undefined {
    const raster = paint[kind][this.index];
    if (raster && !this.#paintPlots.has(raster)) this.#paintPlots.set(raster, paintPlot(raster, kind));
    return raster && this.#paintPlots.get(raster);
  }

  #drawRobots({ context, width, height }: Surface, trails: readonly Trail[]): void {
    const { across, up } = this.#plane;
    const { equation } = this.world;
    const [perAcross, perUp] = [width / spanOf(equation, across), height / spanOf(equation, up)];
    const left = (trail: Trail, age: number): number =>
      (trail.at(age, across) - equation.domain.low[across]) * perAcross;
    const top = (trail: Trail, age: number): number => (equation.domain.high[up] - trail.at(age, up)) * perUp;
    const size = Math.max(Math.sqrt(width * height) / 290, 1.4);
    const ticks = STRIDE * Math.floor((TRAIL_TICKS - 1) / BANDS / STRIDE);

    context.strokeStyle = palette.robot;
    context.lineJoin = "bevel";
    for (let band = 0; band < BANDS; band++) {
      context.globalAlpha = 0.7 * (1 - band / BANDS) ** 1.5;
      context.lineWidth = size * (0.75 - (0.35 * band) / BANDS);
      context.beginPath();
      for (const trail of trails) {
        context.moveTo(left(trail, band * ticks), top(trail, band * ticks));
        for (let age = band * ticks + STRIDE; age <= (band + 1) * ticks; age += STRIDE) {
          context.lineTo(left(trail, age), top(trail, age));
        }
      }
      context.stroke();
    }
    context.globalAlpha = 1;
    context.fillStyle = palette.highlight;
    for (const trail of trails) {
      context.beginPath();
      context.arc(left(trail, 0), top(trail, 0), size * Math.max(trail.presence, 0), 0, 2 * Math.PI);
      context.fill();
    }
  }

  #drawDock({ context, width, height }: Surface, dock: readonly number[]): void {
    const { u, v } = spotOf(this.world, this.#plane, dock);
    context.beginPath();
    context.arc(u * width, (1 - v) * height, Math.max(0.05 * height, 11), 0, 2 * Math.PI);
    context.strokeStyle = palette.goal;
    context.lineWidth = 2;
    context.stroke();
  }
}
