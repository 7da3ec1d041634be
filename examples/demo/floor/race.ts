import type { RobotBundle, Runtime } from "thetaflow";
import { AMONG_MOVERS, AMONG_WALLS, clearanceTable, costToGoTable, FloorMppi } from "../../floor-mppi.js";
import { distanceBetween, type EditableMap, type Point } from "./map.js";
import { Vehicle } from "./vehicle.js";

/** MPPI's tables are made on the page's thread, which takes about a second for a map of this many square radii. */
const LARGEST_AREA = 50_000;
/** Either side has arrived when it is within a radius of the goal, and slower than this share of its top speed. */
const ARRIVAL_SPEED = 0.1;
/** The race ends when it has run this many times as long as the winner took. */
const PATIENCE = 2;

export const canRaceOn = ({ size }: EditableMap, radius: number): boolean =>
  (size[0] * size[1]) / radius ** 2 <= LARGEST_AREA;

/** One side's figures, from the start until it arrives. */
export class Entrant {
  arrived = false;
  ticks = 0;
  controlMs = 0;
  contacts = 0;
  readonly #before: Pick<Vehicle, "controlMs" | "contacts">;

  constructor(readonly vehicle: Vehicle) {
    this.#before = { controlMs: vehicle.controlMs, contacts: vehicle.contacts };
  }

  get seconds(): number {
    return this.ticks * this.vehicle.body.robot.period;
  }

  record(goal: Point): void {
    if (this.arrived) return;
    const { body, position, radius, controlMs, contacts } = this.vehicle;
    this.ticks++;
    this.controlMs = controlMs - this.#before.controlMs;
    this.contacts = contacts - this.#before.contacts;
    this.arrived = distanceBetween(position, goal) < radius && body.speed < ARRIVAL_SPEED * body.robot.speed;
  }
}

export interface RaceOptions {
  readonly runtime: Runtime<RobotBundle>;
  readonly map: EditableMap;
  readonly goal: Point;
  readonly samples: number;
  readonly amongMovers: boolean;
}

/** One trip against MPPI, from the same state and on the same cost to go. Neither robot sees the other. */
export class Race {
  readonly ours: Entrant;
  readonly theirs: Entrant;

  constructor(
    own: Vehicle,
    readonly options: RaceOptions,
  ) {
    const { runtime, map, goal, samples, amongMovers } = options;
    const { robot } = runtime.bundle;
    const task = { goal, clearance: clearanceTable(runtime, map), costToGo: costToGoTable(runtime, map) };
    const mppi = new FloorMppi(robot, task, { ...(amongMovers ? AMONG_MOVERS : AMONG_WALLS), samples });
    const rival = new Vehicle(mppi, robot, own.position);
    rival.body.state.set(own.body.state);
    [this.ours, this.theirs] = [new Entrant(own), new Entrant(rival)];
  }

  get isOver(): boolean {
    const [first, second] = [this.ours, this.theirs].sort((a, b) => a.ticks - b.ticks);
    return first.arrived && (second.arrived || second.seconds > PATIENCE * first.seconds + 5);
  }

  /** Call it after each tick. */
  record(): void {
    if (!this.isOver) for (const entrant of [this.ours, this.theirs]) entrant.record(this.options.goal);
  }
}
