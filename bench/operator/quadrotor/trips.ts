// Trips across the room of `quad12`, and what is recorded of a flight.
import { type ControlEquation, type Obstacle, obstacleCost, seededRandom } from "../../../runtime/index.js";
import { halfForm } from "../../../runtime/operator/linear/dynamics.js";
import { cpuSeconds, wallSeconds } from "../speed/clock.js";
import { hoverAt, PERIOD, type Vehicle } from "./airframe.js";

/** Of the terminal cost, on every axis. */
export const CURVATURE = 40;
/** A flight lasts this many horizons. */
const HORIZONS = 3;
/** In metres: how clear of obstacles a trip's ends are, and how near its goal a flight must stay for its last second. */
const [END_CLEARANCE, ARRIVAL] = [0.25, 0.05];

export interface Trip {
  readonly start: readonly number[];
  readonly goal: readonly number[];
}

export interface Flight {
  readonly arrived: boolean;
  /** The least distance of the centre from an obstacle. It is negative after a touch. */
  readonly clearance: number;
  /** The greatest roll or pitch. */
  readonly tilt: number;
  /** The problem's own, up to its horizon. */
  readonly cost: number;
  /** How long each call of the controller took, by the clock or, if less, in processor time. */
  readonly tickSeconds: readonly number[];
}

export type Control = (x: ArrayLike<number>, t: number) => ArrayLike<number>;

/** The nearest point of a disc or a box, or of a box's inside the nearest face, as a distance and an outward normal. */
export function separation(obstacle: Obstacle, x: ArrayLike<number>): { distance: number; normal: number[] } {
  const along = (offset: number[], radius: number): { distance: number; normal: number[] } => {
    const length = Math.hypot(...offset);
    return { distance: length - radius, normal: offset.map((entry) => entry / length) };
  };
  if (obstacle.kind === "disc")
    return along(
      obstacle.centre.map((middle, k) => x[k] - middle),
      obstacle.radius,
    );
  if (obstacle.kind !== "box") throw new Error(`A ${obstacle.kind} has no boundary`);
  const { low, high } = obstacle;
  const offset = low.map((side, k) => x[k] - Math.min(Math.max(x[k], side), high[k]));
  if (offset.some(Boolean)) return along(offset, 0);
  const depths = low.flatMap((side, k) => [x[k] - side, high[k] - x[k]]);
  const face = depths.indexOf(Math.min(...depths));
  return { distance: -depths[face], normal: low.map((_, k) => (k === face >> 1 ? 2 * (face & 1) - 1 : 0)) };
}

const clearanceOf = ({ obstacles }: ControlEquation, x: ArrayLike<number>): number =>
  Math.min(...obstacles.map((obstacle) => separation(obstacle, x).distance));

/** Between places drawn evenly from the free part of the domain, at least 1.5 m apart. */
export function drawTrips(equation: ControlEquation, count: number, seed: number): Trip[] {
  const [{ low, high }, random, trips] = [equation.domain, seededRandom(seed), [] as Trip[]];
  while (trips.length < count) {
    const [start, goal] = [0, 1].map(() => [0, 1, 2].map((k) => 0.95 * random.uniform(low[k], high[k])));
    const isFree = [start, goal].every((end) => clearanceOf(equation, end) > END_CLEARANCE);
    if (isFree && Math.hypot(...start.map((entry, k) => entry - goal[k])) > 1.5) trips.push({ start, goal });
  }
  return trips;
}

export function fly(equation: ControlEquation, vehicle: Vehicle, { start, goal }: Trip, control: Control): Flight {
  const [ticks, running, end] = [
    Math.round(equation.horizon / PERIOD),
    obstacleCost(equation.obstacles),
    hoverAt(goal),
  ];
  const flight = { arrived: true, clearance: Infinity, tilt: 0, cost: 0, tickSeconds: [] as number[] };
  vehicle.place(start);
  for (let tick = 0, x = vehicle.state; tick < HORIZONS * ticks; tick++) {
    const [reading, used, began] = [vehicle.measure(), cpuSeconds(), wallSeconds()];
    const u = control(reading, tick * PERIOD);
    flight.tickSeconds.push(Math.min(wallSeconds() - began, cpuSeconds() - used));
    if (tick < ticks) flight.cost += PERIOD * (halfForm(equation.R, u) + halfForm(equation.Q, x) + running(x));
    vehicle.obey(u);
    x = vehicle.state;
    const error = end.map((entry, k) => x[k] - entry);
    if (tick === ticks - 1) flight.cost += (CURVATURE / 2) * Math.hypot(...error) ** 2;
    if (tick >= HORIZONS * ticks - 1 / PERIOD) flight.arrived &&= Math.hypot(...error.slice(0, 3)) < ARRIVAL;
    flight.clearance = Math.min(flight.clearance, clearanceOf(equation, x));
    flight.tilt = Math.max(flight.tilt, Math.abs(x[3]), Math.abs(x[4]));
    // It has turned over, and its angles soon mean nothing.
    if (!(flight.tilt < Math.PI / 2)) return { ...flight, arrived: false, cost: Infinity };
  }
  return flight;
}
