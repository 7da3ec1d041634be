import type { Grid, Random } from "thetaflow";
import { type Disc, distanceToSolid } from "thetaflow/maps";
import { distanceBetween, type Point } from "./map.js";

/** In metres and seconds. */
const tuning = {
  radius: 0.22,
  speed: 0.9,
  /** The gap at which a person stops for a wall or a body, and how far ahead they look to choose a way. */
  gap: 0.18,
  sight: 9,
  /** They take the longest clear way of this many. */
  headings: 6,
  /** How long they stand before they go on. */
  pause: 0.7,
} as const;

/** Walks in a straight line until something is just ahead, and then picks another. */
export class Person implements Disc {
  readonly radius = tuning.radius;
  heading = 0;
  velocity = [0, 0];
  #standsFor = 0;

  constructor(
    private readonly map: Grid,
    private readonly random: Random,
    public position: Point,
  ) {}

  /** `bodies` may include this one. */
  walk(seconds: number, bodies: readonly Disc[]): void {
    if ((this.#standsFor -= seconds) > 0) return;
    if (this.velocity.every((entry) => entry === 0)) this.#setOff(bodies);
    const next = this.velocity.map((entry, k) => this.position[k] + seconds * entry);
    if (this.#mayStep(this.position, next, bodies)) this.position = next;
    else [this.velocity, this.#standsFor] = [[0, 0], tuning.pause];
  }

  /** The gap to the nearest wall or other body, up to the one at which they stop. */
  gapAt(point: Point, bodies: readonly Disc[]): number {
    const others = bodies.filter((body) => body !== this);
    const distances = others.map(({ position, radius }) => distanceBetween(point, position) - radius);
    return Math.min(distanceToSolid(this.map, point, this.radius + tuning.gap), ...distances) - this.radius;
  }

  #mayStep(from: Point, to: Point, bodies: readonly Disc[]): boolean {
    return this.gapAt(to, bodies) >= this.gapAt(from, bodies) - 1e-9;
  }

  #setOff(bodies: readonly Disc[]): void {
    const headings = Array.from({ length: tuning.headings }, () => this.random.uniform(-Math.PI, Math.PI));
    const lengths = headings.map((heading) => this.#clearLength(heading, bodies));
    this.heading = headings[lengths.indexOf(Math.max(...lengths))];
    this.velocity = [tuning.speed * Math.cos(this.heading), tuning.speed * Math.sin(this.heading)];
  }

  #clearLength(heading: number, bodies: readonly Disc[]): number {
    const { position, radius } = this;
    const at = (length: number): Point => [
      position[0] + length * Math.cos(heading),
      position[1] + length * Math.sin(heading),
    ];
    let length = 0;
    while (length < tuning.sight && this.#mayStep(position, at(length + radius), bodies)) length += radius;
    return length;
  }
}
