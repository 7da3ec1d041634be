import type { Mover, Random, RobotBundle, Runtime } from "thetaflow";
import { gapBetween, type Point } from "./map.js";

const tuning = {
  /** As a share of the robot's top speed. */
  speed: 0.55,
  /** In radii: the gap at which a person stops for a wall or a mover, and how far ahead they look to choose a way. */
  gap: 0.8,
  sight: 40,
  /** They take the longest clear way of this many. */
  headings: 6,
  /** The seconds for which they stand before they go on. */
  pause: 0.7,
} as const;

/** Walks in a straight line until something is just ahead, and then picks another. As wide as the robot. */
export class Person implements Mover {
  readonly position: number[];
  readonly radius: number;
  velocity = [0, 0];
  heading = 0;
  #standsFor = 0;

  constructor(
    private readonly runtime: Runtime<RobotBundle>,
    private readonly random: Random,
    start: Point,
  ) {
    this.position = [start[0], start[1]];
    this.radius = runtime.bundle.robot.radius;
  }

  walk(movers: readonly Mover[]): void {
    const { period } = this.runtime.bundle.robot;
    if ((this.#standsFor -= period) > 0) return;
    if (this.velocity.every((entry) => entry === 0)) this.#setOff();
    const next = this.position.map((entry, k) => entry + period * this.velocity[k]);
    const gap = this.#gapAt(next, movers);
    if (gap < tuning.gap * this.radius && gap < this.#gapAt(this.position, movers)) {
      [this.velocity, this.#standsFor] = [[0, 0], tuning.pause];
    } else [this.position[0], this.position[1]] = next;
  }

  #gapAt(position: Point, movers: readonly Mover[]): number {
    const moved = { position, velocity: this.velocity, radius: this.radius };
    const gaps = movers.filter((mover) => mover !== this).map((mover) => gapBetween(moved, mover));
    return Math.min(this.runtime.clearance(position), ...gaps);
  }

  #setOff(): void {
    const headings = Array.from({ length: tuning.headings }, () => this.random.uniform(-Math.PI, Math.PI));
    const lengths = headings.map((heading) => this.#clearLength(heading));
    this.heading = headings[lengths.indexOf(Math.max(...lengths))];
    const speed = tuning.speed * this.runtime.bundle.robot.speed;
    this.velocity = [speed * Math.cos(this.heading), speed * Math.sin(this.heading)];
  }

  /** In radii. */
  #clearLength(heading: number): number {
    const [[x, y], dx, dy] = [this.position, this.radius * Math.cos(heading), this.radius * Math.sin(heading)];
    let length = 1;
    while (
      length < tuning.sight &&
      this.runtime.clearance([x + length * dx, y + length * dy]) > tuning.gap * this.radius
    )
      length++;
    return length;
  }
}
