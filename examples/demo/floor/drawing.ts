import type { Patch, Scan, Track } from "thetaflow";
import { type ContourPlot, drawPlot } from "../view/contour-plot.js";
import { create } from "../view/page.js";
import { palette } from "../view/palette.js";
import { contextOf, Layer, Panel, type Surface } from "../view/panel.js";
import { type EditableMap, FREE, type Point, UNKNOWN } from "./map.js";
import type { Person } from "./person.js";
import type { FloorSimulation } from "./simulation.js";

const cellColours = { solid: [172, 184, 218, 255], unknown: [44, 50, 76, 255] };
/** On a large map a body is drawn with this radius in pixels, which is more than its own. */
const LEAST_RADIUS = 4;
/** A track's line shows where it will be after this many seconds. */
const TRACK_SECONDS = 1;

function ellipse(along: number, across = along, [x, y]: Iterable<number> = [0, 0]): Path2D {
  const path = new Path2D();
  path.ellipse(x, y, along, across, 0, 0, 2 * Math.PI);
  return path;
}

function polyline(points: readonly Point[]): Path2D {
  const path = new Path2D();
  for (const point of points) path.lineTo(point[0], point[1]);
  return path;
}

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

  stroke(path: Path2D, strokeStyle: string, pixels: number, globalAlpha = 1): void {
    Object.assign(this.context, { strokeStyle, lineWidth: pixels * this.pixel, globalAlpha }).stroke(path);
  }

  fill(path: Path2D, fillStyle: string, globalAlpha = 1): void {
    Object.assign(this.context, { fillStyle, globalAlpha }).fill(path);
  }

  ring(centre: Point, radius: number, colour: string, pixels: number): void {
    this.stroke(ellipse(radius, radius, Array.from(centre)), colour, pixels);
  }

  /** The ground that the laser sees, and a dot where each ray ends on something. */
  scan({ pose, ranges, angleMin, angleIncrement, rangeMax }: Scan): void {
    const [seen, hits, side] = [new Path2D(), new Path2D(), 2 * this.pixel];
    for (let ray = 0; ray < ranges.length; ray++) {
      const [angle, range] = [pose[2] + angleMin + ray * angleIncrement, Math.min(Math.max(ranges[ray], 0), rangeMax)];
      const [x, y] = [pose[0] + range * Math.cos(angle), pose[1] + range * Math.sin(angle)];
      seen.lineTo(x, y);
      if (range < rangeMax) hits.rect(x - side / 2, y - side / 2, side, side);
    }
    this.fill(seen, palette.goal, 0.1);
    this.fill(hits, palette.laser);
  }

  track({ position, velocity, radius }: Track): void {
    const ahead = [0, 1].map((k) => position[k] + TRACK_SECONDS * velocity[k]);
    this.ring(position, radius + 5 * this.pixel, palette.track, 1.5);
    this.stroke(polyline([position, ahead]), palette.track, 1.5);
  }

  /** Its footprint, with an arrow to the front. */
  robot({ body: { robot, velocity }, pose }: FloorSimulation): void {
    this.#inFrameOf({ position: pose, heading: pose[2], velocity, radius: robot.radius }, () => {
      const corners = robot.footprint;
      const outline = corners ? polyline([...corners, corners[0]]) : ellipse(robot.radius);
      this.stroke(outline, palette.background, 2);
      this.fill(outline, palette.robot);
      if (robot.drive === "holonomic") return;
      const size = corners ? Math.max(...corners.map(([, y]) => Math.abs(y))) : robot.radius;
      const middle = corners ? corners.reduce((sum, [x]) => sum + x, 0) / corners.length : 0;
      this.context.transform(size, 0, 0, size, middle, 0);
      this.fill(new Path2D("M0.72 0 L-0.45 0.52 L-0.2 0 L-0.45 -0.52 Z"), palette.background);
    });
  }

  /** Shoulders and a head, from above. */
  person(person: Person): void {
    this.#inFrameOf(person, () => {
      const shoulders = ellipse(0.6 * person.radius, person.radius);
      this.stroke(shoulders, palette.background, 2);
      this.fill(shoulders, palette.person);
      this.fill(ellipse(0.45 * person.radius), palette.highlight);
    });
  }

  /** In that frame x is ahead. */
  #inFrameOf(body: { position: Point; velocity: Point; heading: number; radius: number }, draw: () => void): void {
    const [{ context, lead }, { position, velocity }] = [this, body];
    const scale = Math.max((LEAST_RADIUS * this.pixel) / body.radius, 1);
    context.save();
    context.translate(position[0] + lead * velocity[0], position[1] + lead * velocity[1]);
    context.rotate(body.heading);
    context.scale(scale, scale);
    draw();
    context.restore();
  }
}

export class FloorView {
  readonly panel: Panel;
  readonly #background: Layer;
  readonly #foreground: Layer;
  /** One pixel a cell. */
  readonly #walls: CanvasRenderingContext2D;
  #patches = 0;

  constructor(readonly simulation: FloorSimulation) {
    const { width, height, data } = simulation.map;
    this.panel = new Panel(width / height, "The floor");
    this.#background = new Layer(this.panel, "background");
    this.#foreground = new Layer(this.panel, "foreground");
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

  /** `lead` is the time since the last tick. */
  draw(value: ContourPlot | undefined, lead: number): void {
    const { runtime, map, body, people, goal, report, scan } = this.simulation;
    this.#background.draw([value, this.#patches], (surface) => {
      if (value) drawPlot(surface, value);
      surface.context.imageSmoothingQuality = "high";
      surface.context.drawImage(this.#walls.canvas, 0, 0, surface.width, surface.height);
    });
    this.#foreground.draw([body.ticks, lead, report, goal, people.length], (surface) => {
      const [pen, route] = [new Pen(surface, map, lead), polyline(runtime.route(body.state))];
      const goalColour = report?.status === "unreachable" ? palette.warning : palette.goal;
      for (const person of people) pen.person(person);
      if (scan) pen.scan(scan);
      pen.stroke(route, palette.robot, 8, 0.18);
      pen.stroke(route, palette.robot, 2.5);
      pen.ring(goal, 13 * pen.pixel, goalColour, 2.5);
      pen.ring(goal, 1.5 * pen.pixel, goalColour, 3);
      for (const track of runtime.tracks()) pen.track(track);
      pen.robot(this.simulation);
    });
  }
}
