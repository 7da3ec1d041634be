import type { Raster } from "../model/raster.js";
import type { Task } from "../model/task.js";
import { type Trail, TRAIL_TICKS } from "../model/trails.js";
import { type Plane, spanOf, type Spot, spotOf, type World } from "../model/world.js";
import { obstacleRelief, paintRelief, valueRelief } from "./layers.js";
import { drawRelief, type Relief } from "./relief.js";

/** What a panel shows in one frame. */
export interface Picture {
  readonly task: Task;
  readonly value?: Raster;
  readonly trails: readonly Trail[];
  /** Changes whenever the trails do, so that a paused page draws nothing. */
  readonly revision: number;
  readonly tint: Tint;
  readonly cursor?: Spot;
}

export interface Tint {
  readonly trail: string;
  readonly robot: string;
}

/** A trail is drawn in bands, each fainter and thinner than the last, with a corner every few ticks. */
const [BANDS, STRIDE] = [4, 3];

function layer(parent: HTMLElement, name: string): CanvasRenderingContext2D {
  const canvas = parent.appendChild(Object.assign(document.createElement("canvas"), { className: name }));
  const context = canvas.getContext("2d");
  if (!context) throw new Error("This browser cannot draw on a canvas.");
  return context;
}

/** One plane on two canvases: the ground, redrawn when it changes, and the robots, redrawn as they move. */
export class Panel {
  readonly element = Object.assign(document.createElement("div"), { className: "panel", tabIndex: 0 });
  readonly #ground = layer(this.element, "ground");
  readonly #robots = layer(this.element, "robots");
  readonly #plane: Plane;
  readonly #obstacles?: Relief;
  readonly #reliefs = new WeakMap<Raster, Relief>();
  /** What the ground was last drawn from. */
  #drawn: readonly unknown[] = [];
  #shown?: Picture;
  #width = 0;
  #height = 0;

  constructor(
    readonly world: World,
    readonly index: number,
  ) {
    const plane = (this.#plane = world.planes[index]);
    const axes = `x${plane.across + 1}, x${plane.up + 1}`;
    this.#obstacles = obstacleRelief(world, plane);
    this.element.style.aspectRatio = String(plane.aspect);
    this.element.role = "application";
    this.element.ariaLabel = `The plane ${axes}. Arrow keys move the goal or the brush, and Enter applies the tool.`;
    if (world.planes.length > 1 || world.equation.positions < 2) this.element.dataset.axes = axes;
  }

  draw(picture: Picture): void {
    const resized = this.#fitCanvases();
    const { value, task } = picture;
    const sources = [value, task.paint.cheap[this.index], task.paint.costly[this.index]];
    if (resized || sources.some((source, n) => source !== this.#drawn[n])) this.#drawGround(sources);
    const same = (["task", "revision", "cursor"] as const).every((key) => picture[key] === this.#shown?.[key]);
    if (same && !resized) return;
    this.#shown = picture;
    this.#robots.clearRect(0, 0, this.#width, this.#height);
    this.#drawRobots(picture);
    for (const dock of task.docks) this.#drawRing(spotOf(this.world, this.#plane, dock), []);
    if (picture.cursor) this.#drawRing(picture.cursor, [3, 5]);
  }

  #fitCanvases(): boolean {
    const { clientWidth: width, clientHeight: height } = this.element;
    if (width === this.#width && height === this.#height) return false;
    [this.#width, this.#height] = [width, height];
    const density = Math.min(devicePixelRatio, 2);
    for (const context of [this.#ground, this.#robots]) {
      Object.assign(context.canvas, { width: Math.round(width * density), height: Math.round(height * density) });
      context.scale(density, density);
    }
    return true;
  }

  #drawGround(sources: readonly (Raster | undefined)[]): void {
    const [value, cheap, costly] = (this.#drawn = sources);
    const cached = (raster: Raster | undefined, make: (raster: Raster) => Relief): Relief | undefined => {
      if (raster && !this.#reliefs.has(raster)) this.#reliefs.set(raster, make(raster));
      return raster && this.#reliefs.get(raster);
    };
    const reliefs = [
      cached(value, valueRelief),
      this.#obstacles,
      cached(cheap, (raster) => paintRelief(raster, "cheap")),
      cached(costly, (raster) => paintRelief(raster, "costly")),
    ];
    this.#ground.clearRect(0, 0, this.#width, this.#height);
    for (const relief of reliefs) if (relief) drawRelief(this.#ground, relief, this.#width, this.#height);
  }

  #drawRobots({ trails, tint }: Picture): void {
    const context = this.#robots;
    const { across, up } = this.#plane;
    const { equation } = this.world;
    const [perAcross, perUp] = [this.#width / spanOf(equation, across), this.#height / spanOf(equation, up)];
    const left = (trail: Trail, age: number): number =>
      (trail.at(age, across) - equation.domain.low[across]) * perAcross;
    const top = (trail: Trail, age: number): number => (equation.domain.high[up] - trail.at(age, up)) * perUp;
    const size = Math.max(Math.sqrt(this.#width * this.#height) / 290, 1.4) * (trails.length < 50 ? 1.8 : 1);
    const ticks = STRIDE * Math.floor((TRAIL_TICKS - 1) / BANDS / STRIDE);

    context.strokeStyle = tint.trail;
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
    context.fillStyle = tint.robot;
    for (const trail of trails) {
      context.beginPath();
      context.arc(left(trail, 0), top(trail, 0), size * Math.max(trail.presence, 0), 0, 2 * Math.PI);
      context.fill();
    }
  }

  #drawRing({ u, v }: Spot, dashes: number[]): void {
    const context = this.#robots;
    context.beginPath();
    context.arc(u * this.#width, (1 - v) * this.#height, Math.max(0.05 * this.#height, 11), 0, 2 * Math.PI);
    context.setLineDash(dashes);
    context.strokeStyle = "#fff";
    context.lineWidth = 2;
    context.stroke();
    context.setLineDash([]);
  }
}
