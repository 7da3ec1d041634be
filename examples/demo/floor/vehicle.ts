import type { Grid, Mover, Robot, Runtime } from "thetaflow";
import { SimulatedRobot } from "thetaflow/maps";
import { gapBetween, type Point } from "./map.js";

/** What a runtime and MPPI both offer. */
export type Controller = Pick<Runtime, "control" | "setMovers">;

const [TRAIL_TICKS, RECENT_TICKS] = [50, 100];

/** A simulated robot under a controller, and what has been measured of it. */
export class Vehicle implements Mover {
  readonly body: SimulatedRobot;
  readonly position: Float64Array;
  readonly velocity: Float64Array;
  readonly radius: number;
  /** Its last positions, oldest first. */
  readonly trail: Point[] = [];
  /** The time in its controller: in all, and for one of the recent ticks. */
  controlMs = 0;
  recentMs = 0;
  /** How many times it has begun to touch a wall or a mover. */
  contacts = 0;
  readonly #command = new Float64Array(2);
  #isTouching = false;

  constructor(
    readonly controller: Controller,
    robot: Robot,
    start: Point,
  ) {
    this.body = new SimulatedRobot(robot, start);
    this.position = this.body.state.subarray(0, 2);
    this.velocity = this.body.velocity;
    this.radius = robot.radius;
  }

  get heading(): number {
    const { robot, state } = this.body;
    return robot.drive === "holonomic" ? Math.atan2(state[3], state[2]) : state[2];
  }

  /** Every robot steers before any moves, so that all see the same instant. `movers` may include this one. */
  steer(movers: readonly Mover[]): void {
    const others = movers.filter((mover) => mover !== this);
    const began = performance.now();
    this.controller.setMovers(others);
    this.controller.control(this.body.state, this.body.time, this.#command);
    const spent = performance.now() - began;
    this.controlMs += spent;
    this.recentMs += (spent - this.recentMs) / Math.min(this.body.ticks + 1, RECENT_TICKS);
  }

  move(): void {
    this.body.obey(this.#command);
    if (this.trail.push(this.position.slice()) > TRAIL_TICKS) this.trail.shift();
  }

  countContacts(map: Grid, movers: readonly Mover[]): void {
    const isTouching =
      this.body.gapOn(map, 0.01) < 0 || movers.some((mover) => mover !== this && gapBetween(this, mover) < 0);
    if (isTouching && !this.#isTouching) this.contacts++;
    this.#isTouching = isTouching;
  }
}
