// The painter's algorithm on a 2-D canvas, with shadows straight down to show where things stand.
import type { ArmSpec, Posture } from "thetaflow";
import { tints, WARNING } from "../view/palette.js";
import type { Surface } from "../view/panel.js";
import { type Camera, cross, dot, plus, unit, type Vector } from "./camera.js";
import { armSolids, circle, type Colour, type Solid, solidsOf } from "./solids.js";

export interface Picture {
  readonly posture: Posture;
  readonly target: Vector;
  readonly isReachable: boolean;
  /** The tool's path in the move under way. */
  readonly path: readonly Vector[];
}

const ACCENT = "#48d6be";
const LIGHT = unit([0.3, -0.5, 0.8]);

const shade = ([hue, saturation, lightness]: Colour, gain: number, alpha = 1): string =>
  `hsl(${hue} ${saturation}% ${Math.min(lightness * gain, 96)}% / ${alpha})`;

export class CellPainter {
  readonly #context: CanvasRenderingContext2D;
  /** Pixels in a metre. */
  readonly #scale: number;
  /** The height on which shadows fall: the highest level plane's, or else the base's. */
  readonly #ground: number;

  constructor(
    readonly surface: Surface,
    readonly camera: Camera,
    readonly arm: ArmSpec,
  ) {
    const levels = arm.cell.flatMap((shape) =>
      shape.kind === "plane" && shape.normal[2] > 0.99 ? [shape.point[2]] : [],
    );
    this.#ground = levels.length > 0 ? Math.max(...levels) : 0;
    this.#scale = surface.height / camera.field;
    this.#context = surface.context;
    this.#context.lineCap = this.#context.lineJoin = "round";
  }

  /** Each plane as a disc with a polar grid, round its nearest point to the base. */
  drawPlanes(): void {
    for (const shape of this.arm.cell) {
      if (shape.kind !== "plane") continue;
      const centre = plus([0, 0, 0], shape.normal, dot(shape.point, shape.normal));
      const ring = (share: number, count = 96): Vector[] =>
        circle(centre, shape.normal, 0.85 * share * this.camera.reach, count);
      this.#fill(ring(1), "rgb(40 66 124 / 0.55)");
      for (const points of [0.25, 0.5, 0.75, 1].map((share) => ring(share)))
        this.#line([...points, points[0]], "#bee0ff22", 1);
      for (const end of ring(1, 12)) this.#line([centre, end], "#bee0ff14", 1);
    }
  }

  drawSolids({ posture, target, isReachable, path }: Picture): void {
    const solids = [...this.arm.cell.flatMap(solidsOf), ...armSolids(this.arm, posture)];
    for (const { points, radius } of solids) this.#drawShadow(points, radius);
    const colour = isReachable ? ACCENT : WARNING;
    const foot = this.#below(target);
    this.#fill(circle(foot, [0, 0, 1], 0.025 * this.camera.reach, 24), `${colour}70`);
    this.#line([foot, target], `${colour}90`, 1.5);

    const depthOf = (points: readonly Vector[]): number =>
      points.reduce((sum, point) => sum + dot(point, this.camera.back), 0) / points.length;
    const steps = path.slice(1).map((end, n) => [path[n], end]);
    const items = [
      ...solids.map((solid) => ({
        depth: depthOf(solid.points) + (solid.radius ?? 0),
        draw: () => this.#drawSolid(solid),
      })),
      ...steps.map((step) => ({ depth: depthOf(step), draw: () => this.#line(step, tints.ours.robot, 2) })),
    ];
    for (const { draw } of items.sort((a, b) => a.depth - b.depth)) draw();
    this.#drawTarget(target, colour);
  }

  #below([x, y]: Vector): Vector {
    return [x, y, this.#ground];
  }

  #pixel(point: Vector): [number, number] {
    const { u, v } = this.camera.project(point);
    return [u * this.surface.width, (1 - v) * this.surface.height];
  }

  #trace(points: readonly Vector[]): void {
    this.#context.beginPath();
    for (const point of points) this.#context.lineTo(...this.#pixel(point));
  }

  #line(points: readonly Vector[], strokeStyle: string, lineWidth: number): void {
    this.#trace(points);
    Object.assign(this.#context, { strokeStyle, lineWidth }).stroke();
  }

  #fill(points: readonly Vector[], fillStyle: string): void {
    this.#trace(points);
    Object.assign(this.#context, { fillStyle }).fill();
  }

  /** A capsule's shadow is two half circles, joined. */
  #drawShadow(points: readonly Vector[], radius?: number): void {
    const flat = points.map((point) => this.#below(point));
    if (radius === undefined) return this.#fill(flat, "rgb(8 10 24 / 0.2)");
    const along = plus(flat[1], flat[0], -1);
    const rim = circle([0, 0, 0], [0, 0, 1], radius, 24);
    const outline = rim.map((offset) => plus(flat[Number(dot(offset, along) > 0)], offset));
    this.#fill(outline, "rgb(8 10 24 / 0.4)");
  }

  #drawSolid(solid: Solid): void {
    if (solid.radius === undefined) this.#drawFace(solid);
    else this.#drawCapsule(solid, solid.radius * this.#scale);
  }

  /** Faces can be seen through, which hides the mistakes of sorting them by their centres. */
  #drawFace({ points, colour }: Solid): void {
    const normal = unit(cross(plus(points[1], points[0], -1), plus(points[2], points[0], -1)));
    this.#fill(points, shade(colour, 0.6 + 0.6 * Math.abs(dot(normal, LIGHT)), 0.45));
    this.#line([...points, points[0]], shade(colour, 1.4, 0.4), 1);
  }

  /** Nested strokes, each thinner, lighter and nearer the light, make it look round. */
  #drawCapsule({ points, colour }: Solid, radius: number): void {
    const [context, layers] = [this.#context, Math.ceil(radius / 2)];
    const [[x, y], end] = points.map((point) => this.#pixel(point));
    for (let layer = 0; layer < layers; layer++) {
      const inset = (layer / layers) ** 1.4;
      const [dx, dy] = [-0.3 * inset * radius, -0.4 * inset * radius];
      context.beginPath();
      context.moveTo(x + dx, y + dy);
      // A line of no length would not be drawn.
      context.lineTo(end[0] + dx + 0.01, end[1] + dy);
      const strokeStyle = shade(colour, 0.6 + (0.65 * layer) / layers);
      Object.assign(context, { strokeStyle, lineWidth: 2 * radius * (1 - inset) }).stroke();
    }
  }

  #drawTarget(target: Vector, colour: string): void {
    const context = this.#context;
    context.beginPath();
    context.arc(...this.#pixel(target), 14, 0, 2 * Math.PI);
    Object.assign(context, { fillStyle: `${colour}40`, strokeStyle: colour, lineWidth: 2.5 });
    context.fill();
    context.stroke();
  }
}
