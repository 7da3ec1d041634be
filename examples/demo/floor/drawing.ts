import type { Mover, Patch } from "thetaflow";
import { type ContourPlot, drawPlot } from "../view/contour-plot.js";
import { create } from "../view/page.js";
import { tints, WARNING } from "../view/palette.js";
import { contextOf, Panel, type Surface } from "../view/panel.js";
import { type EditableMap, FREE, type Point, UNKNOWN } from "./map.js";
import type { FloorSimulation } from "./simulation.js";
import type { Vehicle } from "./vehicle.js";

const cellColours = { solid: [172, 184, 218, 255], unknown: [44, 50, 76, 255] };
const [OTHER_ROBOT, PERSON, OUTLINE] = ["#9fd4ff", "#ff8f7a", "#0b0e1a"];
/** On a large map a robot is drawn with this radius in pixels, which is more than its own. */
const LEAST_RADIUS = 4;

/** Draws in metres, with y up. */
class Pen {
  readonly context: CanvasRenderingContext2D;
  /** One CSS pixel, in metres. */
  readonly pixel: number;

  /** `lead` is the time since the last tick. Bodies are drawn that far on, so that they move evenly. */
  constructor(
    { context, width, height }: Surface,
    map: EditableMap,
    readonly lead: number,
  ) {
    [this.context, this.pixel] = [context, map.size[0] / width];
    context.transform(1 / this.pixel, 0, 0, -height / map.size[1], 0, height);
    context.lineJoin = context.lineCap = "round";
  }

  line(points: readonly Point[], colour: string, pixels: number, alpha = 1): void {
    const { context } = this;
    context.beginPath();
    for (const point of points) context.lineTo(point[0], point[1]);
    Object.assign(context, { strokeStyle: colour, lineWidth: pixels * this.pixel, globalAlpha: alpha });
    context.stroke();
    context.globalAlpha = 1;
  }

  ring(centre: Point, radius: number, colour: string, pixels: number): void {
    const { context } = this;
    context.beginPath();
    context.arc(centre[0], centre[1], radius * this.pixel, 0, 2 * Math.PI);
    Object.assign(context, { strokeStyle: colour, lineWidth: pixels * this.pixel });
    context.stroke();
  }

  robot(vehicle: Vehicle, colour: string): void {
    this.line(vehicle.trail, colour, 2, 0.35);
    this.#inFrameOf(vehicle, (context) => {
      this.#ellipse(1, 1, colour);
      context.fillStyle = OUTLINE;
      context.fill(new Path2D("M0.72 0 L-0.45 0.52 L-0.2 0 L-0.45 -0.52 Z"));
    });
  }

  /** Shoulders and a head, from above. */
  person(person: Mover & { heading: number }): void {
    this.#inFrameOf(person, () => {
      this.#ellipse(0.6, 1.1, PERSON);
      this.#ellipse(0.48, 0.48, "#ffe3d6");
    });
  }

  #ellipse(along: number, across: number, colour: string): void {
    const { context } = this;
    context.beginPath();
    context.ellipse(0, 0, along, across, 0, 0, 2 * Math.PI);
    Object.assign(context, { fillStyle: colour, strokeStyle: OUTLINE, lineWidth: 0.25 });
    context.stroke();
    context.fill();
  }

  /** In that frame x is ahead, and the body's radius is 1. */
  #inFrameOf(body: Mover & { heading: number }, draw: (context: CanvasRenderingContext2D) => void): void {
    const [{ context, lead }, { position, velocity }] = [this, body];
    const size = Math.max(body.radius, LEAST_RADIUS * this.pixel);
    context.save();
    context.translate(position[0] + lead * velocity[0], position[1] + lead * velocity[1]);
    context.rotate(body.heading);
    context.scale(size, size);
    draw(context);
    context.restore();
  }
}

export interface Picture {
  readonly value?: ContourPlot;
  /** The part of the route that is still ahead. */
  readonly route: readonly Point[];
  readonly lead: number;
  /** Changes whenever anything has moved. */
  readonly revision: number;
}

export class FloorView {
  readonly panel: Panel;
  /** One pixel a cell. */
  readonly #walls: CanvasRenderingContext2D;
  #patches = 0;

  constructor(readonly simulation: FloorSimulation) {
    const { width, height, data } = simulation.map;
    this.panel = new Panel(width / height, "The floor");
    this.#walls = contextOf(create("canvas", { width, height }));
    this.showPatch({ x: 0, y: 0, width, height, data });
  }

  showPatch({ x, y, width, height, data }: Patch): void {
    const image = new ImageData(width, height);
    for (let n = 0; n < data.length; n++) {
      const pixel = (height - 1 - Math.floor(n / width)) * width + (n % width);
      if (data[n] !== FREE) image.data.set(data[n] === UNKNOWN ? cellColours.unknown : cellColours.solid, 4 * pixel);
    }
    this.#walls.putImageData(image, x, this.#walls.canvas.height - y - height);
    this.#patches++;
  }

  draw({ value, route, lead, revision }: Picture): void {
    const { map, own, others, people, race, plans } = this.simulation;
    this.panel.background.draw([value, this.#patches], (surface) => {
      if (value) drawPlot(surface, value);
      surface.context.imageSmoothingQuality = "high";
      surface.context.drawImage(this.#walls.canvas, 0, 0, surface.width, surface.height);
    });
    this.panel.foreground.draw([revision, lead, plans, own.goal, people.length, others.length], (surface) => {
      const pen = new Pen(surface, map, lead);
      const goalColour = own.report?.status === "unreachable" ? WARNING : "#fff";
      for (const { goal } of others) pen.ring(goal, 4, `${OTHER_ROBOT}90`, 1.5);
      pen.line(route, tints.ours.trail, 9, 0.18);
      pen.line(route, tints.ours.trail, 3);
      pen.ring(own.goal, 13, goalColour, 2.5);
      pen.ring(own.goal, 1.5, goalColour, 3);
      for (const { vehicle } of others) pen.robot(vehicle, OTHER_ROBOT);
      if (race) {
        // The ring shows where MPPI's robot is when ours hides it.
        pen.ring(race.theirs.vehicle.position, own.vehicle.radius / pen.pixel + 5, tints.theirs.trail, 1.5);
        pen.robot(race.theirs.vehicle, tints.theirs.trail);
      }
      pen.robot(own.vehicle, tints.ours.trail);
      for (const person of people) pen.person(person);
    });
  }
}
